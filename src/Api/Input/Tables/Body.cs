using DccService.Api.Input.Cells;
using DccService.Api.Input.Text;

namespace DccService.Api.Input.Tables;

/// <summary>Tells a grid's rows of data from its titles, headings, footers and further tables.</summary>
internal sealed class Body
{
    private const int PreambleCompared = 60;

    private readonly Grid grid;
    private readonly Column[] values;
    private readonly DateColumn[] dates;
    private readonly ReadContext context;
    private readonly List<int> skipped = [];

    public Body(Grid grid, Column[] values, DateColumn[] dates, ReadContext context)
    {
        (this.grid, this.values, this.dates, this.context) = (grid, values, dates, context);
        if (dates.Length > 0)
        {
            FindDated();
        }
        else
        {
            FindUndated();
        }

        if (skipped.Count > 0)
        {
            var more = skipped.Count > 1 ? $", like {skipped.Count - 1} more," : "";
            context.Warn("rowsIgnored", $"{Quote(skipped.Min())}{more} is no row of the table and was left out.");
        }
    }

    public List<int> Rows { get; } = [];

    /// <summary>The row below the headings.</summary>
    public int Top { get; private set; }

    private void FindDated()
    {
        for (var row = 0; row < grid.Rows;)
        {
            if (IsDated(row))
            {
                Top = Rows.Count == 0 ? row : Top;
                Rows.Add(row++);
                continue;
            }

            var start = row;
            do
            {
                row++;
            } while (row < grid.Rows && !IsDated(row));

            if (Rows.Count > 0 && !GoesOnAfter(start, row))
            {
                break;
            }
        }

        for (; Rows.Count > 0 && Top > 0 && IsStray(Top - 1); Top--)
        {
            Skip(Top - 1);
        }
    }

    /// <summary>Deals with rows that have no date, and says whether the table continues below them.</summary>
    private bool GoesOnAfter(int start, int end)
    {
        var rows = Enumerable.Range(start, end - start).ToList();
        var heading = rows.FindIndex(IsHeading);
        if (heading >= 0 && Rows.Count <= 2 && grid.Rows - end > Rows.Count && !Repeats(rows[heading]))
        {
            Rows.Clear(); // they were a dated title, and these are the headings
            return true;
        }

        var isLast = end == grid.Rows;
        var isAnother =
            heading >= 0
            && (
                isLast
                    ? rows.Skip(heading).Count(HasNumber) > 3
                    : !rows.TrueForAll(Repeats)
                        && (StartsAgain(end) || (values.Length > 1 && !rows.Where(IsHeading).Any(Repeats)))
            );
        if (isAnother)
        {
            context.Warn(
                "tablesIgnored",
                $"Only the first table, which ends on line {grid.Line(Rows[^1])}, was read. To use another, send it on its own."
            );
        }

        if (isLast || isAnother)
        {
            rows.Take(heading < 0 ? rows.Count : heading).Where(HasNumber).ToList().ForEach(Skip);
            return false;
        }

        foreach (var row in rows.Where(row => !Repeats(row)))
        {
            skipped.Add(!HasNumber(row) || Vocabulary.IsSummary(Label(row)) ? row : throw NoDate(row));
        }

        return true;
    }

    private void FindUndated()
    {
        bool IsFirst(int row) =>
            HasNumber(row)
            && Count(row, Role.Text) + Count(row, Role.Date) == 0
            && (row + 1 == grid.Rows || !IsHeading(row + 1) || (row > 0 && IsHeading(row - 1)));

        var rows = Enumerable.Range(0, grid.Rows);
        Top = rows.Where(IsFirst).Concat(rows.Where(HasNumber)).FirstOrDefault(grid.Rows);
        if (Top == 0 && AreNumericNames())
        {
            context.Warn(
                "headerGuessed",
                $"{Quote(0)} was read as the names of the columns. If it holds data, put names above it."
            );
            Top = 1;
        }

        // A first row with a bad cell must be refused with the rest, not taken for the headings.
        while (
            Top > 0 && (HasFraction(Top - 1) || (Top > 1 && HasNumber(Top - 1) && IsHeading(Top - 2) && grid.Count(Top - 2) > 1))
        )
        {
            Top--;
        }

        var end = grid.Rows;
        for (; end > Top && (!HasNumber(end - 1) || Vocabulary.IsSummary(Label(end - 1))); end--)
        {
            if (HasNumber(end - 1) || grid.Count(end - 1) == grid.Width)
            {
                if (!HasNumber(end - 1) && Count(end - 1, Role.Text) == 0 && Column.RoleOf(grid[end - 1, 0]) == Role.Empty)
                {
                    break; // a period with every value missing
                }

                skipped.Add(end - 1);
            }
        }

        Rows.AddRange(Enumerable.Range(Top, end - Top).Where(row => !Repeats(row) && !grid.Source(row).StartsWith("# "u8)));
    }

