using System.Numerics.Tensors;
using DccService.Engine.Data;
using DccService.Engine.Numerics;

namespace DccService.Engine.Estimation;

/// <summary>Refuses data that cannot carry the model, and warns of data that barely can.</summary>
internal static class DataChecks
{
    private const int LeastPeriods = 10;
    private const int LeastPeriodsToEstimate = 30;
    private const int PeriodsPerParameter = 5;
    private const int ShortSample = 250;

    // The most parameters that one search takes on: each costs a gradient whenever the Hessian is renewed.
    private const int MostSearched = 250;

    // The share of an asset's variance that the assets before it leave unexplained.
    private const double Collinear = 1e-7;
    private const double NearlyCollinear = 1e-4;

    /// <summary>Each asset's standard deviation, by which its returns are divided so that units cannot matter.</summary>
    public static double[] Scales(ReturnPanel data, ModelPlan plan, List<Warning> warnings)
    {
        var observed = Array.ConvertAll(
            data.Columns,
            column => column.Contains(double.NaN) ? Array.FindAll(column, double.IsFinite) : column
        );
        CheckLengths(plan, Array.ConvertAll(observed, column => column.Length), warnings);
        CheckSize(plan, data.Periods);
        if (observed.Any(column => column.Length < data.Periods))
        {
            CheckGaps(plan, data, warnings);
        }

        return [.. observed.Select((column, i) => Deviation(column, data.Assets[i]))];
    }

    /// <summary>Refuses assets that others determine, where the model needs the inverse of their covariance.</summary>
    public static void CheckCollinearity(double[][] series, ModelPlan plan, List<Warning> warnings)
    {
        var (assets, periods) = (plan.Assets, series[0].Length);
        if (plan.Matrix is Covariances.MovingAverage || assets.Count == 1)
        {
            return;
        }

        if (
            assets.Count >= periods
            && plan.Model.Likelihood != LikelihoodType.Composite
            && plan.Model.Shrinkage != ShrinkageType.Nonlinear
        )
        {
            throw DccException.Uncomputable(
                "tooFewPeriods",
                $"There are {assets.Count} assets but only {periods} periods, so their covariance is singular. Send more "
                    + "periods, select "
                    + "fewer assets, or use type dcc or ccc with model.shrinkage=nonlinear.",
                "data"
            );
        }

        var correlation = Matrices.Correlation(Matrices.SecondMoment(Array.ConvertAll(series, Centred)));

        // With nearly as many assets as periods, some are explained by the rest by chance; then only twins count.
        var factor =
            assets.Count < 0.9 * periods && !series.Any(s => s.Contains(double.NaN))
                ? Matrices.SemidefiniteCholesky(correlation)
                : null;
        for (var i = 1; i < assets.Count; i++)
        {
            var twin = TensorPrimitives.IndexOfMaxMagnitude<double>(correlation[i].AsSpan(0, i));
            var byTwin = 1 - (correlation[i][twin] * correlation[i][twin]);
            var unexplained = factor is null ? byTwin : factor[i][i] * factor[i][i];
            if (unexplained < NearlyCollinear)
            {
                var others =
                    byTwin < NearlyCollinear
                        ? $"a multiple of '{assets[twin]}'"
                        : $"a combination of {Spelling.List(Explaining(factor!, correlation, i, assets))}";
                warnings.Add(
                    unexplained < Collinear
                        ? throw DccException.Uncomputable(
                            "collinear",
                            $"'{assets[i]}' is {others}, so the covariance is singular. Leave one out with data.select.",
                            "data"
                        )
                        : new Warning(
                            "nearlyCollinear",
                            $"'{assets[i]}' is almost {others}. The covariance is nearly singular; consider leaving one out.",
                            assets[i]
                        )
                );
            }
        }
    }

    private static string[] Explaining(double[][] factor, double[][] correlation, int asset, IReadOnlyList<string> assets) =>
        [
            .. Matrices
                .Solve(factor, correlation[asset].AsSpan(0, asset))
                .Index()
                .Where(slope => Math.Abs(slope.Item) > 0.01)
                .Select(slope => assets[slope.Index]),
        ];

    private static double[] Centred(double[] series)
    {
        var centred = series.Contains(double.NaN) ? Array.ConvertAll(series, x => double.IsNaN(x) ? 0 : x) : [.. series];
        TensorPrimitives.Subtract(centred, TensorPrimitives.Average<double>(centred), centred);
        return centred;
    }

    private static double Deviation(double[] returns, string asset)
    {
        var (centred, largest) = (Centred(returns), Math.Abs(TensorPrimitives.MaxMagnitude<double>(returns)));
        var deviation = Math.Sqrt(Matrices.Dot(centred, centred) / returns.Length);
        if (largest is > 1e50 or (> 0 and < 1e-50))
        {
            throw DccException.Uncomputable(
                "extremeValues",
                $"The largest return of '{asset}' is {largest:G3} in size. Check the data and their units.",
                "data"
            );
        }

        return deviation > 1e-9 * largest
            ? deviation
            : throw DccException.Uncomputable(
                "constantColumn",
                $"The returns of '{asset}' never change, so it has no variance to model. Leave it out with data.select.",
                "data"
            );
    }

