using DccService.Api.Input.Cells;
using DccService.Api.Input.Text;

namespace DccService.Api.Input.Tables;

/// <summary>What most cells of a column are.</summary>
internal enum Role
{
    Empty,
    Number,
    Date,
    Time,
    Text,
}

/// <summary>A column of a grid, as a sample of its cells shows it.</summary>
/// <param name="Index">Its place, from 0.</param>
/// <param name="Role">What it holds.</param>
/// <param name="Sample">Some rows, in order, in which it holds that.</param>
internal sealed record Column(int Index, Role Role, int[] Sample)
{
    private const int RowsSampled = 48;
    private const int RowsAboveData = 60;

    /// <summary>Its heading; empty if it has none.</summary>
    public string Heading { get; init; } = "";

    /// <summary>Under two rows of headings, the instrument that the other row names.</summary>
    public string Instrument { get; init; } = "";

    public string Title => $"{Instrument} {Heading}".Trim() is { Length: > 0 } title ? title : $"column {Index + 1}";

    public static Column[] Survey(Grid grid)
    {
        var cells = Enumerable.Range(0, grid.Width).Select(_ => new List<(int Row, Role Role)>()).ToArray();
        var wanted = Array.ConvertAll(cells, _ => true);
        foreach (var row in Sampling.Spread(grid.Rows, RowsSampled))
        {
            Add(row);
        }

        // A sample can miss all of an asset that was listed for a short time.
        wanted = Array.ConvertAll(cells, found => found.Count == 0);
        for (var row = wanted.Contains(true) ? 0 : grid.Rows; row < grid.Rows; row++)
        {
            Add(row);
        }

        return
        [
            .. cells.Select(
                (found, index) =>
                {
                    var role = found.CountBy(cell => cell.Role).OrderBy(count => (-count.Value, count.Key)).FirstOrDefault().Key;
                    return new Column(index, role, [.. found.Where(cell => cell.Role == role).Select(cell => cell.Row)]);
                }
            ),
        ];

        void Add(int row)
        {
            bool? isData = null;
            for (int column = 0, count = grid.Count(row); column < count; column++)
            {
                if (
                    wanted[column]
                    && RoleOf(grid[row, column]) is not Role.Empty and var role
                    && (isData ??= HasValue(grid, row))
                )
                {
                    cells[column].Add((row, role));
                    wanted[column] = cells[column].Count < RowsSampled;
                }
            }
        }
    }

    public static Role RoleOf(ReadOnlySpan<byte> cell) =>
        cell.IsEmpty ? Role.Empty
        : NumberCell.IsNumber(cell) ? Role.Number
        : NumberCell.IsMissing(cell) ? Role.Empty
        : DateText.TryParse(cell, out _) ? Role.Date
        : DateText.TimeOfDay(cell) is not null ? Role.Time
        : Role.Text;

    public bool IsCalled(string name) =>
        name.Equals(Heading, StringComparison.OrdinalIgnoreCase) || name.Equals(Title, StringComparison.OrdinalIgnoreCase);

    public bool HoldsIntegers(Grid grid) => Role == Role.Number && Sample.All(row => NumberCell.IsInteger(grid[row, Index]));

    public double[] SampledNumbers(Grid grid) =>
        Array.ConvertAll(Sample, row => NumberCell.TryParse(grid[row, Index], out var value) ? value : double.NaN);

    /// <summary>A cell near the top that is such a word. It serves before the headings are found.</summary>
    public string? FindWord(Grid grid, Func<string, bool> isWord) =>
        Enumerable
            .Range(0, Math.Min(grid.Rows, RowsAboveData))
            .Where(row => grid[row, Index] is [> (byte)'9', ..])
            .Select(row => grid.Text(row, Index))
            .FirstOrDefault(isWord);

    public bool IsHeaded(Grid grid, Func<string, bool> isWord) => FindWord(grid, isWord) is not null;

    private static bool HasValue(Grid grid, int row) =>
        Enumerable.Range(0, grid.Count(row)).Any(column => RoleOf(grid[row, column]) is Role.Number or Role.Date);
}
