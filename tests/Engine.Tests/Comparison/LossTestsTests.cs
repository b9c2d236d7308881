using DccService.Engine.Comparison;
using DccService.Engine.Numerics;
using DccService.Engine.Tests.Statistics;
using static DccService.Engine.Tests.Statistics.MonteCarlo;

namespace DccService.Engine.Tests.Comparison;

public class LossTestsTests
{
    private static readonly RunOptions Run = new() { MaxThreads = 1 };

    [Fact]
    public void Diebold_Mariano_has_its_nominal_size_on_dependent_losses() =>
        AssertNominalSize(Samples(500, random => LossTests.DieboldMariano(Losses(random, 1000), Losses(random, 1000)).PValue));

    [Fact]
    public void Diebold_Mariano_is_negative_where_the_first_model_is_better()
    {
        var random = new RandomSource(1);
        var test = LossTests.DieboldMariano(Losses(random, 1000), Losses(random, 1000, excess: 0.4));
        AssertRejects(test);
        Assert.True(test.Statistic < 0);
    }

    [Fact]
    public void The_confidence_set_keeps_all_of_equally_good_models_at_its_nominal_rate() =>
        AssertNominalSize(
            Samples(
                200,
                random =>
                    (double?)
                        ModelConfidenceSet.PValues([Losses(random, 300), Losses(random, 300), Losses(random, 300)], 1, Run).Min()
            )
        );

    [Fact]
    public void The_confidence_set_drops_the_worse_models_in_order()
    {
        var random = new RandomSource(2);
        double[][] losses =
        [
            Losses(random, 1000, excess: 1),
            Losses(random, 1000),
            Losses(random, 1000, excess: 0.3),
            Losses(random, 1000),
        ];
        var pValues = ModelConfidenceSet.PValues(losses, 1, Run);
        Assert.InRange(pValues[2], pValues[0], 0.01);
        Assert.InRange(Math.Min(pValues[1], pValues[3]), 0.1, 1);
        Assert.Equal(1, pValues.Max());
    }

    [Fact]
    public void Losses_that_differ_by_the_optimiser_s_precision_are_the_same()
    {
        var random = new RandomSource(3);
        var loss = Losses(random, 500);
        var twin = Array.ConvertAll(loss, value => value + 1e-7 + (1e-8 * random.Normal()));
        Assert.Contains("same forecasts", LossTests.DieboldMariano(loss, twin).Reason);
        Assert.Equal(
            [1, 1],
            ModelConfidenceSet.PValues([twin, Losses(random, 500, excess: 1), loss], 1, Run).Where(p => p > 0.01)
        );
    }

    private static double[] Losses(RandomSource random, int periods, double excess = 0) =>
        Array.ConvertAll(random.Recursion(periods, (last, z) => (0.2 * last) + z), loss => loss + excess);
}
