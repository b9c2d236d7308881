namespace DccService.Benchmarks;

/// <summary>
/// The smallest effective sample size per second of one chain, warm-up included. The service's time is that of the whole
/// request, with its criteria and forecasts; Stan's is that of its sampler alone.
/// </summary>
internal sealed class StanBenchmark() : Benchmark("stan", "The DCC-t posterior beside Stan", 170)
{
    private const int Warmup = 300;
    private const int Draws = 400;

    public override async Task RunAsync()
    {
        var panel = Panels.Read("dax-cac-nikkei.csv");

        // An effective sample size from a short chain is noisy, so the median of five seeds counts. A first run compiles the
        // code.
        var runs = Enumerable.Range(0, 6).Select(seed => Sample(panel, seed)).ToArray()[1..];
        var (own, parameters) = runs.OrderBy(run => run.Result.PerSecond).ElementAt(runs.Length / 2);
        var stan = await Peer.RunAsync<Result>("stan.R", panel, $"{Warmup}", $"{Draws}");

        var table = new Table(
            $"{Warmup} + {Draws} iterations",
            "time",
            "smallest effective sample size",
            "per second",
            "ratio",
            "target"
        );
        var ratio = own.PerSecond / stan?.PerSecond;
        table.Row(["DccService", .. Cells(own), Table.Times(ratio), Table.AtLeast(ratio, 50)]);
        table.Row(["Stan", .. Cells(stan)]);
        if (stan is not null)
        {
            var gap = parameters.Zip(stan.Means, (parameter, mean) => Math.Abs(parameter.Mean - mean) / parameter.Sd).Max();
            Console.WriteLine($"\nThe two samplers' posterior means differ by at most {gap:F2} posterior standard deviations.");
            Assert.True(gap < 0.5, "Stan and the service do not sample the same posterior.");
        }
    }

    private static string[] Cells(Result? result) =>
        [Table.Time(result?.Seconds), Table.Number(result?.EffectiveSampleSize), Table.Number(result?.PerSecond)];

    private static (Result Result, ParameterPosterior[] Parameters) Sample(ReturnPanel panel, int seed)
    {
        var model = new Model { Mean = MeanType.Zero, Distribution = DistributionType.StudentT };
        var request = new PosteriorRequest
        {
            Model = model,
            Chains = 1,
            Warmup = Warmup,
            Draws = Draws,
            Seed = seed,
        };
        Posterior posterior = null!;
        var seconds = Timing.Once(() => posterior = panel.Posterior(request, OneThread).Posterior);
        ParameterPosterior[] all =
        [
            .. posterior.Margins.SelectMany(margin => margin.Parameters.Values),
            .. posterior.Parameters.Values,
        ];
        return (
            new(seconds, all.Min(parameter => parameter.EffectiveSampleSize ?? 0), [.. all.Select(parameter => parameter.Mean)]),
            all
        );
    }

    private sealed record Result(double Seconds, double EffectiveSampleSize, double[] Means)
    {
        public double PerSecond => EffectiveSampleSize / Seconds;
    }
}
