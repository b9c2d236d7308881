using DccService.Engine.Bayes.Summaries;

namespace DccService.Engine.Tests.Bayes;

/// <summary>
/// The expected values are those of R's loo 2.5.1 and rstan 2.21.7 on the same numbers, the latter with the paper's rank
/// offset of 3/8 in place of its own 1/2.
/// </summary>
public class SummaryTests
{
    [Theory]
    [InlineData(0.8, 0, 1.01245189432, 427.88482494694, 877.48988315950)]
    [InlineData(-0.5, 0, 0.999723404812, 13271.552787552218, 3915.799984754045)]
    [InlineData(0.3, 0.4, 1.10833881257, 26.36139780194, 333.87891462574)]
    public void Rhat_and_the_effective_sizes_match_rstan(
        double autocorrelation,
        double shift,
        double rhat,
        double bulk,
        double tail
    )
    {
        var chains = Normals()
            .Chunk(1000)
            .Select(
                (shocks, c) =>
                {
                    var level = 0.0;
                    return Array.ConvertAll(
                        shocks,
                        shock => Math.Exp((level = (autocorrelation * level) + shock) + (shift * (c + 1)))
                    );
                }
            );

        var convergence = Convergence.Of([.. chains]);

        Assert.Equal(rhat, convergence.Rhat!.Value, 1e-8);
        Assert.Equal(bulk, convergence.BulkSize!.Value, 1e-6 * bulk);
        Assert.Equal(tail, convergence.TailSize!.Value, 1e-6 * tail);
    }

    [Fact]
    public void Chains_that_differ_only_in_spread_have_a_high_rhat() =>
        Assert.True(
            Convergence.Of([.. Normals().Chunk(1000).Select((chain, c) => Array.ConvertAll(chain, z => z * (c + 1)))]).Rhat > 1.05
        );

    [Fact]
    public void Draws_that_never_vary_have_no_diagnostics() =>
        Assert.Equal(new Convergence(null, null, null), Convergence.Of([new double[50], new double[50]]));

    [Theory]
    [InlineData(0.1, -0.510066697028, 0.133908031513, -0.510054881539)]
    [InlineData(0.45, -0.749900510845, 0.491168544263, -0.736694438093)]
    [InlineData(0.9, -2.93177269178, 1.21164733998, -1.78575027769)]
    public void A_period_is_scored_as_loo_scores_it(double spread, double leftOut, double paretoK, double waic)
    {
        // The shift would overflow any sum that is not taken in logarithms.
        const double Shift = -2000;
        var score = new PeriodScore(4000);
        foreach (var z in Normals())
        {
            score.Add(Shift - (0.5 * Math.Pow(1 + (spread * z), 2)));
        }

        Assert.Equal(leftOut + Shift, score.LeaveOut().LogDensity, 1e-8);
        Assert.Equal(paretoK, score.LeaveOut().ParetoShape, 1e-8);
        Assert.Equal(waic + Shift, score.LogMeanLikelihood - score.Variance, 1e-8);
    }

    [Fact]
    public void A_likelihood_that_never_varies_is_its_own_score()
    {
        var score = new PeriodScore(400);
        for (var i = 0; i < 400; i++)
        {
            score.Add(-3);
        }

        Assert.Equal(-3, score.LeaveOut().LogDensity, 1e-12);
        Assert.True(double.IsNaN(score.LeaveOut().ParetoShape));
    }

    /// <summary>From Park and Miller's generator, which is one line in any language.</summary>
    private static IEnumerable<double> Normals()
    {
        var state = 1L;
        for (var i = 0; i < 4000; i++)
        {
            state = state * 16807 % int.MaxValue;
            yield return MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, (double)state / int.MaxValue);
        }
    }
}
