using DccService.Engine.Distributions;
using DccService.Engine.Numerics;
using DccService.Engine.Risk;

namespace DccService.Engine.Backtesting;

/// <summary>One portfolio's forecast tails in every period of a backtest, and their tests.</summary>
internal sealed class PortfolioSeries(Position position, double[] confidences, RefitSchedule schedule)
{
    private static readonly Tails NoForecast = new(double.NaN, double.NaN, double.NaN, double.NaN);

    private readonly Tails[][] _tails = Array.ConvertAll(
        confidences,
        _ => Enumerable.Repeat(NoForecast, schedule.Periods).ToArray()
    );

    public void Record(int period, PeriodForecast forecast)
    {
        var exposures = position.Exposures;
        var mean = Matrices.Dot(exposures, forecast.Mean);
        var volatility = Math.Sqrt(Math.Max(Matrices.Dot(exposures, Matrices.Multiply(forecast.Covariance, exposures)), 0));
        if (double.IsFinite(mean + volatility))
        {
            var projection = forecast.Distribution.Project(forecast.Distribution.Slant.IsEmpty ? [] : Direction(forecast.Factor));
            for (var level = 0; level < confidences.Length; level++)
            {
                _tails[level][period] = projection.Tails(confidences[level]).Scaled(mean, volatility);
            }
        }
    }

    public PortfolioBacktest Test(long? seed, RunOptions run)
    {
        var realised = Realised();
        var tests = run.Map(
            2 * confidences.Length,
            k =>
                TailTests.Of(
                    _tails[k / 2]
                        .Zip(
                            realised,
                            (tails, value) =>
                                k % 2 == 0
                                    ? new TailForecast(-value, -tails.Lower, -tails.LowerMean)
                                    : new TailForecast(value, tails.Upper, tails.UpperMean)
                        ),
                    confidences[k / 2],
                    seed,
                    run
                )
        );
        return new PortfolioBacktest
        {
            Name = position.Name,
            Weights = position.Weights,
            Value = position.Value,
            Realised = Array.ConvertAll(realised, Known),
            Bands =
            [
                .. _tails.Select(
                    (series, level) =>
                        new BacktestBand
                        {
                            Confidence = confidences[level],
                            Lower = Array.ConvertAll(series, tails => Known(tails.Lower)),
                            Upper = Array.ConvertAll(series, tails => Known(tails.Upper)),
                            ExpectedShortfall = Array.ConvertAll(series, tails => Known(-tails.LowerMean)),
                            LowerTests = tests[2 * level],
                            UpperTests = tests[(2 * level) + 1],
                        }
                ),
            ],
        };
    }

    private static double? Known(double value) => double.IsNaN(value) ? null : value;

    /// <summary>L′w as a unit vector; zero for a riskless portfolio.</summary>
    private double[] Direction(double[][] factor)
    {
        var direction = new double[factor.Length];
        for (var i = 0; i < factor.Length; i++)
        {
            Matrices.AddScaled(direction, position.Exposures[i], factor[i]);
        }

        var length = Math.Sqrt(Matrices.Dot(direction, direction));
        return length > 0 ? Array.ConvertAll(direction, entry => entry / length) : direction;
    }

    /// <summary>A gap makes the return NaN only if it is in an asset that the portfolio holds.</summary>
    private double[] Realised()
    {
        var realised = new double[schedule.Periods];
        foreach (var (exposure, column) in position.Exposures.Zip(schedule.Panel.Columns).Where(asset => asset.First != 0))
        {
            Matrices.AddScaled(realised, exposure, column.AsSpan(schedule.Window));
        }

        return realised;
    }
}
