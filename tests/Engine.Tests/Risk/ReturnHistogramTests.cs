using DccService.Engine.Numerics;
using DccService.Engine.Risk;

namespace DccService.Engine.Tests.Risk;

public class ReturnHistogramTests
{
    [Theory]
    [InlineData(100_000, 0, 1, 100)]
    [InlineData(100_000, 1e4, 1e-2, 3)]
    [InlineData(20_001, 0, 1e-9, 1.5)]
    [InlineData(150, -3, 1e9, 5)]
    public void Its_tails_are_those_of_the_sorted_sample_to_well_within_their_sampling_error(
        int count,
        double centre,
        double scale,
        double nu
    )
    {
        var random = new RandomSource(1);
        var values = Enumerable
            .Range(0, count)
            .Select(_ => centre + (scale * random.Normal() / Math.Sqrt(random.Gamma(nu / 2))))
            .ToArray();
        var histogram = Filled(values);
        var mean = values.Average();
        Assert.Equal(mean, histogram.Mean, 1e-7 * scale);
        Assert.Equal(1, histogram.Variance / values.Average(x => (x - mean) * (x - mean)), 1e-8);

        Array.Sort(values);
        foreach (var confidence in new[] { 0.6, 0.95, 0.98 })
        {
            var (tails, size) = (histogram.Tails(confidence), Math.Round((1 - confidence) * count, 6));
            var (rank, spread) = ((int)Math.Ceiling(size) - 1, (int)Math.Sqrt(size * confidence));
            var error = 0.3 * (values[rank + spread] - values[rank - spread]) / 2;
            Assert.Equal(values[rank], tails.Lower, error);
            Assert.Equal(values[^(rank + 1)], tails.Upper, error);
            Assert.Equal((values[..rank].Sum() + ((size - rank) * values[rank])) / size, tails.LowerMean, error / 10);
            Assert.Equal((values[^rank..].Sum() + ((size - rank) * values[^(rank + 1)])) / size, tails.UpperMean, error / 10);
        }
    }

    [Fact]
    public void Repeated_values_stay_exact()
    {
        Assert.Equal(new(2, 2, 2, 2), Filled([2]).Tails(0.99));
        var tails = Filled([.. Enumerable.Range(0, 1000).Select(i => (double)(i % 10))]).Tails(0.8);
        Assert.Equal(
            new(1, 8, 0.5, 8.5),
            tails,
            (a, b) =>
                a.Lower == b.Lower
                && a.Upper == b.Upper
                && Math.Abs(a.LowerMean - b.LowerMean) + Math.Abs(a.UpperMean - b.UpperMean) < 1e-12
        );
    }

    private static ReturnHistogram Filled(double[] values)
    {
        var histogram = new ReturnHistogram();
        foreach (var block in values.Chunk(PathSampler.BlockPaths))
        {
            histogram.Add(block);
        }

        return histogram;
    }
}
