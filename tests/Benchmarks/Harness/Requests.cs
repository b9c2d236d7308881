using System.Diagnostics;

namespace DccService.Benchmarks.Harness;

/// <summary>Measurements of a server process.</summary>
internal static class Requests
{
    private const double WarmUpSeconds = 5;
    private const int MeasuredRequests = 11;

    /// <summary>A server as it is deployed: with its warm-up, and ready by its own account.</summary>
    public static async Task<Server> StartReadyAsync()
    {
        var server = await Server.StartAsync("Dcc:WarmUp=true");
        while (!(await server.Client.GetAsync("/health/ready")).IsSuccessStatusCode)
        {
            await Task.Delay(20);
        }

        return server;
    }

    /// <summary>The seconds from sending a request that must succeed to the last byte of its answer.</summary>
    public static async Task<double> TimeAsync(this Server server, string route, byte[] body)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, route) { Content = new ByteArrayContent(body) };
        var start = Stopwatch.GetTimestamp();
        using var response = await server.Client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        if (!response.IsSuccessStatusCode)
        {
            Assert.Fail($"{route} answered {response.StatusCode}: {await response.Content.ReadAsStringAsync()}");
        }

        await response.Content.CopyToAsync(Stream.Null);
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    /// <summary>The median time of a request, once the server has had the time to compile its hot code.</summary>
    public static async Task<double> MedianAsync(this Server server, string route, byte[] body)
    {
        var times = new List<double>();
        for (var spent = 0.0; spent < WarmUpSeconds || times.Count <= MeasuredRequests; spent += times[^1])
        {
            times.Add(await server.TimeAsync(route, body));
        }

        return Timing.Median(times.TakeLast(MeasuredRequests));
    }

    /// <summary>
    /// How far a request raises the peak memory of a new server that has answered the route once, on little data.
    /// </summary>
    public static async Task<double> AddedMemoryAsync(string route, ReturnPanel panel, FitRequest request)
    {
        // A small first generation keeps garbage that has not been collected yet out of the figure.
        await using var server = await Server.LaunchAsync(Server.Command, new() { ["DOTNET_GCgen0size"] = "100000" });
        await server.TimeAsync(route, Panels.Simulated(300, 2).Json(new FitRequest()));
        var before = server.PeakMemory();
        await server.TimeAsync(route, panel.Json(request));
        return server.PeakMemory() - before;
    }

    /// <summary>The most bytes that the whole process has had resident since it started.</summary>
    public static long PeakMemory(this Server server)
    {
        server.Process.Refresh();
        return server.Process.PeakWorkingSet64;
    }
}