    /// <summary>
    /// 0, 1, 2 as a data frame numbers its columns, or codes such as 7203 that are nothing like the values below.
    /// </summary>
    private bool AreNumericNames()
    {
        var named = Array.FindAll(values, column => !grid[0, column.Index].IsEmpty);
        if (grid.Rows < 3 || !named.All(column => NumberCell.IsInteger(grid[0, column.Index])))
        {
            return false;
        }

        double[] Numbers(int row) =>
            Array.ConvertAll(named, column => NumberCell.TryParse(grid[row, column.Index], out var value) ? value : 0);
        var (names, below) = (Numbers(0), Numbers(1));
        var counts = names[0] <= 1 && names.Index().All(name => name.Item == names[0] + name.Index);
        var codes = names.Zip(below).Count(pair => pair.First >= 1000 && !(Math.Abs(Math.Log(pair.Second / pair.First)) < 0.3));
        return (counts && (names.Length > 1 || (names[0] == 0 && below[0] > 1))) || 2 * codes > names.Length;
    }

    /// <summary>A date alone on its line is a title or a footer.</summary>
    private bool IsDated(int row)
    {
        for (var i = 0; i < dates.Length && dates[i].Index < grid.Count(row); i++)
        {
            if (dates[i].TryRead(row, out _))
            {
                return grid.Count(row) > 1;
            }
        }

        return false;
    }

    private bool IsHeading(int row) =>
        Count(row, Role.Text) is var words and > 0 && 2 * words >= ValuesIn(row).Count() && !HasFraction(row);

    /// <summary>A row of values whose date is missing or bad, as against a heading.</summary>
    private bool IsStray(int row) =>
        HasNumber(row)
        && Label(row) switch
        {
            [>= '0' and <= '9', ..] => true,
            var label => row > 0 && HasFraction(row) && !Vocabulary.IsDate(label),
        };

    /// <summary>
    /// Whether the row stands above the table too, as headings do on each page or after files are pasted together.
    /// </summary>
    private bool Repeats(int row)
    {
        var source = grid.Source(row);
        for (var above = Math.Max(0, Top - PreambleCompared); above < Top; above++)
        {
            if (source[(source.StartsWith("\uFEFF"u8) ? 3 : 0)..].SequenceEqual(grid.Source(above)))
            {
                return true;
            }
        }

        return false;
    }

    private bool StartsAgain(int row) => grid[row, dates[0].Index].SequenceEqual(grid[Rows[0], dates[0].Index]);

    private void Skip(int row) => skipped.Add(Label(row) is [>= '0' and <= '9', ..] ? throw NoDate(row) : row);

    private string Label(int row) => grid.Text(row, dates.Length > 0 ? dates[0].Index : 0);

    private IEnumerable<Column> ValuesIn(int row) => values.TakeWhile(column => column.Index < grid.Count(row));

    private int Count(int row, Role role) => ValuesIn(row).Count(column => Column.RoleOf(grid[row, column.Index]) == role);

    private bool HasNumber(int row) => ValuesIn(row).Any(column => NumberCell.IsNumber(grid[row, column.Index]));

    private bool HasFraction(int row) =>
        ValuesIn(row)
            .Any(column => NumberCell.IsNumber(grid[row, column.Index]) && !NumberCell.IsInteger(grid[row, column.Index]));

    private string Quote(int row) => $"Line {grid.Line(row)} ('{CellText.Clip(CellText.Of(grid.Source(row)), 60)}')";

    private DccException NoDate(int row) =>
        DccException.Malformed(
            "invalidDate",
            $"Line {grid.Line(row)} has values but "
                + $"{(Label(row) == "" ? "no date" : $"its date, '{Label(row)}', cannot be read")}. "
                + "Correct the date or remove the line.",
            "data"
        );
}
