using DccService.Engine.Backtesting;
using DccService.Engine.Numerics;
using DccService.Engine.Tests.Statistics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static DccService.Engine.Tests.Statistics.MonteCarlo;

namespace DccService.Engine.Tests.Backtesting;

public class ValueAtRiskTests
{
    // The standard normal's 95% quantile, and its mean beyond that.
    private const double Quantile = 1.6448536269514722;
    private const double Shortfall = 2.0627128075074275;

    [Theory]
    [InlineData(139, 3000, 0.95, 0.351)]
    [InlineData(34, 3000, 0.99, 0.472)]
    [InlineData(22, 3000, 0.995, 0.090)]
    [InlineData(0, 500, 0.995, 0.025)]
    public void Kupiec_gives_the_p_values_of_Orskaug(int violations, int periods, double confidence, double pValue) =>
        Assert.Equal(pValue, CoverageTests.Kupiec(violations, periods, 1 - confidence).PValue!.Value, 0.001);

    [Theory]
    [InlineData(0, 250, TrafficLight.Green)]
    [InlineData(4, 250, TrafficLight.Green)]
    [InlineData(5, 250, TrafficLight.Yellow)]
    [InlineData(9, 250, TrafficLight.Yellow)]
    [InlineData(10, 250, TrafficLight.Red)]
    [InlineData(250, 250, TrafficLight.Red)]
    [InlineData(0, 3, TrafficLight.Green)]
    public void The_zones_are_Basel_s(int violations, int periods, TrafficLight zone) =>
        Assert.Equal(zone, CoverageTests.Zone(violations, periods, 0.01));

    [Fact]
    public void A_run_of_violations_keeps_the_digits_of_its_tiny_p_value()
    {
        var tests = ValueAtRisk.Test(Hits(250, t => t is >= 100 and < 110));
        Assert.Equal(64.4398661, tests.Independence.Statistic!.Value, 1e-6);
        Assert.Equal(1, tests.ConditionalCoverage.PValue!.Value / 1.56247013e-17, 1e-6);
    }

    [Fact]
    public void The_dynamic_quantile_statistic_is_that_of_the_textbook_regression()
    {
        var request = Forecasts(new RandomSource(1), 400);
        var hits = request.Returns!.Zip(request.ValueAtRisk!, (value, limit) => (value < -limit ? 1 : 0) - 0.05).ToArray();
        var x = Matrix<double>.Build.Dense(
            396,
            6,
            (t, k) =>
                k == 0 ? 1
                : k == 5 ? request.ValueAtRisk![t + 4]!.Value
                : hits[t + 4 - k]
        );
        var fitted = x * x.QR().Solve(Vector<double>.Build.Dense(hits[4..]));

        var test = ValueAtRisk.Test(request).DynamicQuantile;
        Assert.Equal(fitted.DotProduct(fitted) / (0.05 * 0.95), test.Statistic!.Value, 1e-8);
        Assert.Equal(6, test.DegreesOfFreedom);
        Assert.Equal(5, ValueAtRisk.Test(Hits(250, t => t % 37 == 9)).DynamicQuantile.DegreesOfFreedom);
    }

    [Theory]
    [InlineData(3, 4, 5, 90, 200)]
    [InlineData(0, 40, 90, 150, 249)]
    [InlineData(10, 11, 12, 13, 15)]
    public void The_duration_statistic_is_the_censored_Weibull_likelihood_ratio(params int[] times)
    {
        double[] complete = [.. times.Zip(times.Skip(1), (from, to) => (double)(to - from))];
        double[] all = [.. complete, times[0] == 0 ? 0 : times[0] + 1, 249 - times[^1]];
        double LogLikelihood(double shape)
        {
            var rate = complete.Length / all.Sum(spell => Math.Pow(spell, shape));
            return complete.Sum(spell => Math.Log(rate * shape * Math.Pow(spell, shape - 1))) - complete.Length;
        }

        var best = Generate.LinearSpaced(20_000, 0.01, 10).Max(LogLikelihood);
        Assert.Equal(2 * (best - LogLikelihood(1)), ValueAtRisk.Test(Hits(250, times.Contains)).Duration.Statistic!.Value, 1e-4);
    }

    [Fact]
    public void The_coverage_tests_have_their_nominal_size()
    {
        var samples = Samples(
            600,
            random =>
            {
                bool[] hits = [.. random.Normals(3000).Select(z => z > Quantile)];
                var (kupiec, independence) = (
                    CoverageTests.Kupiec(hits.Count(hit => hit), 3000, 0.05),
                    CoverageTests.Independence(hits)
                );
                var dynamic = CoverageTests.DynamicQuantile(hits, random.Normals(3000), 0.05);
                return new[] { kupiec, independence, CoverageTests.ConditionalCoverage(kupiec, independence), dynamic };
            }
        );
        Assert.All(Enumerable.Range(0, 4), k => AssertNominalSize(samples.Select(tests => tests[k].PValue)));
    }

    [Fact]
    public void The_simulated_tests_have_their_nominal_size()
    {
        var samples = Samples(250, random => ValueAtRisk.Test(Forecasts(random, 500)));
        AssertNominalSize(samples.Select(tests => tests.Duration.PValue));
        AssertNominalSize(samples.Select(tests => tests.ExpectedShortfall.PValue));
    }

