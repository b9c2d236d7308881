namespace DccService.Benchmarks.Harness;

/// <summary>
/// A Markdown table, printed row by row, and the forms of its cells. A null figure is one whose peer is absent.
/// </summary>
internal sealed class Table
{
    private const string Absent = "–";

    private readonly int _columns;

    public Table(params string[] headings)
    {
        _columns = headings.Length;
        Console.WriteLine();
        Row(headings);
        Console.WriteLine($"|{string.Concat(Enumerable.Repeat("---|", _columns))}");
    }

    public static string Time(double? seconds) =>
        seconds switch
        {
            null => Absent,
            < 1e-3 => $"{Number(seconds * 1e6)} µs",
            < 1 => $"{Number(seconds * 1e3)} ms",
            _ => $"{Number(seconds)} s",
        };

    public static string Memory(double bytes) => $"{Number(bytes / 1e6)} MB";

    public static string Times(double? ratio) => ratio is null ? Absent : $"{Number(ratio)}×";

    /// <summary>Three significant digits, or all those before the point.</summary>
    public static string Number(double? value) =>
        value switch
        {
            null => Absent,
            0 => "0",
            { } x => x.ToString($"N{Math.Clamp(2 - (int)Math.Floor(Math.Log10(Math.Abs(x))), 0, 9)}", null),
        };

    /// <summary>A target and whether the figure meets it. The form is that of a ratio unless another is given.</summary>
    public static string AtLeast(double? figure, double target, Func<double, string>? form = null) =>
        Verdict($"≥ {form?.Invoke(target) ?? $"{target:0.##}×"}", figure is null ? null : figure >= target);

    public static string AtMost(double? figure, double target, Func<double, string>? form = null) =>
        Verdict($"≤ {form?.Invoke(target) ?? $"{target:0.##}×"}", figure is null ? null : figure <= target);

    public static string Verdict(string target, bool? met) =>
        $"{target}: {met switch { true => "met", false => "**missed**", null => "not measured" }}";

    /// <summary>Cells left out at the end stay empty.</summary>
    public void Row(params string[] cells) =>
        Console.WriteLine($"| {string.Join(" | ", cells.Concat(Enumerable.Repeat("", _columns - cells.Length)))} |");
}
