using System.Text;

namespace DccService.Api.Input.Cells;

/// <summary>A cell as text: for names, for messages, and for looking words up.</summary>
internal static class CellText
{
    private const int Longest = 200;
    private const string Accented = "àáâãäåąçćčďèéêëęěğìíîïıłñńňòóôõöøőřśšşťùúûüůűýźżž";
    private const string Unaccented = "aaaaaaacccdeeeeeegiiiiilnnnooooooorssstuuuuuuyzzz";

    /// <summary>The text on one line, cut short if it is very long.</summary>
    public static string Of(ReadOnlySpan<byte> cell) =>
        Clip(Encoding.UTF8.GetString(cell[..Math.Min(cell.Length, 4 * Longest)]))
            .Replace("\"\"", "\"", StringComparison.Ordinal)
            .ReplaceLineEndings(" ")
            .Trim()
            .Trim('\uFEFF', '\u200B');

    public static string Clip(string text, int longest = Longest) =>
        text.Length <= longest ? text : text[..(char.IsLowSurrogate(text[longest]) ? longest - 1 : longest)] + "…";

    /// <summary>Only the letters and digits, in lower case and without accents: "Adj. Close*" gives "adjclose".</summary>
    public static string Fold(ReadOnlySpan<char> text)
    {
        var folded = new StringBuilder(text.Length);
        foreach (var character in text)
        {
            if (char.IsLetterOrDigit(character))
            {
                var lower = char.ToLowerInvariant(character);
                folded.Append(lower > 127 && Accented.IndexOf(lower) is var at and >= 0 ? Unaccented[at] : lower);
            }
        }

        return folded.ToString();
    }
}
