using System.Text.Json;
using DccService.Api.Input.Cells;

namespace DccService.Api.Input;

/// <summary>Parses a JSON array of rows straight into columns. The binder has already found its syntax valid.</summary>
internal static class JsonRows
{
    /// <summary>The columns, or null if there is no row.</summary>
    public static double[][]? Columns(ReadOnlySpan<byte> json, string field, IReadOnlyList<string>? assets, Limits limits)
    {
        var at = 1;
        if (Peek(json, ref at) == ']')
        {
            return null;
        }

        // Brackets and commas give the size of a regular table before any memory is spent; an irregular one is refused below.
        var rows = json.Count((byte)'[') - 1;
        var width = json[at] == '[' ? json[..json.IndexOf((byte)']')].Count((byte)',') + 1 : throw NotARow(field, 0);
        limits.CheckAssets(width);
        limits.CheckPeriods(rows);
        limits.CheckValuesIn(json.Count((byte)',') + 1);
        width = assets?.Count ?? width;
        limits.CheckAssets(width);
        limits.CheckValuesIn((long)rows * width);

        var columns = new double[width][];
        for (var i = 0; i < width; i++)
        {
            columns[i] = GC.AllocateUninitializedArray<double>(rows);
        }

        for (var row = 0; at < json.Length; row++)
        {
            if (Peek(json, ref at) != '[')
            {
                throw NotARow(field, row);
            }

            at++;
            var count = 0;
            for (; Peek(json, ref at) != ']'; count++)
            {
                var length = PlainNumber.Read(json[at..], DecimalMark.Point, out var value);
                if (length == 0 || !double.IsFinite(value))
                {
                    (length, value) =
                        json[at] == 'n' ? ("null".Length, double.NaN) : throw NotANumber(json[at..], field, row, count, assets);
                }

                if (count < width)
                {
                    columns[count][row] = value;
                }

                at += length;
                at = Peek(json, ref at) == ',' ? at + 1 : at;
            }

            if (count != width)
            {
                var expected =
                    assets is not null ? $", and data.assets names {width}"
                    : row > 0 ? $", and the first has {width}"
                    : "";
                throw DccException.Malformed(
                    "raggedRows",
                    $"Row {row + 1} of {field} has {count} values{expected}. "
                        + "Give a row per period with a value per asset, and null where one is missing.",
                    field
                );
            }

            at++;
            at = Peek(json, ref at) == ',' ? at + 1 : json.Length;
        }

        return columns;
    }

    /// <summary>Moves past white space, and gives the byte after it.</summary>
    private static byte Peek(ReadOnlySpan<byte> json, ref int at)
    {
        while (json[at] <= ' ')
        {
            at++;
        }

        return json[at];
    }

    private static DccException NotARow(string field, int row) =>
        DccException.Malformed(
            "raggedRows",
            $"Row {row + 1} of {field} is not an array. Give a row per period with a "
                + "value per asset: [[0.01], [-0.02]] for one asset.",
            field
        );

    private static DccException NotANumber(
        ReadOnlySpan<byte> rest,
        string field,
        int row,
        int column,
        IReadOnlyList<string>? assets
    )
    {
        var reader = new Utf8JsonReader(rest, new JsonReaderOptions { AllowMultipleValues = true });
        reader.Read();
        var found = reader.TokenType switch
        {
            JsonTokenType.String => $"the text \"{CellText.Of(reader.ValueSpan)}\"",
            JsonTokenType.StartArray => "an array",
            JsonTokenType.StartObject => "an object",
            _ => CellText.Of(reader.ValueSpan),
        };
        var asset = column < assets?.Count ? $" ('{assets[column]}')" : "";
        return DccException.Malformed(
            "notANumber",
            $"Row {row + 1}, column {column + 1}{asset} of {field} is {found}. "
                + "Give a finite number, or null where it is missing.",
            field
        );
    }
}
