using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace DccService.Benchmarks;

/// <summary>
/// The portfolio of least variance by each model's forecast, bought and held, and judged by its realised returns.
/// </summary>
internal sealed class MinimumVariance() : Benchmark("minimum-variance", "Minimum-variance portfolios out of sample", 90)
{
    private const int Window = 1250;
    private const int Hold = 21;
    private const int DaysInYear = 252;

    public override Task RunAsync()
    {
        var panel = Panels.Read("sp449-prices.csv");
        var (assets, holds) = (panel.Assets.Count, (panel.Periods - Window) / Hold);
        var table = new Table($"{assets} stocks, {holds} holds", "realised volatility, a year", "mean gross exposure");
        void Row(string name, Func<ReturnPanel, double[]> choose)
        {
            var weights = RunOptions.Default.Map(holds, hold => choose(panel.Slice(hold * Hold, Window)));
            var returns = weights.SelectMany((bought, hold) => Realised(bought, panel.Slice(Window + (hold * Hold), Hold)));
            table.Row(
                name,
                $"{100 * Math.Sqrt(DaysInYear) * returns.PopulationStandardDeviation():F2}%",
                Table.Number(weights.Average(bought => bought.Sum(Math.Abs)))
            );
        }

        Row(
            "DCC-NL",
            window => Weights(window, new Model { Likelihood = LikelihoodType.Composite, Shrinkage = ShrinkageType.Nonlinear })
        );
        Row("EWMA, λ = 0.99", window => Weights(window, new Model { Type = ModelType.Ewma, Decay = 0.99 }));
        Row("sample covariance", window => Weights(window, new Model { Type = ModelType.Sample }));
        Row("equal weights", _ => [.. Enumerable.Repeat(1.0 / assets, assets)]);
        return Task.CompletedTask;
    }

    /// <summary>H⁻¹1 / 1′H⁻¹1, for the covariance of the whole hold.</summary>
    private static double[] Weights(ReturnPanel window, Model model)
    {
        var forecast = FittedModel.Estimate(window, model).Forecast(new ForecastRequest { Horizon = Hold, Steps = [1] });
        var solved = CreateMatrix
            .DenseOfRowArrays(forecast.Cumulative.Covariance)
            .Cholesky()
            .Solve(CreateVector.Dense(window.Assets.Count, 1.0));
        return (solved / solved.Sum()).ToArray();
    }

    /// <summary>The daily simple returns of shares that are bought at these weights and not traded.</summary>
    private static IEnumerable<double> Realised(double[] values, ReturnPanel hold)
    {
        foreach (var logReturns in hold.Rows())
        {
            var before = values.Sum();
            values = [.. values.Zip(logReturns, (value, logReturn) => value * Math.Exp(logReturn))];
            yield return (values.Sum() / before) - 1;
        }
    }
}
