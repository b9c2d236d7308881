using System.Globalization;

namespace DccService.Api.Input.Cells;

/// <summary>A sign, digits, a decimal mark and an exponent: nearly every cell of every file, so this is the hot loop.</summary>
internal static class PlainNumber
{
    private const int MostDigits = 19;
    private const ulong LargestExactInteger = 1UL << 53;

    private static readonly NumberFormatInfo DecimalComma = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." };

    private static ReadOnlySpan<double> ExactPowers =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    public static bool TryParse(ReadOnlySpan<byte> text, byte mark, out double value) =>
        Read(text, mark, out value) == text.Length && !text.IsEmpty;

    /// <summary>The length of the number at the start of the text, or 0 if there is none.</summary>
    public static int Read(ReadOnlySpan<byte> text, byte mark, out double value)
    {
        var start = text is [(byte)'-' or (byte)'+', ..] ? 1 : 0;
        var (mantissa, at, decimals) = (0UL, start, 0);
        var digits = ReadDigits(text, ref at, ref mantissa);
        if (at < text.Length && text[at] == mark)
        {
            at++;
            digits += decimals = ReadDigits(text, ref at, ref mantissa);
        }

        if (digits is 0 or > MostDigits || mantissa > LargestExactInteger || (at < text.Length && (text[at] | 0x20) == 'e'))
        {
            return ReadInFull(text, at, mark, out value);
        }

        // Both operands are exact, so the quotient is correctly rounded (Clinger, 1990).
        value = (long)mantissa / ExactPowers[decimals];
        value = text[0] == '-' ? -value : value;
        return at;
    }

    private static int ReadDigits(ReadOnlySpan<byte> text, ref int at, ref ulong number)
    {
        var start = at;
        for (; (uint)at < (uint)text.Length && (uint)(text[at] - '0') is var digit and <= 9; at++)
        {
            number = number * 10 + digit;
        }

        return at - start;
    }

    private static int ReadInFull(ReadOnlySpan<byte> text, int end, byte mark, out double value)
    {
        if (text[end..] is [(byte)'e' or (byte)'E', _, ..])
        {
            var exponent = 0UL;
            end += text[end + 1] is (byte)'-' or (byte)'+' ? 2 : 1;
            ReadDigits(text, ref end, ref exponent);
        }

        var format = mark == ',' ? DecimalComma : NumberFormatInfo.InvariantInfo;
        return double.TryParse(text[..end], NumberStyles.Float, format, out value) ? end : 0;
    }
}
