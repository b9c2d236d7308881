using DccService.Api.Input.Cells;
using DccService.Api.Input.Text;

namespace DccService.Api.Input.Tables;

/// <summary>Columns of numbers that measure nothing: row numbers, a time axis, an instrument's code.</summary>
internal static class Counters
{
    public static bool Includes(Layout layout, Column column)
    {
        var (grid, heading) = (layout.Grid, column.Heading);
        var isAtEdge = column.Index <= 1 || column.Index == layout.Columns.Length - 1;
        if (layout.Dates.Length > 0 && Vocabulary.IsCalendarPart(heading) && column.HoldsIntegers(grid))
        {
            return true;
        }

        if (column.Role != Role.Number || !(isAtEdge || Vocabulary.IsCounter(heading) || Vocabulary.IsIdentifier(heading)))
        {
            return false;
        }

        var rows = Sampling.Spread(layout.Rows.Count, 48).Select(k => layout.Rows[k]);
        column = column with { Sample = [.. rows.Where(row => !grid[row, column.Index].IsEmpty)] };
        var numbers = column.SampledNumbers(grid);
        var isIndex = layout.HasHeadings && column.Index <= 1 && CellText.Fold(heading) is "" or "unnamed0";
        var isCode = Vocabulary.IsIdentifier(heading) && 2 * numbers.Distinct().Count() <= numbers.Length + 1;
        return ((isIndex || isCode) && column.HoldsIntegers(grid))
            || (numbers.Length >= 10 && Vocabulary.IsCounter(heading) && Rises(grid, column))
            || (numbers.Length >= 8 && StepsEvenly(numbers, column.Sample));
    }

    /// <summary>Whether the column holds whole numbers that only go up, or only down.</summary>
    public static bool Rises(Grid grid, Column column)
    {
        var numbers = column.SampledNumbers(grid);
        return column.HoldsIntegers(grid)
            && numbers.Zip(numbers.Skip(1), (a, b) => b.CompareTo(a)).Distinct().ToList() is [] or [not 0];
    }

    /// <summary>As 1, 2, 3 do, or the decimal years of a time series.</summary>
    private static bool StepsEvenly(double[] numbers, int[] rows)
    {
        var step = (numbers[^1] - numbers[0]) / (rows[^1] - rows[0]);
        return numbers
            .Zip(rows, (number, row) => number - numbers[0] - step * (row - rows[0]))
            .All(off => Math.Abs(off) < 0.3 * Math.Abs(step));
    }
}
