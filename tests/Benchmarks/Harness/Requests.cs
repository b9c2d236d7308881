using System.Diagnostics;

namespace DccService.Benchmarks.Harness;

/// <summary>Measurements of a server process.</summary>
internal static class Requests
{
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

    /// <summary>The most bytes that the whole process has had resident since it started.</summary>
    public static long PeakMemory(this Server server)
    {
        server.Process.Refresh();
        return server.Process.PeakWorkingSet64;
    }
}
