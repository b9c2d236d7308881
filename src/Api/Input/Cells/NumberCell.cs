using System.Buffers;
using System.Globalization;
using System.Text;

namespace DccService.Api.Input.Cells;

/// <summary>Numbers as people and spreadsheets dress them, and the marks that stand for a missing one.</summary>
internal static class NumberCell
{
    private const int LongestText = 96;

    private static readonly SearchValues<char> GroupSeparators = SearchValues.Create(".,'’ \u00A0\u202F\u2009");

    private static readonly SearchValues<char> Fillers = SearchValues.Create(".-–—−#");

    private static readonly HashSet<string> MissingMarks = new(StringComparer.OrdinalIgnoreCase)
    {
        "NA",
        "N/A",
        "N.A.",
        "N.A",
        "<NA>",
        "NaN",
        "-NaN",
        "NaT",
        "null",
        "(null)",
        "\\N",
        "None",
        "nil",
        "missing",
        "?",
        "ND",
        "N/D",
        "N.D.",
        "NC",
        "N/V",
        "k.A.",
        "#NA",
        "#NV",
        "#I/T",
    };

    private static readonly HashSet<string> Currencies = new(StringComparer.OrdinalIgnoreCase)
    {
        "USD",
        "EUR",
        "GBP",
        "GBX",
        "JPY",
        "CHF",
        "CAD",
        "AUD",
        "NZD",
        "SEK",
        "NOK",
        "DKK",
        "PLN",
        "CZK",
        "HUF",
        "RUB",
        "TRY",
        "CNY",
        "RMB",
        "HKD",
        "SGD",
        "KRW",
        "INR",
        "BRL",
        "MXN",
        "ZAR",
        "kr",
        "kr.",
        "zł",
        "Kč",
        "Ft",
        "Fr.",
        "Rs",
        "Rs.",
        "TL",
        "円",
        "元",
        "p",
    };

    public static bool IsMissing(ReadOnlySpan<byte> cell)
    {
        if (
            cell.IsEmpty
            || cell.StartsWith("#N/"u8)
            || cell.StartsWith("$$ER"u8)
            || cell is [(byte)'#', .., (byte)'!' or (byte)'?']
        )
        {
            return true;
        }

        Span<char> buffer = stackalloc char[24];
        if (!Encoding.UTF8.TryGetChars(cell, buffer, out var length))
        {
            return false;
        }

        var text = buffer[..length].Trim();
        return !text.ContainsAnyExcept(Fillers) || MissingMarks.GetAlternateLookup<ReadOnlySpan<char>>().Contains(text);
    }

    /// <summary>The codes that data libraries write in place of a missing value.</summary>
    public static bool IsMissingCode(double value) => value < -99 && value is -99.99 or -999 or -999.99 or -9999 or -99999;

    public static bool IsCurrency(string text) => Currencies.Contains(text);

    /// <summary>Whether the cell is a number under either decimal mark.</summary>
    public static bool IsNumber(ReadOnlySpan<byte> cell) => TryParse(cell, out _);

    /// <summary>For sizing a table up, before its decimal mark is known.</summary>
    public static bool TryParse(ReadOnlySpan<byte> cell, out double value) =>
        TryParse(cell, (byte)'.', out value) || TryParse(cell, (byte)',', out value);

    public static bool IsInteger(ReadOnlySpan<byte> cell) =>
        !cell.IsEmpty && !cell.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    /// <summary>Infinity counts as a number, so that it is refused by name and never taken for a heading.</summary>
    public static bool TryParse(ReadOnlySpan<byte> cell, byte mark, out double value) =>
        PlainNumber.TryParse(cell, mark, out value) || TryParseDressed(cell, mark, out value);

    private static bool TryParseDressed(ReadOnlySpan<byte> cell, byte mark, out double value)
    {
        value = 0;
        Span<char> buffer = stackalloc char[LongestText];
        if (!Encoding.UTF8.TryGetChars(cell, buffer, out var length))
        {
            return false;
        }

        var text = buffer[..length];
        foreach (ref var character in text)
        {
            character = character switch
            {
                '−' or '–' or '‐' or '‑' => '-',
                >= '！' and <= '～' => (char)(character - '！' + '!'), // full-width forms
                _ => character,
            };
        }

        var (first, last) = (text.IndexOfAnyInRange('0', '9'), text.LastIndexOfAnyInRange('0', '9'));
        if (first < 0)
        {
            value = double.PositiveInfinity;
            return text.TrimStart("+-") is "inf" or "Inf" or "Infinity" or "infinity" or "∞";
        }

        first -= first > 0 && text[first - 1] == mark && (first == 1 || !char.IsLetter(text[first - 2])) ? 1 : 0;
        if (Sign(text[..first], text[(last + 1)..]) is not { } sign || !TryParseGrouped(text[first..(last + 1)], mark, out value))
        {
            return false;
        }

        value *= sign;
        return true;
    }

    /// <summary>±1, or null if what surrounds the digits is more than signs, brackets, a currency and a percent sign.</summary>
    private static int? Sign(ReadOnlySpan<char> before, ReadOnlySpan<char> after)
    {
        const string Padding = "+-()% '\u00A0\u202F\u200E\u200F";
        var (brackets, minuses) = (before.Count('('), before.Count('-') + after.Count('-'));
        var valid = IsUnit(before.Trim(Padding)) && IsUnit(after.Trim(Padding)) && brackets == after.Count(')') && minuses <= 1;
        return valid ? (brackets + minuses > 0 ? -1 : 1) : null;

        static bool IsUnit(ReadOnlySpan<char> text) =>
            text.IsEmpty
            || (text.Length <= 3 && char.GetUnicodeCategory(text[^1]) == UnicodeCategory.CurrencySymbol)
            || Currencies.GetAlternateLookup<ReadOnlySpan<char>>().Contains(text);
    }

    private static bool TryParseGrouped(ReadOnlySpan<char> text, byte mark, out double value)
    {
        value = 0;
        Span<byte> plain = stackalloc byte[LongestText];
        if (text.ContainsAny('e', 'E'))
        {
            // Nobody groups the digits before an exponent, so either mark is the decimal one.
            return Encoding.UTF8.TryGetBytes(text, plain, out var written)
                && PlainNumber.TryParse(plain[..written], (byte)(text.Contains(',') ? ',' : '.'), out value);
        }

        var whole = text.IndexOf((char)mark) is var markAt and >= 0 ? markAt : text.Length;
        var (length, group, groups) = (0, 0, 0);
        for (var at = 0; at < text.Length; at++)
        {
            if (at >= whole || !GroupSeparators.Contains(text[at]))
            {
                plain[length++] = char.IsAscii(text[at]) ? (byte)text[at] : (byte)'?';
                group += at < whole ? 1 : 0;
                continue;
            }

            // Groups of two before the last are the Indian way: 12,34,567.
            if (group > 3 || group < (groups == 0 ? 1 : 2) || text[0] == '0')
            {
                return false;
            }

            (group, groups) = (0, groups + 1);
        }

        return (groups == 0 || group == 3) && PlainNumber.TryParse(plain[..length], mark, out value);
    }
}
