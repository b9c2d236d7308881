using DccService.Engine.Distributions;
using DccService.Engine.Forecasting;
using DccService.Engine.Numerics;

namespace DccService.Engine.Risk;

/// <summary>The tails of portfolios from the forecast moments and the shocks' distribution, mixed over the predictors.</summary>
internal static class AnalyticRisk
{
    /// <summary>The analytic steps of each position.</summary>
    public static RiskStep[][] Of(IReadOnlyList<Predictor> predictors, Position[] positions, RiskPlan plan, RunOptions run)
    {
        var steps = plan.AnalyticSteps;
        var inner = predictors.Count == 1 ? run : run.Quiet();
        var returns = run.Quiet().Map(predictors.Count, k => HoldingReturns(predictors[k], positions, steps, inner));
        return run.Quiet()
            .Map(
                positions.Length,
                p =>
                    run.Quiet()
                        .Map(
                            steps.Length,
                            s => Mix(steps[s], Array.ConvertAll(returns, predicted => predicted[s][p]), plan.Levels)
                        )
            );
    }

    /// <summary>By step and position. Only one covariance matrix is alive at a time.</summary>
    private static HoldingReturn[][] HoldingReturns(Predictor predictor, Position[] positions, int[] steps, RunOptions run)
    {
        var factor = predictor.Distribution.Slant.IsEmpty ? [] : Matrices.SemidefiniteCholesky(predictor.Filter.Covariance());
        var shapes = Array.ConvertAll(positions, position => new ReturnShape(predictor.Distribution, factor, position.Exposures));
        return
        [
            .. CumulativeMoments
                .Of(predictor.Filter, steps, run)
                .Select(sum =>
                    run.Quiet()
                        .Map(
                            positions.Length,
                            p => new HoldingReturn(shapes[p], positions[p].Exposures, sum.Mean, sum.Covariance)
                        )
                ),
        ];
    }

    private static RiskStep Mix(int step, HoldingReturn[] parts, double[] levels)
    {
        var mean = parts.Average(part => part.Mean);
        var riskless = parts.Any(part => part.Volatility == 0);
        var volatility = riskless
            ? 0
            : Math.Sqrt(parts.Average(part => Math.Pow(part.Volatility, 2) + Math.Pow(part.Mean - mean, 2)));
        var mixture = new Projection(x => Below(x, 1), x => Below(x, -1));
        return new RiskStep
        {
            Step = step,
            Method = RiskMethod.Analytic,
            Mean = mean,
            Volatility = volatility,
            Bands =
            [
                .. levels.Select(confidence =>
                    riskless
                        ? RiskBands.Of(confidence, new(mean, mean, mean, mean), _ => MeanLosses(parts))
                        : RiskBands.Of(
                            confidence,
                            mixture.Tails(confidence).Scaled(mean, volatility),
                            lower => Contributions(parts, lower)
                        )
                ),
            ],
        };

        LowerPart Below(double x, int sign)
        {
            var each = Array.ConvertAll(parts, part => part.Below(x, sign, mean, volatility));
            return new(
                each.Average(part => part.Density),
                each.Average(part => part.Probability),
                each.Average(part => part.Moment)
            );
        }
    }

    private static double[] MeanLosses(HoldingReturn[] parts) =>
        [.. parts[0].AssetMeans.Select((_, i) => 0 - parts.Average(part => part.AssetMeans[i]))];

    /// <summary>Each predictor counts by its density at the quantile.</summary>
    private static double[] Contributions(HoldingReturn[] parts, double quantile)
    {
        var densities = Array.ConvertAll(parts, part => part.Below(quantile, 1, 0, 1).Density);
        var (contributions, total) = (new double[parts[0].AssetMeans.Count], densities.Sum());
        for (var k = 0; k < parts.Length; k++)
        {
            Matrices.AddScaled(contributions, -densities[k] / total, parts[k].SharesGiven(quantile));
        }

        return contributions;
    }
}
