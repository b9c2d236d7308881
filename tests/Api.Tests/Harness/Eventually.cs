using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace DccService.Api.Tests.Harness;

/// <summary>
/// Waits for what another process does. The patience is long, so a busy machine slows a test but does not fail it.
/// </summary>
internal static class Eventually
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public static async Task<T> Until<T>(
        Func<Task<T>> look,
        Func<T, bool> holds,
        [CallerArgumentExpression(nameof(holds))] string condition = ""
    )
    {
        var clock = Stopwatch.StartNew();
        while (true)
        {
            var seen = await look();
            if (holds(seen))
            {
                return seen;
            }

            Assert.True(clock.Elapsed < Patience, $"Never true: {condition}. Last seen: {seen}");
            await Task.Delay(50);
        }
    }
}
