namespace DccService.Api.Input.Cells;

/// <summary>Weighs the cells of a file for a decimal point or a decimal comma.</summary>
internal sealed class DecimalMark
{
    public const byte Point = (byte)'.';
    public const byte Comma = (byte)',';

    private readonly HashSet<int> twoWayColumns = [];
    private readonly HashSet<int> hundredsColumns = [];
    private int points;
    private int commas;
    private string? twoWays;

    public bool IsSettled => points + commas > 0;

    public static byte? Given(string? option) =>
        option?.ToUpperInvariant() switch
        {
            null => null,
            "." or "POINT" or "DOT" => Point,
            "," or "COMMA" => Comma,
            _ => throw DccException.Malformed(
                "invalidOption",
                $"data.decimal is '{CellText.Clip(option)}'. Give '.' or ',' (or point, comma).",
                "data.decimal"
            ),
        };

    public void Weigh(ReadOnlySpan<byte> cell, int column)
    {
        var byPoint = NumberCell.TryParse(cell, Point, out var withPoint);
        var byComma = NumberCell.TryParse(cell, Comma, out var withComma);
        if (byPoint != byComma)
        {
            points += byPoint ? 1 : 0;
            commas += byComma ? 1 : 0;
        }
        else if (byPoint && withPoint != withComma)
        {
            twoWays ??= CellText.Of(cell);
            twoWayColumns.Add(column);
        }
        else if (byPoint && Math.Abs(withPoint) is >= 100 and < 1000)
        {
            hundredsColumns.Add(column);
        }
    }

    /// <summary>The mark. Where every number reads both ways, as 1,308 does, the likelier one, with a warning.</summary>
    public byte Decide(byte delimiter, ReadContext context)
    {
        if (IsSettled || twoWays is null)
        {
            return commas > points ? Comma : Point;
        }

        var written = twoWays.Contains(',') ? Comma : Point;
        if (written == Point && delimiter == Comma)
        {
            return Point;
        }

        // 998 above 1,002 shows a thousands mark: a decimal one would stand in both.
        var groups = hundredsColumns.Overlaps(twoWayColumns) || delimiter == written;
        var mark = groups == (written == Comma) ? Point : Comma;
        context.Warn(
            "decimalGuessed",
            $"Numbers such as '{twoWays}' can be read two ways. The '{(char)written}' was taken as a "
                + $"{(groups ? "thousands" : "decimal")} mark. "
                + $"If that is wrong, set data.decimal to {(mark == Point ? "comma" : "point")}."
        );
        return mark;
    }
}