    [Fact]
    public void Right_forecasts_of_100_000_periods_pass_although_whole_periods_are_not_exponential()
    {
        var tests = ValueAtRisk.Test(Forecasts(new RandomSource(2), 100_000));
        Assert.True(tests.Duration.Statistic > 10);
        Assert.All(All(tests), test => Assert.InRange(test.PValue!.Value, 0.01, 1));
        Assert.Empty(tests.Warnings);
    }

    [Fact]
    public void Forecasts_that_ignore_stormy_spells_fail_every_test()
    {
        var random = new RandomSource(3);
        var request = Forecasts(random, 2000);
        var tests = ValueAtRisk.Test(
            request with
            {
                Returns = [.. request.Returns!.Select((value, t) => t % 200 < 30 ? 4 * value : value)],
            }
        );
        Assert.All(All(tests), AssertRejects);
        Assert.Equal(TrafficLight.Red, tests.TrafficLight);
    }

    [Fact]
    public void The_shortfall_test_does_not_reject_a_cautious_forecast()
    {
        var request = Forecasts(new RandomSource(4), 2000);
        var cautious = request with { ExpectedShortfall = [.. request.ExpectedShortfall!.Select(value => 1.5 * value)] };
        Assert.True(ValueAtRisk.Test(cautious).ExpectedShortfall.PValue > 0.99);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(11)]
    [InlineData(250)]
    public void Every_pattern_of_violations_gives_a_finite_statistic_or_a_reason(int periods)
    {
        Func<int, bool>[] patterns =
        [
            _ => false,
            _ => true,
            t => t == 0,
            t => t == periods - 1,
            t => t % 2 == 0,
            t => t > 0,
            t => t % 20 == 7,
        ];
        Assert.All(patterns.SelectMany(pattern => All(ValueAtRisk.Test(Hits(periods, pattern)))), AssertFiniteOrExplained);
    }

    [Fact]
    public void A_loss_equal_to_the_value_at_risk_is_no_violation_and_gaps_are_left_out()
    {
        var tests = ValueAtRisk.Test(
            new VarTestsRequest
            {
                Returns = [-1, -1.5, null, -3],
                ValueAtRisk = [1, 1, 1, null],
                Confidence = 0.9,
            }
        );
        Assert.Equal((2, 1, 0.2), (tests.Periods, tests.Violations, tests.Expected));
        Assert.Equal(["periodsSkipped", "fewViolationsExpected"], tests.Warnings.Select(warning => warning.Code));
    }

    [Fact]
    public void Series_in_different_units_get_a_warning()
    {
        var request = Forecasts(new RandomSource(5), 300);
        var tests = ValueAtRisk.Test(request with { Returns = [.. request.Returns!.Select(value => value / 100)] });
        Assert.Equal("unitsDiffer", Assert.Single(tests.Warnings).Code);
    }

    [Fact]
    public void A_faulty_series_is_refused_with_a_hint()
    {
        var good = Hits(3, _ => false);
        (VarTestsRequest Request, string Field, string Hint)[] cases =
        [
            (good with { ValueAtRisk = [-1, -1, -1] }, "valueAtRisk", "flip their sign"),
            (good with { ValueAtRisk = [1, 1] }, "valueAtRisk", "2 values for 3 returns"),
            (good with { ValueAtRisk = null }, "valueAtRisk", "required"),
            (good with { ExpectedShortfall = [2, 0.5, 2] }, "expectedShortfall", "row 2"),
            (good with { Returns = [0, 1e300, 0] }, "returns", "row 2"),
            (good with { Returns = [null, null, null] }, "returns", "No period"),
            (good with { Confidence = null }, "confidence", "required"),
            (good with { Confidence = 0.01 }, "confidence", "0.99"),
        ];
        Assert.All(
            cases,
            fault =>
            {
                var refusal = Assert.Throws<DccException>(() => ValueAtRisk.Test(fault.Request));
                Assert.Equal(fault.Field, refusal.Field);
                Assert.Contains(fault.Hint, refusal.Message);
            }
        );
    }

    private static TestResult[] All(VarTests tests) =>
        [
            tests.Kupiec,
            tests.Independence,
            tests.ConditionalCoverage,
            tests.DynamicQuantile,
            tests.Duration,
            tests.ExpectedShortfall,
        ];

    private static VarTestsRequest Hits(int periods, Func<int, bool> violated) =>
        new()
        {
            Returns = [.. Enumerable.Range(0, periods).Select(t => violated(t) ? -2.0 : 0)],
            ValueAtRisk = [.. Enumerable.Repeat(1.0, periods)],
            ExpectedShortfall = [.. Enumerable.Repeat(1.5, periods)],
            Confidence = 0.99,
        };

    /// <summary>Normal returns of varying volatility, with their true 95% forecasts.</summary>
    private static VarTestsRequest Forecasts(RandomSource random, int periods)
    {
        var volatility = Array.ConvertAll(random.Normals(periods), z => Math.Exp(0.3 * z));
        return new()
        {
            Returns = [.. volatility.Select(sigma => sigma * random.Normal())],
            ValueAtRisk = [.. volatility.Select(sigma => sigma * Quantile)],
            ExpectedShortfall = [.. volatility.Select(sigma => sigma * Shortfall)],
            Confidence = 0.95,
        };
    }
}
