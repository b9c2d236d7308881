using System.Text;
using static DccService.Api.Tests.Input.Market;

namespace DccService.Api.Tests.Input;

/// <summary>Encodings, delimiters, numbers, and what stands around a table.</summary>
public sealed class DialectTests(SharedServer server)
{
    private static readonly Dictionary<string, Func<string, byte[]>> Ways = new()
    {
        ["UTF-8 with a mark"] = text => Utf8("\uFEFF" + text),
        ["UTF-16 with a mark"] = text => Encoding.Unicode.GetBytes("\uFEFF" + text.Replace(',', '\t')),
        ["UTF-16 without"] = Encoding.BigEndianUnicode.GetBytes,
        ["code page"] = text => InCodePage(1252, "Schlußkurse\n" + text),
        ["CR LF"] = text => Utf8(text.Replace("\n", "\r\n")),
        ["CR"] = text => Utf8(text.Replace('\n', '\r')),
        ["spaces"] = text => Utf8(text.Replace(",", "   ")),
        ["padded"] = text => Utf8(text.Replace(",", " ,\t")),
        ["decimal commas"] = text => Utf8(text.Replace(',', ';').Replace('.', ',')),
        ["decimal commas and spaces"] = text => Utf8(text.Replace(',', ' ').Replace('.', ',')),
        ["sep="] = text => Utf8("sep=~\n" + text.Replace(',', '~')),
        ["quotes"] = text => Utf8('"' + text.TrimEnd().Replace(",", "\",\"").Replace("\n", "\"\n\"") + '"'),
        ["whole lines in quotes"] = text => Utf8('"' + text.TrimEnd().Replace("\n", "\"\n\"") + '"'),
        ["titles"] = text => Utf8("Closing prices, daily\nExported,2024-03-01\nRows,120\n\n" + text),
        ["groups and units"] = text => Utf8("Europe,,,\n" + text.Insert(text.IndexOf('\n'), "\n,(EUR),(CHF),(FRF)")),
        ["footer"] = text => Utf8(text + "\nAverage,1.5,2.5,3.5\nSource: an exchange\n"),
        ["empty rows and columns"] = text => Utf8("," + text.Replace(",", ",,").Replace("\n", ",\n,,,\n\n,")),
        ["index"] = text =>
            Utf8(string.Join('\n', text.TrimEnd().Split('\n').Select((line, t) => $"{(t == 0 ? "" : 2 * t + t % 2)},{line}"))),
        ["headings on each page"] = text => Utf8(text.Replace(Day(50), "Date,A,B,C\n" + Day(50))),
        ["gzip"] = text => Gzip(Utf8(text)),
        ["zip"] = text => Zip(("folder/prices.csv", text)),
        ["xlsx"] = text => Xlsx(("About", "Read me first"), ("Prices", text)),
        ["xlsx with whole lines in a cell"] = text => Xlsx(("Prices", text.Replace(',', ';'))),
    };

    public static TheoryData<string> WayNames => [.. Ways.Keys];

    [Theory]
    [MemberData(nameof(WayNames))]
    public async Task A_table_reads_the_same_however_it_is_saved(string way) =>
        (await server.Client.Read(Ways[way](Wide()))).IsMarket("A,B,C");

    [Theory]
    [InlineData("\"1,234,567.89\"", 1234567.89)]
    [InlineData("12'345.5", 12345.5)]
    [InlineData("12\u00A0345.5", 12345.5)]
    [InlineData("\"1,23,456.5\"", 123456.5)]
    [InlineData("$1.25", 1.25)]
    [InlineData("-US$1.25", -1.25)]
    [InlineData("1.25 EUR", 1.25)]
    [InlineData("(1.25)", -1.25)]
    [InlineData("($1.25)", -1.25)]
    [InlineData("\u22121.25", -1.25)]
    [InlineData("1.25-", -1.25)]
    [InlineData("+.5", 0.5)]
    [InlineData("1.5E-03", 0.0015)]
    [InlineData("１２.５", 12.5)]
    [InlineData("0.30000000000000004", 0.30000000000000004)]
    public async Task Numbers_are_read_through_their_dress(string cell, double expected) =>
        Assert.Equal(
            expected,
            (await server.Client.Read($"A,B\n-0.5,0.25\n0.5,{cell}\n0.1,-0.75\n", "data.kind=returns")).Returns()[1][1]
        );

