using System.Text;
using DccService.Api.Input.Cells;

namespace DccService.Api.Input.Text;

/// <summary>Splits a text at the delimiter that leaves the most of it in numbers and dates.</summary>
internal static class Delimiters
{
    private const int HeadLines = 200;
    private const int HeadBytes = 1 << 20;
    private const int RowsScored = 24;
    private const int CellsScored = 16;

    /// <summary>Ties go to the earlier: a decimal comma is commoner than a semicolon inside a cell.</summary>
    private static ReadOnlySpan<byte> Candidates => "\t;|, "u8;

    public static Grid Split(ReadOnlyMemory<byte> text, ReadContext context)
    {
        var delimiter = Declared(text.Span.TrimStart((byte)'"')) ?? Choose(Head(text), context);
        context.File = context.File with { Delimiter = delimiter == Grid.NoDelimiter ? null : ((char)delimiter).ToString() };
        return new Grid(text, delimiter, context.Limits);
    }

    /// <summary>A spreadsheet that does not know a file's delimiter keeps each whole line in its first column.</summary>
    public static Grid SplitAgain(Grid grid, ReadContext context)
    {
        var rows = Enumerable.Range(0, grid.Rows);
        if (
            grid.Width != 1
            || !rows.Any(row => grid[row, 0].ContainsAny(Candidates))
            || rows.Any(row => NumberCell.IsNumber(grid[row, 0]))
        )
        {
            return grid;
        }

        var lines = new GridWriter(context.Limits);
        foreach (var row in rows)
        {
            lines.Add(grid[row, 0].IndexOf("\"\""u8) < 0 ? grid[row, 0] : Undoubled(grid[row, 0]));
            lines.EndRow();
        }

        return Split(lines.ToText(), context);

        static byte[] Undoubled(ReadOnlySpan<byte> cell) =>
            Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(cell).Replace("\"\"", "\"", StringComparison.Ordinal));
    }

    private static byte? Declared(ReadOnlySpan<byte> text) =>
        text is [_, _, _, _, < 127 and not ((byte)'\r' or (byte)'"'), ..] && Ascii.EqualsIgnoreCase(text[..4], "sep="u8)
            ? text[4]
            : null;

    private static ReadOnlyMemory<byte> Head(ReadOnlyMemory<byte> text)
    {
        var head = text.Span[..Math.Min(text.Length, HeadBytes)];
        var (end, lines) = (0, 0);
        while (lines < HeadLines && head[end..].IndexOfAny("\r\n"u8) is var length and >= 0)
        {
            (end, lines) = (end + length + 1, lines + (length > 0 ? 1 : 0));
        }

        return text[..(lines < HeadLines ? head.Length : end)];
    }

    private static byte Choose(ReadOnlyMemory<byte> head, ReadContext context)
    {
        var lines = new Grid(head, Grid.NoDelimiter, context.Limits);
        var (best, bestScore) = (Grid.NoDelimiter, 0.0);
        foreach (var candidate in Candidates)
        {
            if (
                head.Span.Contains(candidate)
                && Score(new Grid(head, candidate, context.Limits), 2) is var score
                && score > bestScore
            )
            {
                (best, bestScore) = (candidate, score);
            }
        }

        var unsplit = Score(lines, 1);
        if (best == Grid.NoDelimiter || Math.Abs(unsplit - bestScore) > 0.5)
        {
            return unsplit > bestScore ? Grid.NoDelimiter : best;
        }

        // "1628,75" is one number or two. The heading tells, or else the caller.
        var firstNumber = Enumerable.Range(0, lines.Rows).FirstOrDefault(row => NumberCell.IsNumber(lines[row, 0]), -1);
        if (firstNumber != 0)
        {
            return firstNumber < 0 || lines[firstNumber - 1, 0].Contains(best) ? best : Grid.NoDelimiter;
        }

        var mark = DecimalMark.Given(context.Options.Decimal);
        if (mark is null)
        {
            context.Warn(
                "decimalGuessed",
                $"Lines such as '{lines.Text(0, 0)}' were read as one number each. If they hold several, add a row of names."
            );
        }

        return mark == DecimalMark.Point ? best : Grid.NoDelimiter;
    }

    /// <summary>The sum over some rows of the share of their bytes that stand in numbers and dates.</summary>
    private static double Score(Grid grid, int fewestCells)
    {
        var score = 0.0;
        foreach (var row in Sampling.Spread(grid.Rows, RowsScored).Where(row => grid.Count(row) >= fewestCells))
        {
            var (understood, all) = (0, 0);
            for (var column = 0; column < Math.Min(grid.Count(row), CellsScored); column++)
            {
                var cell = grid[row, column];
                var isValue = NumberCell.IsNumber(cell) || DateText.TryParse(cell, out _) || DateText.TimeOfDay(cell) is not null;
                understood += isValue ? cell.Length : 0;
                all += isValue || !NumberCell.IsMissing(cell) ? cell.Length : 0;
            }

            score += (double)understood / Math.Max(all, 1);
        }

        return score;
    }
}
