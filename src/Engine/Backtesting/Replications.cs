namespace DccService.Engine.Backtesting;

/// <summary>How many simulated samples stand behind a p-value.</summary>
internal static class Replications
{
    /// <summary>2,999, falling to 399 as the samples grow, which bounds the cost of a very long series.</summary>
    public static int For(int sampleSize) => Math.Clamp(15_000_000 / sampleSize, 400, 3000) - 1;
}
