namespace DccService.Api.Input.Tables;

/// <summary>Recognises open, high, low and close by how the numbers behave, which is the same in every language.</summary>
internal static class Bars
{
    public const int MostColumns = 14;

    private const int FewestRows = 20;

    /// <summary>Whether the values stay between the other two, give or take a vendor's slips.</summary>
    public static bool Within(double[] values, double[] low, double[] high)
    {
        var (inside, known) = (0, 0);
        for (var t = 0; t < values.Length; t++)
        {
            known += low[t] > 0 && high[t] > 0 && values[t] > 0 ? 1 : 0;
            inside += low[t] > 0 && low[t] <= values[t] && values[t] <= high[t] ? 1 : 0;
        }

        return known > 0 && inside >= 0.9 * known;
    }

    /// <summary>Whether two prices lie as near each other as one instrument's low and high do.</summary>
    public static bool AreNear(double[] low, double[] high) =>
        Distance(low, high, 0) <= Math.Max(6 * Distance(low, low, 1), low.Length < FewestRows ? 0.1 : 0);

    /// <summary>Whether the values are whole numbers that jump about as no price does.</summary>
    public static bool IsVolume(double[] values) =>
        !values.Any(value => value % 1 > 0 || value < 0) && Distance(values, values, 1) > 0.12;

    /// <summary>The index of the close or its adjusted twin, among columns that run oldest first; null if not bars.</summary>
    public static int? FindClose(double[][] columns)
    {
        if (columns.Length < 4 || columns[0].Length < FewestRows)
        {
            return null;
        }

        var prices = Enumerable
            .Range(0, columns.Length)
            .Where(i => columns[i].Count(value => value > 0) >= 0.9 * columns[i].Length)
            .ToList();
        var closes =
            from low in prices
            from high in prices
            let inner = prices.FindAll(i =>
                low != high && i != low && i != high && Within(columns[i], columns[low], columns[high])
            )
            where inner.Count >= 2 && AreNear(columns[low], columns[high])
            from open in inner
            from close in inner
            where Crosses(columns[open], columns[close])
            let overnight = Distance(columns[close], columns[open], 1) // a bar opens near where the one before closed
            where overnight < 0.8 * Distance(columns[open], columns[close], 1)
            orderby overnight
            select (int?)close;
        return closes.FirstOrDefault() is { } found
            ? prices.FindLast(i => i == found || MovesWith(columns[i], columns[found]))
            : null;
    }

    private static bool Crosses(double[] first, double[] second) =>
        Math.Min(
            first.Zip(second).Count(pair => pair.First > pair.Second),
            first.Zip(second).Count(pair => pair.First < pair.Second)
        )
        >= 0.15 * first.Length;

    /// <summary>An adjusted close is a fixed multiple of the close between dividends.</summary>
    private static bool MovesWith(double[] values, double[] close) =>
        0.8 * close.Length
        <= Enumerable
            .Range(1, close.Length - 1)
            .Select(t => (Own: values[t] / values[t - 1] - 1, Close: close[t] / close[t - 1] - 1))
            .Count(move => Math.Abs(move.Own - move.Close) < 0.05 * Math.Abs(move.Close) + 1e-6);

    /// <summary>The mean absolute log ratio of the second, some rows on, to the first.</summary>
    private static double Distance(double[] first, double[] second, int lead) =>
        first.Zip(second.Skip(lead), (a, b) => Math.Abs(Math.Log(b / a))).Where(double.IsFinite).DefaultIfEmpty().Average();
}
