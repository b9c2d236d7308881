namespace DccService.Engine.Risk;

/// <summary>
/// The risk of portfolios at each step, by the method that the plan gives it, with the doubts about the figures.
/// </summary>
internal static class PortfolioRisks
{
    // A quantile with 50 draws beyond it is still uncertain by a few percent.
    private const int FewestTailPaths = 50;
    private const int FewestTailResiduals = 5;

    /// <param name="predictors">One for a fit, or the draws of a posterior.</param>
    /// <param name="residuals">The shocks to draw from, if the method is bootstrap.</param>
    /// <param name="positions">The portfolios.</param>
    /// <param name="plan">The levels, steps and method.</param>
    /// <param name="warnings">Where doubts are added.</param>
    /// <param name="run">How to run.</param>
    public static PortfolioRisk[] Of(
        IReadOnlyList<Predictor> predictors,
        double[][]? residuals,
        Position[] positions,
        RiskPlan plan,
        List<Warning> warnings,
        RunOptions run
    )
    {
        var split = plan.SimulatedSteps.Length == 0 ? 1 : 0.02;
        var steps = Array.ConvertAll(positions, _ => Array.Empty<RiskStep>());
        if (plan.AnalyticSteps.Length > 0)
        {
            steps = AnalyticRisk.Of(predictors, positions, plan, run.Stage(0, split));
            warnings.AddRange(AnalyticDoubts(plan, positions, steps));
        }

        if (plan.SimulatedSteps.Length > 0)
        {
            var sampler = new PathSampler(predictors, residuals, plan.Steps[^1], plan.Seed, run);
            warnings.AddRange([.. sampler.Warnings, .. SamplingDoubts(plan, residuals)]);
            var simulated = SimulatedRisk.Of(sampler, positions, plan, warnings, run.Stage(split, 1));
            steps = [.. steps.Zip(simulated, RiskStep[] (first, rest) => [.. first, .. rest])];
        }

        return
        [
            .. positions.Zip(
                steps,
                (position, own) =>
                    new PortfolioRisk
                    {
                        Name = position.Name,
                        Weights = position.Weights,
                        Value = position.Value,
                        Steps = own,
                    }
            ),
        ];
    }

    private static IEnumerable<Warning> AnalyticDoubts(RiskPlan plan, Position[] positions, RiskStep[][] steps)
    {
        if (plan.AnalyticSteps[^1] > 1)
        {
            yield return new Warning(
                "approximateTails",
                "Beyond step 1, method=analytic applies the one-period shape to the cumulative variance. The sum of several "
                    + "periods has other tails; method=auto simulates them."
            );
        }

        foreach (var position in positions.Where((_, p) => steps[p].Any(step => step.Volatility == 0)))
        {
            yield return new Warning(
                "risklessPortfolio",
                $"The covariance forecast is singular and gives '{position.Name}' no variance, which is unlikely to be true. "
                    + "Use more periods, fewer assets or a model with shrinkage."
            );
        }
    }

    private static IEnumerable<Warning> SamplingDoubts(RiskPlan plan, double[][]? residuals)
    {
        var confidence = plan.Levels.Max();
        var tail = 1 - confidence;
        if (Math.Round(tail * plan.Paths, 3) < FewestTailPaths)
        {
            yield return new Warning(
                "fewTailPaths",
                $"At confidence {confidence} only {tail * plan.Paths:0.###} of the {plan.Paths:N0} paths lie in the tail, so its "
                    + $"figures are rough. Set paths to at least {FewestTailPaths / tail:N0}."
            );
        }

        if (residuals is not null && Math.Round(tail * residuals.Length, 3) < FewestTailResiduals)
        {
            yield return new Warning(
                "fewTailResiduals",
                $"At confidence {confidence} only {tail * residuals.Length:0.###} of the "
                    + $"{residuals.Length:N0} residuals lie in the tail, and a bootstrap draws no shock "
                    + "beyond them. Use more periods, or simulate a heavy-tailed distribution."
            );
        }
    }
}
