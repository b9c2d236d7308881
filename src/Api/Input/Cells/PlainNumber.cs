using System.Globalization;
using System.Numerics;

namespace DccService.Api.Input.Cells;

/// <summary>A sign, digits, a decimal mark and an exponent: nearly every cell of every file, so this is the hot loop.</summary>
internal static class PlainNumber
{
    /// <summary>As many as always fit in 64 bits.</summary>
    private const int MostDigits = 19;
    private const ulong LargestExactInteger = 1UL << 53;

    private static readonly NumberFormatInfo DecimalComma = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." };
    private static readonly ulong[] PowersOfFive = [.. Enumerable.Range(0, 28).Select(power => (ulong)BigInteger.Pow(5, power))];

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    public static bool TryParse(ReadOnlySpan<byte> text, byte mark, out double value) =>
        Read(text, mark, out value) == text.Length && !text.IsEmpty;

    /// <summary>The length of the number at the start of the text, or 0 if there is none. It is correctly rounded.</summary>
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
            value = 0;
            return digits == 0 ? 0 : ReadLong(text, mark, at, mantissa, decimals, out value);
        }

        // Both operands are exact, so there is one rounding (Clinger, 1990).
        value = (long)mantissa / PowersOfTen[decimals];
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

    /// <summary>An exponent, or the seventeen digits with which programs write a double.</summary>
    private static int ReadLong(ReadOnlySpan<byte> text, byte mark, int end, ulong mantissa, int decimals, out double value)
    {
        var first = 0;
        while (first < end && text[first] is < (byte)'1' or > (byte)'9')
        {
            first++;
        }

        var fits = first < end && end - first - (first < end - decimals && decimals > 0 ? 1 : 0) <= MostDigits;
        if (text[end..] is [(byte)'e' or (byte)'E', var sign, ..])
        {
            var exponent = 0UL;
            end += sign is (byte)'-' or (byte)'+' ? 2 : 1;
            fits &= ReadDigits(text, ref end, ref exponent) is 1 or 2;
            decimals += sign == '-' ? (int)exponent : -(int)exponent;
        }

        if (!fits || (uint)decimals >= PowersOfFive.Length)
        {
            var format = mark == ',' ? DecimalComma : NumberFormatInfo.InvariantInfo;
            return double.TryParse(text[..end], NumberStyles.Float, format, out value) ? end : 0;
        }

        // m / 10^d = (m / 5^d) 2^−d. The quotient gets 62 or 63 bits, the last of them set if anything remains, and rounds once.
        var divisor = PowersOfFive[decimals];
        var shift = 62 + BitOperations.LeadingZeroCount(mantissa) - BitOperations.LeadingZeroCount(divisor);
        var (quotient, remainder) =
            shift < 0
                ? UInt128.DivRem(mantissa, (UInt128)divisor << -shift)
                : UInt128.DivRem((UInt128)mantissa << shift, divisor);
        value = Math.ScaleB((long)quotient | (remainder == 0 ? 0L : 1L), -shift - decimals) * (text[0] == '-' ? -1 : 1);
        return end;
    }
}
