using DccService.Engine.Diagnostics;
using DccService.Engine.Numerics;
using DccService.Engine.Tests.Statistics;
using static DccService.Engine.Tests.Statistics.MonteCarlo;

namespace DccService.Engine.Tests.Diagnostics;

public class SeriesSummaryTests
{
    [Fact]
    public void The_tests_of_a_fixed_series_agree_with_R()
    {
        // R's lm and Box.test on x <- sin((1:200)^2) * (1 + (1:200) %% 7 / 4), at 3 lags.
        var summary = Summary([.. Enumerable.Range(1, 200).Select(t => Math.Sin(t * t) * (1 + (t % 7 / 4.0)))], 3);
        double[] expected = [9.449020, -6.237823, 8.793860, 1.906919, 8.654771, 3.126481];
        TestResult[] tests =
        [
            summary.JarqueBera,
            summary.Adf,
            summary.ArchLm,
            summary.LjungBox,
            summary.LjungBoxSquared,
            summary.SignBias,
        ];
        Assert.Equal(expected, tests.Select(test => Math.Round(test.Statistic!.Value, 6)));
    }

    [Fact]
    public void Each_test_has_its_nominal_size_on_independent_normals()
    {
        var samples = Samples(500, random => NullOfNoise(Summary(random.Normals(1500))));
        Assert.All(Enumerable.Range(0, samples[0].Length), k => AssertNominalSize(samples.Select(tests => tests[k].PValue)));
    }

    [Fact]
    public void The_p_value_of_the_unit_root_test_is_uniform_on_random_walks()
    {
        var pValues = Samples(1000, random => SeriesTests.Adf(random.Recursion(400, (last, z) => last + z), 2).PValue);
        AssertNominalSize(pValues);
        AssertNominalSize(pValues.Select(p => 1 - p));
    }

    [Fact]
    public void Each_test_rejects_what_it_looks_for()
    {
        var random = new RandomSource(1);
        var persistent = Summary(random.Recursion(2000, (last, z) => (0.5 * last) + z));
        var leveraged = Summary(random.Recursion(2000, (last, z) => z * Math.Sqrt(1 + (last < 0 ? 0.8 * last * last : 0))));
        var sawtooth = Summary([.. random.Normals(2000).Select((z, t) => z + (t % 10))]);
        Assert.All([persistent.Adf, persistent.LjungBox, persistent.TurningPoint, sawtooth.DifferenceSign], AssertRejects);
        Assert.All([leveraged.JarqueBera, leveraged.ArchLm, leveraged.LjungBoxSquared, leveraged.SignBias], AssertRejects);
        Assert.Equal(0.5, persistent.Acf[0], 0.05);
    }

    [Fact]
    public void A_tie_is_neither_a_turning_point_nor_a_rise()
    {
        double[] series = [0, 1, 1, 0, 2, 2, 3];
        Assert.Equal((1 - (10 / 3.0)) / Math.Sqrt(83 / 90.0), SeriesTests.TurningPoint(series).Statistic!.Value, 1e-12);
        Assert.Equal(0, SeriesTests.DifferenceSign(series).Statistic);
    }

    [Fact]
    public void A_long_QQ_plot_is_thinned_but_keeps_its_extremes()
    {
        var series = new RandomSource(2).Normals(20_000);
        var summary = Summary(series);
        Assert.InRange(summary.Qq.Sample.Count, 100, 120);
        Assert.Equal((series.Min() - summary.Mean) / summary.StandardDeviation, summary.Qq.Sample[0], 1e-12);
        Assert.Equal((series.Max() - summary.Mean) / summary.StandardDeviation, summary.Qq.Sample[^1], 1e-12);
        Assert.All(
            summary.Qq.Theoretical.Zip(summary.Qq.Sample).Skip(20).SkipLast(20),
            point => Assert.Equal(point.First, point.Second, 0.08)
        );
    }

    [Fact]
    public void Short_and_regular_series_give_a_finite_statistic_or_a_reason()
    {
        double[][] series =
        [
            [1, 2, 4],
            [.. Enumerable.Range(0, 100).Select(t => t % 2 * 0.1)],
            [.. Enumerable.Range(0, 100).Select(t => t * 0.1)],
            [.. Enumerable.Range(0, 100).Select(t => t == 99 ? 1.0 : 0)],
            [1, double.NaN, 3, 2, double.NaN, 5, 0, 7],
        ];
        Assert.All(
            series.Select(values => Summary(values)).SelectMany(all => NullOfNoise(all).Append(all.Adf)),
            AssertFiniteOrExplained
        );
    }

    private static TestResult[] NullOfNoise(SeriesDiagnostics all) =>
        [all.JarqueBera, all.ArchLm, all.LjungBox, all.LjungBoxSquared, all.TurningPoint, all.DifferenceSign, all.SignBias];

    private static SeriesDiagnostics Summary(double[] series, int lags = 5) =>
        SeriesSummary.Of(series, lags, DistributionType.Normal, SeriesSummary.NormalQuantile);
}
