namespace DccService.Api.Input.Cells;

/// <summary>The names of the months, and their abbreviations, in the languages that spreadsheets are most often set to.</summary>
internal static class Months
{
    private static readonly string[] Calendars =
    [
        "january february march april may june july august september october november december",
        "januar februar marz april mai juni juli august september oktober november dezember",
        "janner feber mrz april maj juni juli augusti september oktober november desember",
        "januari februari maart april mei juni juli augustus september oktober november december",
        "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
        "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
        "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
        "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
        "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
        "январь февраль mrt апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    ];

    private static readonly Dictionary<string, int> ByPrefix = Calendars
        .SelectMany(calendar => calendar.Split(' ').Index())
        .SelectMany(month => Enumerable.Range(3, month.Item.Length - 2).Select(length => (month.Item[..length], month.Index + 1)))
        .Distinct()
        .GroupBy(prefix => prefix.Item1, prefix => prefix.Item2)
        .Where(months => months.Count() == 1)
        .ToDictionary(months => months.Key, months => months.Single());

    /// <summary>From 1, for a folded word.</summary>
    public static int? Number(string word) => ByPrefix.TryGetValue(word, out var month) ? month : null;
}
