namespace DccService.Engine.Forecasting;

/// <summary>The future periods that a request asks for.</summary>
internal static class Horizons
{
    // No limit of the service comes near it; it keeps a caller of the engine from exhausting memory by a slip.
    private const int Longest = 1_000_000;

    /// <summary>The steps to report, in order: those given, or all up to the horizon.</summary>
    public static int[] Steps(int? horizon, IReadOnlyList<int>? steps)
    {
        var last = horizon ?? 1;
        if (last is < 1 or > Longest)
        {
            throw DccException.Malformed(
                "invalidHorizon",
                $"horizon is {last}. Give the number of periods ahead, such as 1 or 10.",
                "horizon"
            );
        }

        if (steps is not null && (steps.Count == 0 || steps.Any(step => step < 1 || step > last)))
        {
            throw DccException.Malformed(
                "invalidSteps",
                $"steps must name periods from 1 to the horizon, which is {last}. Change them, or raise horizon.",
                "steps"
            );
        }

        return [.. steps?.Distinct().Order() ?? Enumerable.Range(1, last)];
    }
}
