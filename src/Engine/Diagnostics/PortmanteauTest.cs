using DccService.Engine.Numerics;
using DccService.Engine.Statistics;

namespace DccService.Engine.Diagnostics;

/// <summary>Hosking's test: T² Σ tr(C(l)′ C(0)⁻¹ C(l) C(0)⁻¹)/(T − l) over the lags l, which is χ²(N² lags).</summary>
internal static class PortmanteauTest
{
    /// <summary>The test on series[asset][t], without gaps.</summary>
    public static TestResult Of(double[][] series, int lags, RunOptions run)
    {
        if (JointSample.TooShort(series, lags) is { } tooShort)
        {
            return tooShort;
        }

        if (JointSample.PairwiseWork(series, lags) > JointSample.MostWork)
        {
            return TestResults.Undefined($"{series.Length} assets at {lags} lags are too many for it. Use fewer lags or assets.");
        }

        var demeaned = Array.ConvertAll(series, values => Series.Demeaned(values));
        if (Matrices.Cholesky(Matrices.SecondMoment(demeaned)) is not { } factor)
        {
            return TestResults.Undefined("The covariance matrix of the series is singular.");
        }

        // Once C(0) = I, the trace is the sum of the squared entries of C(l).
        var white = Matrices.Transpose(Array.ConvertAll(Matrices.Transpose(demeaned), row => Matrices.SolveLower(factor, row)));
        var terms = run.Map(white.Length, i => white.Sum(other => Enumerable.Range(1, lags).Sum(lag =>
            Math.Pow(Matrices.Dot(white[i].AsSpan(lag), other.AsSpan(..^lag)), 2) / (other.Length - lag))));
        return TestResults.ChiSquare(terms.Sum(), series.Length * series.Length * lags);
    }
}
