namespace DccService.Api.Configuration;

/// <summary>Checks of one configuration key. Each yields its fault, or nothing.</summary>
internal static class Setting
{
    public static IEnumerable<string> Require(bool holds, string fault) => holds ? [] : [fault];

    public static IEnumerable<string> AtLeast(string key, long value, long least) =>
        Require(value >= least, $"{key} is {value}, but must be at least {least}.");

    public static IEnumerable<string> Within<T>(string key, T value, T least, T most)
        where T : IComparable<T> =>
        Require(
            value.CompareTo(least) >= 0 && value.CompareTo(most) <= 0,
            $"{key} is {value}, but must be from {least} to {most}."
        );
}
