using System.Globalization;
using System.Text;

namespace DccService.Api.Tests.Input;

/// <summary>A random table in a random dialect, and what it holds.</summary>
internal sealed class RandomFile
{
    private readonly Random random;

    public RandomFile(int seed)
    {
        random = new Random(seed);
        var (rows, start, isPrices) = (random.Next(30, 70), random.Next(1500), Chance());
        string[] tickers = ["LOW", "OPEN", "C", "V", "PX", "RET", "BRK.B", "^GSPC", "Nestlé", "HIGH", "EURUSD=X", "NA", "DAY"];
        random.Shuffle(tickers);
        Assets = tickers[..random.Next(1, 7)];
        double[][] values = [.. Assets.Select(_ => Series(rows, isPrices))];
        Returns = isPrices ? [.. values.Select(prices => prices.Zip(prices[1..], (a, b) => Math.Log(b / a)).ToArray())] : values;

        var delimiter = Pick(",", ";", "\t", "|", "  ");
        var format = new NumberFormatInfo { NegativeSign = Pick("-", "-", "\u2212"), NumberNegativePattern = Pick(1, 1, 0) };
        (format.NumberDecimalSeparator, format.NumberGroupSeparator) = Pick(
            (".", ""),
            (".", ","),
            (".", "'"),
            (",", ""),
            (",", "."),
            (",", " ")
        );
        var dateFormat = Pick(
            null,
            "yyyy-MM-dd",
            "dd/MM/yyyy",
            "M/d/yy",
            "d.M.yyyy",
            "yyyyMMdd",
            "MMM d, yyyy",
            "dd-MMM-yy",
            "s"
        );
        Dates = dateFormat is null ? null : [.. Enumerable.Range(start, rows).Skip(isPrices ? 1 : 0).Select(t => Market.Day(t))];

        var order = Enumerable.Range(0, rows);
        order = Dates is not null && Chance() ? order.Reverse() : order;
        string Number(int asset, int t) => values[asset][t].ToString("N4", format);
        string[] Date(int t) => dateFormat is null ? [] : [Market.Day(start + t, dateFormat)];
        var assets = Enumerable.Range(0, Assets.Length);
        List<string[]> table =
            Dates is not null && random.Next(4) == 0
                ?
                [
                    ["Date", "Symbol", "Value"],
                    .. from t in order from i in assets select (string[])[.. Date(t), Assets[i], Number(i, t)],
                ]
                :
                [
                    [.. Date(0).Select(_ => "Date"), .. Assets],
                    .. order.Select(string[] (t) => [.. Date(t), .. assets.Select(i => Number(i, t))]),
                ];
        if (delimiter != "  " && random.Next(4) == 0)
        {
            table = [.. table.Select(string[] (row, t) => [t == 0 ? "" : $"{t - 1}", .. row])];
        }

        var quoteAll = random.Next(4) == 0;
        string Cell(string text) => quoteAll || text.Contains(delimiter[0]) ? $"\"{text}\"" : text;
        var trailer = random.Next(4) == 0 ? delimiter : "";
        var lines = table.Select(row => string.Join(delimiter, row.Select(Cell)) + trailer);
        Text = (
            Pick("", "", "Daily figures\n\n", "# Saved 2024-03-01\n")
            + string.Join('\n', lines)
            + Pick("", "\n", "\n\nAll rights reserved\n")
        ).Replace("\n", Pick("\n", "\r\n", "\r"));
        var encoding = Pick(Encoding.UTF8, Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode);
        Bytes = [.. Chance() ? encoding.GetPreamble() : [], .. encoding.GetBytes(Text)];
    }

    public string[] Assets { get; }

    public string[]? Dates { get; }

    public double[][] Returns { get; }

    public string Text { get; }

    public byte[] Bytes { get; }

    private double[] Series(int rows, bool isPrices)
    {
        var level = Math.Exp(10 * random.NextDouble());
        return
        [
            .. Enumerable
                .Range(0, rows)
                .Select(_ => 0.06 * (random.NextDouble() - 0.5))
                .Select(move => Math.Round(isPrices ? level *= 1 + move : 100 * move, 4) + 0.0),
        ];
    }

    private bool Chance() => random.Next(2) == 0;

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
