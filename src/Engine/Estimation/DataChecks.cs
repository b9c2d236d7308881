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

    // A vector autoregression holds every lag of every asset, masked or not.
    private const int MostRegressorValues = 50_000_000;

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

    public static double[] Centred(double[] series)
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
                    $"'{margin.Name}' has {observations[i]} returns, but its model, with {parameters} parameters, needs "
                        + $"at least {least}. Send more periods (500 or more is usual), or choose a simpler model.",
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
        var regressors = (double)plan.Autoregression.Length * periods;
        if (regressors > MostRegressorValues || (regressors > 0 && 2 * plan.Model.MeanOrder!.Ar > periods))
        {
            throw DccException.Uncomputable(
                "tooManyParameters",
                $"A var mean with {plan.Model.MeanOrder!.Ar} lags of {plan.Assets.Count} assets is too large for {periods} periods. "
                    + "Lower model.meanOrder.ar, or select fewer assets.",
                "model.meanOrder.ar"
            );
        }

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

    public static void RequireSupportForGaps(Model model, ReturnPanel data)
    {
        var gapped = data.Assets.Where((_, i) => data.Columns[i].Contains(double.NaN)).ToList();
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
                    + $"{Spelling.List(gapped)}. "
                    + "Use data.missing=drop, or another model.",
                "data.missing"
            );
        }
    }

    private static void CheckGaps(ModelPlan plan, ReturnPanel data, List<Warning> warnings)
    {
        RequireSupportForGaps(plan.Model, data);
        var present = Array.ConvertAll(data.Columns, column => Array.ConvertAll(column, x => double.IsNaN(x) ? 0.0 : 1));
        foreach (var i in Enumerable.Range(0, present.Length).Where(i => present[i].Contains(0)))
        {
            if (Correlations.SampleMoments.IsShort(data.Columns[i], data.Assets.Count))
            {
                warnings.Add(
                    new Warning(
                        "shortHistory",
                        $"'{data.Assets[i]}' has fewer returns than twice the number of assets, so its long-run correlations "
                            + "are pulled towards zero, perhaps by half. Leave it out, or select fewer assets.",
                        data.Assets[i]
                    )
                );
            }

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
