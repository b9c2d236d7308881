namespace DccService.Api.Input.Text;

/// <summary>Guesses look at some rows only, so that their cost does not grow with the file.</summary>
internal static class Sampling
{
    /// <summary>Up to <paramref name="most"/> evenly spaced indices below <paramref name="count"/>, both ends included.</summary>
    public static IEnumerable<int> Spread(int count, int most) =>
        count <= most
            ? Enumerable.Range(0, count)
            : Enumerable.Range(0, most).Select(k => (int)((long)k * (count - 1) / (most - 1)));
}
