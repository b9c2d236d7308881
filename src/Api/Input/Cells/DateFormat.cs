namespace DccService.Api.Input.Cells;

/// <summary>
/// What <c>data.dateFormat</c> settles. Only the order of d, m and y counts, so every language's notation serves.
/// </summary>
internal sealed record DateFormat(DateOrder Order, bool HasDay)
{
    public static DateFormat? Given(string? option)
    {
        if (option is null)
        {
            return null;
        }

        var text = option.ToUpperInvariant();
        var (day, month, year) = (text.IndexOf('D'), text.AsSpan().IndexOfAny('M', 'B'), text.IndexOf('Y'));
        return CellText.Fold(text) switch
        {
            "dayfirst" => new(DateOrder.DayFirst, true),
            "monthfirst" => new(DateOrder.MonthFirst, true),
            _ when month >= 0 && year >= 0 && year < month && (day < 0 || month < day) => new(DateOrder.YearFirst, day >= 0),
            _ when month >= 0 && month < year && day < year => new(
                day >= 0 && day < month ? DateOrder.DayFirst : DateOrder.MonthFirst,
                day >= 0
            ),
            _ => throw DccException.Malformed(
                "invalidOption",
                $"data.dateFormat is '{CellText.Clip(option)}'. Give a pattern such as dd/MM/yyyy, MM/dd/yyyy or yyMMdd.",
                "data.dateFormat"
            ),
        };
    }
}
