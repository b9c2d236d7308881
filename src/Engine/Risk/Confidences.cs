namespace DccService.Engine.Risk;

/// <summary>The confidence levels of a request.</summary>
internal static class Confidences
{
    public const int MostLevels = 100;
    public const double Highest = 1 - 1e-9;

    /// <summary>The levels in the order asked, checked; by default 0.95 and 0.99.</summary>
    public static double[] Resolve(IReadOnlyList<double>? levels) =>
        levels switch
        {
            null => [0.95, 0.99],
            { Count: 0 or > MostLevels } => throw Invalid(
                $"has {levels.Count} levels. Give from 1 to {MostLevels}, such as 0.95 and 0.99."
            ),
            _ => [.. levels.Select(Checked)],
        };

    public static double Checked(double level) =>
        level switch
        {
            > 0.5 and <= Highest => level,
            > 0 and < 0.5 => throw Invalid($"is {level}, which looks like a tail probability. Did you mean {1 - level:G12}?"),
            > 50 and < 100 => throw Invalid($"is {level}, which looks like a percentage. Did you mean {level / 100:G12}?"),
            _ => throw Invalid($"is {level}. It must be above 0.5 and at most {Highest}, such as 0.99."),
        };

    private static DccException Invalid(string fault) =>
        DccException.Malformed("invalidConfidence", $"'confidence' {fault}", "confidence");
}
