using DccService.Engine.Data;
using DccService.Engine.Numerics;

namespace DccService.Engine.Estimation;

/// <summary>Fills in a model's defaults, and refuses every field that the rest of it does not use.</summary>
internal static class ModelResolver
{
    /// <summary>Past this many assets auto means the composite likelihood and nonlinear shrinkage.</summary>
    public const int MostAssetsForAuto = 30;

    private const int MostSkewedAssetsForAuto = 100;

    // Least squares does not run on the kernels, whose halo limits every other order.
    private const int MostVectorLags = 100;

    private static readonly LagOrder FirstOrder = new();

    public static Model Resolve(Model? model, IReadOnlyList<string> assets)
    {
        model ??= new Model();
        var (type, mean) = (model.Type ?? ModelType.Dcc, model.Mean ?? MeanType.Constant);
        var isCorrelation = type is ModelType.Dcc or ModelType.Adcc or ModelType.Cdcc or ModelType.Ccc;
        var isFactor = type is ModelType.Ogarch or ModelType.Gogarch;
        T? Field<T>(string name, T? given, T fallback, bool used) =>
            Used(given, fallback, used, $"model.{name}", () => $"type '{Spelling.Of(type)}'");

        var resolved = new Model
        {
            Type = type,
            Mean = mean,
            MeanOrder = ResolveMeanOrder(model.MeanOrder, mean, null, "model.meanOrder"),
            MeanMask = Used(model.MeanMask, null, mean == MeanType.Var, "model.meanMask", () => $"mean '{Spelling.Of(mean)}'"),
            Variance = Field("variance", model.Variance, VarianceType.Garch, isCorrelation || isFactor),
            VarianceOrder = Checked(
                Field("varianceOrder", model.VarianceOrder, FirstOrder, isCorrelation || isFactor),
                "model.varianceOrder"
            ),
            CorrelationOrder = Checked(
                Field("correlationOrder", model.CorrelationOrder, FirstOrder, isCorrelation && type != ModelType.Ccc),
                "model.correlationOrder"
            ),
            Distribution = model.Distribution ?? DistributionType.Normal,
            MarginDistribution = Field(
                "marginDistribution",
                model.MarginDistribution,
                MarginDistributionType.Normal,
                isCorrelation || isFactor
            ),
            VarianceTargeting = Field("varianceTargeting", model.VarianceTargeting, false, isCorrelation || isFactor),
            Estimation = Field("estimation", model.Estimation, EstimationMethod.TwoStep, isCorrelation),
            Likelihood = Field("likelihood", model.Likelihood, LikelihoodType.Auto, isCorrelation),
            Shrinkage = Field("shrinkage", model.Shrinkage, ShrinkageType.Auto, isCorrelation),
            Decay = Field("decay", model.Decay, 0.94, type == ModelType.Ewma),
            Factors = Field("factors", model.Factors, assets.Count, isFactor),
            Structure = Field("structure", model.Structure, BekkStructure.Diagonal, type == ModelType.Bekk),
            Fixed = model.Fixed is { Count: > 0 } ? model.Fixed : null,
            Margins = model.Margins is { Count: > 0 } ? model.Margins : null,
        };
        CheckRanges(resolved, assets.Count);
        CheckMargins(resolved, assets);
        return isCorrelation ? ResolveAuto(resolved, assets.Count) : resolved;
    }

    /// <summary>The model of one asset's margin: its own fields where it has them, and otherwise the model's.</summary>
    public static MarginModel MarginOf(Model model, string asset)
    {
        var own = model.Margins?.GetValueOrDefault(asset) ?? new MarginModel();
        var mean = own.Mean ?? model.Mean!.Value;
        return own with
        {
            Mean = mean,
            MeanOrder = ResolveMeanOrder(
                own.MeanOrder,
                mean,
                mean == model.Mean ? model.MeanOrder : null,
                $"model.margins.{asset}.meanOrder"
            ),
            Variance = own.Variance ?? model.Variance,
            VarianceOrder = own.VarianceOrder ?? model.VarianceOrder,
        };
    }

    public static string FactorName(int index) => $"factor{index + 1}";

    private static Model ResolveAuto(Model model, int assets)
    {
        var isLarge = assets > MostAssetsForAuto;
        var isTwoStep = model.Estimation == EstimationMethod.TwoStep;
        var isSkewed = model.Distribution == DistributionType.SkewT;
        if (!isTwoStep && (model.Likelihood == LikelihoodType.Composite || model.Shrinkage == ShrinkageType.Nonlinear))
        {
            throw Invalid(
                "model.estimation",
                "works on the full likelihood without shrinkage. Use twoStep, or leave out likelihood and shrinkage"
            );
        }

        if (
            isSkewed
            && (
                model.Likelihood == LikelihoodType.Composite
                || (model.Likelihood == LikelihoodType.Auto && assets > MostSkewedAssetsForAuto)
            )
        )
        {
            throw DccException.Uncomputable(
                "unsupportedModel",
                "The skew t has a slant for each asset, which the composite likelihood of pairs cannot estimate. Use "
                    + $"studentT, or model.likelihood=full, which is slow past {MostSkewedAssetsForAuto} assets.",
                "model.distribution"
            );
        }

        return model with
        {
            Likelihood =
                model.Likelihood != LikelihoodType.Auto ? model.Likelihood
                : isLarge && isTwoStep && !isSkewed ? LikelihoodType.Composite
                : LikelihoodType.Full,
            Shrinkage =
                model.Shrinkage != ShrinkageType.Auto ? model.Shrinkage
                : isLarge && isTwoStep ? ShrinkageType.Nonlinear
                : ShrinkageType.None,
        };
    }

