using System.Globalization;

namespace DccService.Api.Tests.Harness;

/// <summary>Waits on what a server shows of itself, so that no test depends on how long something takes.</summary>
internal static class Watching
{
    /// <summary>With the sample as its body, this keeps a worker busy for minutes unless it is cancelled.</summary>
    public const string LongRequest = "/v1/risk?horizon=2500&steps=2500&paths=2000000";

    public static async Task Until(Func<Task<bool>> holds, string what)
    {
        var deadline = DateTime.UtcNow.AddMinutes(1);
        while (!await holds())
        {
            Assert.True(DateTime.UtcNow < deadline, $"Never saw {what}.");
            await Task.Delay(50);
        }
    }

    public static Task UntilLogged(this Server server, string text) =>
        Until(() => Task.FromResult(server.Log.Contains(text, StringComparison.Ordinal)), $"'{text}' in the log");

    /// <summary>Waits until a series of /metrics has a value.</summary>
    public static Task UntilMetric(this HttpClient client, string series, double value) =>
        Until(
            async () =>
                (await client.GetAsync("/metrics").Text())
                    .Split('\n')
                    .Contains(string.Create(CultureInfo.InvariantCulture, $"{series} {value}")),
            $"{series} at {value}"
        );
}

/// <summary>A long request whose caller hangs up when it is disposed.</summary>
internal sealed class LongCall : IAsyncDisposable
{
    private readonly CancellationTokenSource _hangUp = new();
    private readonly Task _reply;

    public LongCall(HttpClient client) =>
        _reply = client.PostAsync(Watching.LongRequest, new ByteArrayContent(File.ReadAllBytes(Folders.Sample)), _hangUp.Token);

    public async ValueTask DisposeAsync()
    {
        await _hangUp.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => _reply);
        _hangUp.Dispose();
    }
}
