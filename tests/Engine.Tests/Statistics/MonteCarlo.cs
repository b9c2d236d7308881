using DccService.Engine.Numerics;

namespace DccService.Engine.Tests.Statistics;

/// <summary>Seeded samples, and the size of a test over many of them.</summary>
internal static class MonteCarlo
{
    public const double Level = 0.1;

    public static double[] Normals(this RandomSource random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => random.Normal())];

    public static double[][] Normals(this RandomSource random, int rows, int columns) =>
        Matrices.Create(rows, columns, (_, _) => random.Normal());

    /// <summary>x(t) = next(x(t − 1), a standard normal), from 0.</summary>
    public static double[] Recursion(this RandomSource random, int count, Func<double, double, double> next)
    {
        var last = 0.0;
        return Array.ConvertAll(random.Normals(count), shock => last = next(last, shock));
    }

    public static T[] Samples<T>(int count, Func<RandomSource, T> sample) =>
        [.. Enumerable.Range(0, count).Select(stream => sample(new RandomSource(7, stream)))];

    /// <summary>The share of p-values under the level lies within three standard errors of it.</summary>
    public static void AssertNominalSize(IEnumerable<double?> pValues, double expected = Level)
    {
        double[] values = [.. pValues.Select(p => p!.Value)];
        var margin = 3 * Math.Sqrt(expected * (1 - expected) / values.Length);
        Assert.InRange(values.Count(p => p < Level) / (double)values.Length, expected - margin, expected + margin);
    }

    public static void AssertRejects(TestResult test) => Assert.InRange(test.PValue!.Value, 0, 0.005);

    public static void AssertFiniteOrExplained(TestResult test)
    {
        if (test.Reason is null)
        {
            Assert.True(double.IsFinite(test.Statistic!.Value));
            Assert.InRange(test.PValue!.Value, 0, 1);
        }
        else
        {
            Assert.Equal(new TestResult { Reason = test.Reason }, test);
        }
    }
}
