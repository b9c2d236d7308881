namespace DccService.Benchmarks;

/// <summary>The time of a simulated value at risk, and that what it allocates in all stays far under its paths' size.</summary>
internal sealed class SimulatedValueAtRisk() : Benchmark("risk", "Simulated ten-day value at risk under DCC-t, one thread", 20)
{
    private const int Horizon = 10;

    public override Task RunAsync()
    {
        var table = new Table("assets", "paths", "time", "allocated in all", "the paths, if kept");
        foreach (var (file, paths) in new[] { ("us6.csv", 100_000), ("us6.csv", 1_000_000), ("dow30.csv", 100_000) })
        {
            var fitted = FittedModel.Estimate(Panels.Read(file), new Model { Distribution = DistributionType.StudentT });
            var request = new RiskRequest { Horizon = Horizon, Paths = paths };
            fitted.Risk(request, OneThread);

            var before = GC.GetAllocatedBytesForCurrentThread();
            var seconds = Timing.Once(() => fitted.Risk(request, OneThread));
            var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            var assets = fitted.Fit.Assets.Count;
            table.Row(
                $"{assets}",
                $"{paths:N0}",
                Table.Time(seconds),
                Table.Memory(allocated),
                Table.Memory(8.0 * paths * Horizon * assets)
            );
        }

        return Task.CompletedTask;
    }
}
