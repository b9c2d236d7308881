namespace DccService.Api.Input.Cells;

/// <summary>Dates written as one number. The count of its digits tells which way.</summary>
internal static class DateNumber
{
    private static readonly DateTime SerialEpoch = new(1899, 12, 30);

    /// <summary>The digits before any decimal mark.</summary>
    public static int Digits(ReadOnlySpan<byte> cell) =>
        cell.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is var end and >= 0 ? end : cell.Length;

    public static bool TryParse(ReadOnlySpan<byte> cell, DateFormat? format, out DateCell date)
    {
        date = default;
        var digits = Digits(cell);
        if (digits < 4 || !long.TryParse(cell[..digits], out var whole))
        {
            return false;
        }

        double number = whole;
        if (
            digits < cell.Length
            && !(
                PlainNumber.TryParse(cell, DecimalMark.Point, out number)
                || PlainNumber.TryParse(cell, DecimalMark.Comma, out number)
            )
        )
        {
            return false;
        }

        var yearFirst = format is null or { Order: DateOrder.YearFirst };
        DateCell? found = digits switch
        {
            _ when Math.Abs(number - whole) >= 1 || number < whole => null,
            5 => DateCell.Of(SerialEpoch.AddSeconds(Math.Round(number * TimeSpan.SecondsPerDay))), // a spreadsheet's serial
            9 or 10 => DateCell.Of(DateTime.UnixEpoch.AddSeconds(number)),
            _ when number != whole => null,
            4 => new DateCell((short)whole, 1, 1),
            6 when format is { HasDay: true } => Split(whole, 100, 100, DateForm.ShortYear),
            6 => yearFirst ? Compact(whole * 100 + 1) : new DateCell((short)(whole % 10_000), (short)(whole / 10_000), 1),
            7 or 8 when !yearFirst => Split(whole, 100, 10_000, DateForm.YearLast),
            8 => Compact(whole),
            12 when whole / 100_000_000 is >= 1900 and < 2100 => WithTime(whole * 100),
            12 or 13 => DateCell.Of(DateTime.UnixEpoch.AddMilliseconds(whole)),
            14 => WithTime(whole),
            16 => DateCell.Of(DateTime.UnixEpoch.AddTicks(whole * TimeSpan.TicksPerMicrosecond)),
            18 or 19 => DateCell.Of(DateTime.UnixEpoch.AddTicks(whole / TimeSpan.NanosecondsPerTick)),
            _ => null,
        };
        date = found.GetValueOrDefault();
        return found is { IsPossible: true } && (date.Form != DateForm.Settled || date.First is >= 1700 and < 2200);
    }

    /// <summary>yyyymmdd.</summary>
    public static DateCell Compact(long number) => Split(number, 100, 100, DateForm.Settled);

    /// <summary>The ticks of hhmmss, or null if the clock shows no such time.</summary>
    public static long? CompactTime(long number) =>
        number is >= 0 and <= 240_000 && number / 100 % 100 < 60 && number % 100 < 60
            ? new TimeSpan((int)(number / 10_000), (int)(number / 100 % 100), (int)(number % 100)).Ticks
            : null;

    private static DateCell? WithTime(long number) =>
        CompactTime(number % 1_000_000) is { } time ? Compact(number / 1_000_000) with { Time = time } : null;

    private static DateCell Split(long number, int second, int third, DateForm form) =>
        new((short)(number / third / second), (short)(number / third % second), (short)(number % third), form);
}