    private static void CheckLengths(ModelPlan plan, int[] observations, List<Warning> warnings)
    {
        var isEstimated = plan.Joint.Length > plan.Fixed.Count || plan.Factors.Length > 0;
        foreach (var (i, margin) in plan.Margins.Index())
        {
            var parameters = margin.FreeCount + plan.FreeCoefficients(i);
            var hasDynamics = isEstimated || parameters > (margin.HasConstantVariance ? 2 : 0);
            var least = hasDynamics ? Math.Max(LeastPeriodsToEstimate, PeriodsPerParameter * parameters) : LeastPeriods;
            if (observations[i] < least)
            {
                throw DccException.Uncomputable(
                    least > LeastPeriodsToEstimate && observations[i] >= ShortSample ? "tooManyParameters" : "tooFewPeriods",
                    $"'{margin.Name}' has {observations[i]} returns, but its model, with {parameters} parameters, needs at "
                        + $"least {least}. "
                        + "Send more periods (500 or more is usual), or choose a simpler model.",
                    "data"
                );
            }

            var isCommon = observations[i] == observations.Max();
            if (hasDynamics && observations[i] < ShortSample && (!isCommon || i == Array.IndexOf(observations, observations[i])))
            {
                warnings.Add(
                    new Warning(
                        "shortSample",
                        $"{(isCommon ? "The data have" : $"'{margin.Name}' has")} only {observations[i]} returns. Estimates "
                            + $"from fewer than {ShortSample} are unreliable.",
                        isCommon ? null : margin.Name
                    )
                );
            }
        }
    }

    private static void CheckSize(ModelPlan plan, int periods)
    {
        var joint = plan.Joint.Length - plan.Fixed.Count;
        var (searched, field, advice) =
            plan.Model.Estimation > EstimationMethod.TwoStep
                ? (joint + plan.Margins.Sum(margin => margin.FreeCount), "model.estimation", "Use twoStep")
            : plan.Blocks.Length < plan.Assets.Count
                ? (plan.Margins.Sum(margin => margin.FreeCount), "model.variance", "Use a variance without spillovers")
            : (joint, "model", plan.Model.Type == ModelType.Bekk ? "Use a simpler structure or type dcc" : "Use a simpler model");
        var most = Math.Min(MostSearched, plan.Model.Type == ModelType.Bekk ? periods / 10 : periods / 2);
        if (searched > most)
        {
            throw DccException.Uncomputable(
                "tooManyParameters",
                $"On {plan.Assets.Count} assets this model has {searched} parameters to fit at once, but {periods} periods "
                    + $"support at most {most}. "
                    + $"{advice}, or select fewer assets.",
                field
            );
        }
    }

    private static void CheckGaps(ModelPlan plan, ReturnPanel data, List<Warning> warnings)
    {
        var model = plan.Model;
        var gapped = Enumerable.Range(0, data.Assets.Count).Where(i => data.Columns[i].Contains(double.NaN)).ToList();
        var needsComplete =
            model.Mean == MeanType.Var ? "mean 'var'"
            : model.Variance == VarianceType.ExtendedGarch ? "variance 'extendedGarch'"
            : model.Distribution == DistributionType.SkewT ? "distribution 'skewT'"
            : model.Estimation > EstimationMethod.TwoStep ? $"estimation '{Spelling.Of(model.Estimation.Value)}'"
            : model.Factors is not null ? $"type '{Spelling.Of(model.Type!.Value)}'"
            : null;
        if (needsComplete is not null)
        {
            throw DccException.Uncomputable(
                "gapsUnsupported",
                $"The {needsComplete} needs complete rows, but there are gaps in "
                    + $"{Spelling.List(gapped.ConvertAll(i => data.Assets[i]))}. "
                    + "Use data.missing=drop, or another model.",
                "data.missing"
            );
        }

        var present = Array.ConvertAll(data.Columns, column => Array.ConvertAll(column, x => double.IsNaN(x) ? 0.0 : 1));
        foreach (var i in gapped)
        {
            var (overlap, other) = present.Select((mask, j) => (Matrices.Dot(mask, present[i]), j)).Min();
            if (overlap < LeastPeriodsToEstimate && other != i)
            {
                warnings.Add(
                    new Warning(
                        "littleOverlap",
                        $"'{data.Assets[i]}' and '{data.Assets[other]}' share only {overlap} periods, so their correlation is "
                            + "mostly inferred from other assets.",
                        data.Assets[i]
                    )
                );
            }
        }
    }
}
