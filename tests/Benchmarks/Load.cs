using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;

namespace DccService.Benchmarks;

/// <summary>Ten times as many callers as the workers and the queue hold, on loopback, for a fixed time.</summary>
internal sealed class Load() : Benchmark("load", "Overload", 40)
{
    private const int QueueCapacity = 16;
    private const int Rounds = 6;
    private const int MostCallsEach = 5_000;
    private const double MostGrowth = 1.15;

    private static readonly TimeSpan Round = TimeSpan.FromSeconds(5);

    /// <summary>A tenth of what Retry-After asks for, as an impatient caller would wait.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    public override async Task RunAsync()
    {
        await using var server = await Server.StartAsync($"Dcc:QueueCapacity={QueueCapacity}");
        var callers = 10 * (Environment.ProcessorCount + QueueCapacity);
        var body = await File.ReadAllBytesAsync(Folders.Sample);
        Console.WriteLine($"\n{callers} callers post the sample for a ten-day forecast, in rounds of {Round.TotalSeconds} s.");
        var table = new Table("round", "forecasts a second", "200", "429", "other", "slowest health check", "peak memory");
        var peaks = new List<double>();
        for (var round = 1; round <= Rounds; round++)
        {
            var clock = Stopwatch.StartNew();
            var statuses = new ConcurrentBag<HttpStatusCode>();
            var health = SlowestHealthCheckAsync(server.Client, clock);
            await Task.WhenAll(Enumerable.Range(0, callers).Select(_ => CallAsync(server.Client, body, clock, statuses)));
            var seconds = clock.Elapsed.TotalSeconds;

            var served = statuses.Count(status => status == HttpStatusCode.OK);
            var refused = statuses.Count(status => status == HttpStatusCode.TooManyRequests);
            peaks.Add(server.PeakMemory());
            table.Row(
                $"{round}",
                Table.Number(served / seconds),
                $"{served:N0}",
                $"{refused:N0}",
                $"{statuses.Count - served - refused:N0}",
                Table.Time(await health),
                Table.Memory(peaks[^1])
            );
            Assert.True(served > 0 && refused > 0 && served + refused == statuses.Count, string.Join(", ", statuses.Distinct()));
        }

        // The first half is left for the compiler and the heap to settle.
        var growth = peaks[^1] / peaks[(Rounds / 2) - 1];
        Console.WriteLine($"\nPeak memory over the second half: {Table.Times(growth)} ({Table.AtMost(growth, MostGrowth)}).");
        Assert.True(growth <= MostGrowth, "Memory keeps growing.");
    }

    private static async Task CallAsync(HttpClient client, byte[] body, Stopwatch clock, ConcurrentBag<HttpStatusCode> statuses)
    {
        for (var call = 0; call < MostCallsEach && clock.Elapsed < Round; call++)
        {
            using var response = await client.PostAsync("/v1/forecast?horizon=10", new ByteArrayContent(body));
            statuses.Add(response.StatusCode);
            await Task.Delay(response.IsSuccessStatusCode ? TimeSpan.Zero : Pause);
        }
    }

    /// <summary>Throws if a check fails, or takes as long as a round.</summary>
    private static async Task<double> SlowestHealthCheckAsync(HttpClient client, Stopwatch clock)
    {
        var slowest = 0.0;
        for (; clock.Elapsed < Round; await Task.Delay(Pause))
        {
            var start = clock.Elapsed;
            await client.GetStringAsync("/health/live").WaitAsync(Round);
            slowest = Math.Max(slowest, (clock.Elapsed - start).TotalSeconds);
        }

        return slowest;
    }
}
