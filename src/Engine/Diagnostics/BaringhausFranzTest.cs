using System.Numerics.Tensors;
using DccService.Engine.Distributions;
using DccService.Engine.Numerics;
using DccService.Engine.Statistics;

namespace DccService.Engine.Diagnostics;

/// <summary>
/// Baringhaus and Franz's two-sample test of the shocks X against as many draws Y. With m of each, the statistic is
/// Σ h(i, j)/4m, h = ‖Xi − Yj‖ + ‖Xj − Yi‖ − ‖Xi − Xj‖ − ‖Yi − Yj‖. Swapping Xi and Yi flips the sign of h in row and
/// column i and, under the null, changes nothing; so random signs give the bootstrap, and no m × m matrix is kept.
/// </summary>
internal static class BaringhausFranzTest
{
    private const int LeastPeriods = 10;
    private const int PeriodsPerAsset = 5;
    private const int MostPeriods = 4000;
    private const int Replications = 999;
    private const int RowsInCache = 32;

    /// <summary>
    /// The test on z[t][asset]. The cost grows with the square of the periods, so a long sample is thinned evenly.
    /// </summary>
    public static TestResult Of(double[][] shocks, Distribution distribution, RandomSource random, RunOptions run)
    {
        if (shocks.Length < LeastPeriods)
        {
            return TestResults.Undefined($"It needs {LeastPeriods} periods that all assets have; there are {shocks.Length}.");
        }

        // Shocks whitened by their own covariance look more regular than fresh draws, which hides every misfit.
        if (distribution.Dimension > Math.Max(LeastPeriods, shocks.Length / PeriodsPerAsset))
        {
            return TestResults.Undefined($"It has no power with under {PeriodsPerAsset} periods for each asset.");
        }

        var count = Math.Min(shocks.Length, MostPeriods);
        double[][] sample = [.. Enumerable.Range(0, count).Select(i => shocks[(long)i * shocks.Length / count])];
        return Of(sample, Draws(distribution, count, random), random, run);
    }

    /// <summary>The test on two samples of the same size.</summary>
    public static TestResult Of(double[][] x, double[][] y, RandomSource random, RunOptions run)
    {
        var signs = new float[Replications][];
        foreach (ref var row in signs.AsSpan())
        {
            row = Array.ConvertAll(x, _ => (2f * random.Index(2)) - 1);
        }

        var blocks = run.Map(
            (x.Length + RowsInCache - 1) / RowsInCache,
            block => SumsBelowDiagonal(x, y, block * RowsInCache, signs)
        );
        var observed = blocks.Sum(block => block.Observed);
        var asLarge = Enumerable.Range(0, Replications).Count(draw => blocks.Sum(block => block.Signed[draw]) >= observed);
        var diagonal = x.Zip(y, Distance).Sum();
        return new TestResult
        {
            Statistic = (observed + diagonal) / (2 * x.Length),
            PValue = TestResults.SimulatedTail(asLarge, Replications),
        };
    }

    /// <summary>
    /// Σ h(i, j) over j &lt; i for one block of rows, as it is and under each set of signs. Single precision ranks those well
    /// enough.
    /// </summary>
    private static (double Observed, double[] Signed) SumsBelowDiagonal(double[][] x, double[][] y, int first, float[][] signs)
    {
        var observed = 0.0;
        var rows = new float[Math.Min(RowsInCache, x.Length - first)][];
        for (var i = first; i < first + rows.Length; i++)
        {
            var row = rows[i - first] = new float[i];
            for (var j = 0; j < i; j++)
            {
                var h = Distance(x[i], y[j]) + Distance(x[j], y[i]) - Distance(x[i], x[j]) - Distance(y[i], y[j]);
                observed += h;
                row[j] = (float)h;
            }
        }

        return (
            observed,
            Array.ConvertAll(
                signs,
                sign => rows.Sum(row => (double)sign[row.Length] * TensorPrimitives.Dot(row, sign.AsSpan(0, row.Length)))
            )
        );
    }

    private static double Distance(double[] from, double[] to) => TensorPrimitives.Distance<double>(from, to);

    private static double[][] Draws(Distribution distribution, int count, RandomSource random)
    {
        var draws = new double[count][];
        var batch = new Lanes[distribution.Dimension];
        for (var i = 0; i < count; i++)
        {
            var lane = i % LaneMath.Width;
            if (lane == 0)
            {
                distribution.Draw(random, batch);
            }

            draws[i] = Array.ConvertAll(batch, entry => entry[lane]);
        }

        return draws;
    }
}