    [Fact]
    public async Task Every_usual_mark_is_a_missing_value()
    {
        string[] marks = ["", "NA", "n/a", "NaN", "#N/A", "#N/A N/A", "#DIV/0!", "null", ".", "-", "–", "-99.99", "-999"];
        var file = Lines("A,B", t => $"{Return(t, 0)},{marks.ElementAtOrDefault(t - 1) ?? $"{Return(t, 1)}"}");
        var returns = (await server.Client.Read(file, "data.missing=keep")).Returns();
        Assert.Equal(Enumerable.Range(1, marks.Length), Enumerable.Range(0, Rows).Where(t => returns[t][1] is null));
    }

    [Fact]
    public async Task Percent_signs_set_the_units()
    {
        const string File = "A;B\n1,2 %;(0,5%)\n-0,3%;0,25%\n0,1%;1%\n";
        var answer = await server.Client.Read(File);
        Assert.Equal(("percent", false), ((string)answer["units"]!, (bool)answer["unitsGuessed"]!));
        Assert.Equal([1.2, -0.5], answer.Returns()[0]);
        await server.Client.PostFile("/v1/data?data.units=fraction", File).Problem(422, "percent signs");
    }

    [Fact]
    public async Task A_mark_that_reads_two_ways_is_a_warning_that_an_option_settles()
    {
        const string File = "A;B\n1,308;-2,500\n-1,346;2,400\n";
        var guessed = await server.Client.Read(File);
        Assert.Equal(1.308, guessed.Returns()[0][0]);
        Assert.Contains("data.decimal", guessed.Warning("decimalGuessed"));

        var told = await server.Client.Read(File, "data.decimal=.");
        Assert.Equal(1308, told.Returns()[0][0]);
        Assert.Empty(told.Codes());
    }

    [Fact]
    public async Task Hundreds_beside_thousands_show_a_thousands_mark() =>
        Assert.Equal(
            Math.Log(1002 / 998.0),
            (await server.Client.Read("Datum;A\n2024-01-02;998\n2024-01-03;1.002\n")).Returns()[0][0]
        );

    [Fact]
    public async Task One_column_of_decimal_commas_is_not_two_columns() =>
        (await server.Client.Read(Lines("A", t => $"{Price(t, 0):F2}".Replace('.', ',')))).IsMarket("A", dated: false);

    [Fact]
    public async Task Only_the_first_of_stacked_tables_is_read()
    {
        var answer = await server.Client.Read(
            $"Value weighted\n{Wide()}\nEqual weighted\n{Lines("Date,A,B,C", t => $"{Day(t)},1.5,2,3")}"
        );
        answer.IsMarket("A,B,C");
        Assert.Contains("line 122", answer.Warning("tablesIgnored"));
    }

    [Fact]
    public async Task A_sheet_is_chosen_by_name_or_number()
    {
        var book = Xlsx(("Old", Wide("Date,X,Y,Z")), ("New", Wide()));
        Assert.Contains("'New'", (await server.Client.Read(book)).Warning("sheetChosen"));
        (await server.Client.Read(book, "data.sheet=new")).IsMarket("A,B,C");
        (await server.Client.Read(book, "data.sheet=1")).IsMarket("X,Y,Z");
        await server.Client.PostFile("/v1/data?data.sheet=Newer", book).Problem(400, "'Old', 'New'");
    }

    [Fact]
    public async Task The_old_Excel_format_is_read()
    {
        var answer = await server.Client.Read(
            await File.ReadAllBytesAsync(Path.Combine(Folders.Root, "tests/Api.Tests/Input/prices.xls"))
        );
        Assert.Equal(["2024-01-03", "2024-01-04", "2024-01-05"], answer.Dates()!);
        Assert.Equal([Return(2, 0), Return(2, 1)], answer.Returns()[2]);
    }

    [Fact]
    public async Task The_answer_says_how_the_file_was_understood()
    {
        static string Line(int t) => Day(t, "dd.MM.yyyy") + $";{Price(t, 0)};{Volume(t)}".Replace('.', ',');
        var file = "Export\n" + Reversed(Lines("Datum;Kurs;Umsatz", Line));
        var expected = """
            {"name":null,"sheet":null,"encoding":"utf-8","delimiter":";","decimal":",","firstLine":3,"lastLine":122,
             "shape":"fieldsPerAsset","dateColumn":"Datum","dateExample":"13.12.1991 = 1991-12-13","newestFirst":true,
             "assetColumn":null,"columns":["Kurs"],"ignoredColumns":["Umsatz"]}
            """;
        Assert.Equal(JsonNode.Parse(expected)!.ToJsonString(), (await server.Client.Read(file))["files"]![0]!.ToJsonString());
    }
}
