using System.Text;
using DccService.Api.Input.Cells;

namespace DccService.Api.Input.Tables;

/// <summary>A heading taken apart: "AAPL.Adjusted" is the adjusted close of AAPL.</summary>
/// <param name="Instrument">What is left without the field's word.</param>
/// <param name="Field">What that word means.</param>
/// <param name="IsSure">False where the word is short enough to be a ticker, as LOW, OPEN, C and RET are.</param>
internal readonly record struct FieldName(string Instrument, Field Field, bool IsSure)
{
    private const int LongestTicker = 4;
    private const int LongestWord = 40;

    /// <summary>Whether the column can stand for the instrument.</summary>
    public bool IsValue => Field <= Field.Bid;

    public static FieldName Of(Column column) =>
        column.Instrument == "" ? Of(column.Heading)
        : Of(column.Heading) is { Instrument: "" } name ? name with { Instrument = column.Instrument }
        : new FieldName(column.Instrument, Field.None, false);

    public static FieldName Of(string heading)
    {
        heading = heading is [>= '1' and <= '9', '.', ' ', .. var unnumbered] ? unnumbered : heading;
        if (Named("", heading) is { } whole)
        {
            return whole;
        }

        // The longest word at either end wins: "AAPL Adj Close" is not the close of "AAPL Adj".
        var (best, longest) = (new FieldName(heading, Field.None, false), 1);
        for (var cut = 1; cut < heading.Length; cut++)
        {
            var startsWord = heading.AsSpan(cut) is [>= 'A' and <= 'Z', >= 'a' and <= 'z', ..]; // AAPLClose
            if ((char.IsLetterOrDigit(heading[cut]) && !startsWord) || !char.IsLetterOrDigit(heading[cut - 1]))
            {
                continue;
            }

            foreach (var (instrument, word) in new[] { (heading[..cut], heading[cut..]), (heading[cut..], heading[..cut]) })
            {
                if (
                    word.Length <= LongestWord
                    && CellText.Fold(word).Length is var length
                    && length > longest
                    && Named(instrument, word) is { } name
                )
                {
                    (best, longest) = (name, length);
                }
            }
        }

        return best;
    }

    private static FieldName? Named(string instrument, string word) =>
        Vocabulary.FieldOf(word) is not Field.None and var field
            ? new FieldName(
                instrument.AsSpan().Trim(" _.,:;-|/()[]'\"").ToString(),
                field,
                CellText.Fold(word).Length > LongestTicker || !Ascii.IsValid(word)
            )
            : null;
}