    private static MeanOrder? ResolveMeanOrder(MeanOrder? given, MeanType mean, MeanOrder? inherited, string field)
    {
        var fallback = inherited ?? new MeanOrder { Ar = 1, Ma = mean == MeanType.Arma ? 1 : null };
        if (
            Used(given, fallback, mean is MeanType.Arma or MeanType.Var, field, () => $"mean '{Spelling.Of(mean)}'")
            is not { } order
        )
        {
            return null;
        }

        if (mean == MeanType.Var)
        {
            Used(order.Ma is 0 ? null : order.Ma, null, used: false, $"{field}.ma", () => "mean 'var'");
            return new MeanOrder { Ar = Lags(order.Ar ?? 1, 1, $"{field}.ar", MostVectorLags) };
        }

        return new MeanOrder { Ar = Lags(order.Ar ?? 0, 0, $"{field}.ar"), Ma = Lags(order.Ma ?? 0, 0, $"{field}.ma") };
    }

    private static void CheckRanges(Model model, int assets)
    {
        if (model.Decay is not (null or (> 0 and < 1)))
        {
            throw Invalid("model.decay", $"is {model.Decay}. Give a number between 0 and 1, such as 0.94");
        }

        if (model.Factors < 1 || model.Factors > assets)
        {
            throw Invalid("model.factors", $"is {model.Factors}. Give a number from 1 to {assets}, the number of assets");
        }

        if (model is { Factors: not null, Variance: VarianceType.ExtendedGarch })
        {
            throw Invalid(
                "model.variance",
                "is extendedGarch, but the components of a factor model have no spillovers. Choose another variance"
            );
        }

        // Refused before their parameters, one for each pair of assets, are even named. The data set the exact limit.
        if (assets > MostAssetsForAuto && (model.Variance == VarianceType.ExtendedGarch || model.Structure == BekkStructure.Full))
        {
            throw DccException.Uncomputable(
                "tooManyParameters",
                $"With spillovers between {assets} assets the model has too many parameters to fit. Select 10 assets or fewer, "
                    + "or choose a model without spillovers.",
                model.Structure is null ? "model.variance" : "model.structure"
            );
        }

        var columns = assets * model.MeanOrder?.Ar;
        if (model.MeanMask is { } mask && (mask.Length != assets || mask.Any(row => row?.Length != columns)))
        {
            throw Invalid("model.meanMask", $"needs {assets} rows, one per asset, of {columns} entries, one per lag and asset");
        }
    }

    private static void CheckMargins(Model model, IReadOnlyList<string> assets)
    {
        var factors = Enumerable.Range(0, model.Factors ?? 0).Select(FactorName).Except(assets).ToList();
        foreach (var (name, margin) in model.Margins ?? new Dictionary<string, MarginModel>())
        {
            var (field, isFactor) = ($"model.margins.{name}", factors.Contains(name));
            if (!isFactor && !assets.Contains(name))
            {
                throw DccException.Uncomputable(
                    "unknownAsset",
                    $"{field} names no asset of the data.{Spelling.Suggest(name, assets.Concat(factors))}",
                    field
                );
            }

            var hasOwnVariance = isFactor || (model.Estimation is not null && model.Variance != VarianceType.ExtendedGarch);
            string Owner() =>
                model.Variance == VarianceType.ExtendedGarch
                    ? "variance 'extendedGarch'"
                    : $"type '{Spelling.Of(model.Type!.Value)}'";
            Used(margin?.Variance, null, hasOwnVariance, $"{field}.variance", Owner);
            Checked(Used(margin?.VarianceOrder, null, hasOwnVariance, $"{field}.varianceOrder", Owner), $"{field}.varianceOrder");
            Used(
                (object?)margin?.Mean ?? margin?.MeanOrder,
                null,
                !isFactor && model.Mean != MeanType.Var,
                $"{field}.mean",
                () => isFactor ? "a factor" : "mean 'var'"
            );
            if (margin?.Mean == MeanType.Var || margin?.Variance == VarianceType.ExtendedGarch)
            {
                throw Invalid(
                    field,
                    "cannot have a var mean or an extendedGarch variance, which join all assets. Set it on the model itself"
                );
            }

            MarginOf(model, name);
        }
    }

    private static T? Used<T>(T? given, T? fallback, bool used, string field, Func<string> owner) =>
        used ? given ?? fallback
        : given is null ? default
        : throw DccException.Malformed(
            "unusedField",
            $"{field} is not used with {owner()}. Leave it out, or choose a model that uses it.",
            field
        );

    private static LagOrder? Checked(LagOrder? order, string field) =>
        order is null
            ? null
            : new LagOrder { Arch = Lags(order.Arch, 1, $"{field}.arch"), Garch = Lags(order.Garch, 0, $"{field}.garch") };

    private static int Lags(int lags, int least, string field, int most = Striped.Halo) =>
        lags >= least && lags <= most ? lags : throw Invalid(field, $"is {lags}. Give a number from {least} to {most}");

    private static DccException Invalid(string field, string fault) =>
        DccException.Malformed("invalidModel", $"{field} {fault}.", field);
}
