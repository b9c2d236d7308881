using static DccService.Api.Tests.Input.Market;

namespace DccService.Api.Tests.Input;

/// <summary>Kind, units, gaps, selection, aggregation, and doubts about the numbers.</summary>
public sealed class PanelTests(SharedServer server)
{
    private const string Gappy =
        "Date,A,B\n2024-01-02,100,\n2024-01-03,101,50\n2024-01-04,103,\n2024-01-05,102,51\n2024-01-08,104,52\n";

    [Theory]
    [InlineData(1, "fraction")]
    [InlineData(20, "auto")]
    [InlineData(100, "percent")]
    [InlineData(10_000, "basisPoints")]
    public async Task Units_follow_the_size_of_the_returns(double scale, string units)
    {
        var answer = await server.Client.Read(Lines("A,B", t => $"{scale * Return(t, 0)},{scale * Return(t, 1)}"));
        Assert.Equal(("returns", units), ((string)answer["kind"]!, (string)answer["units"]!));
    }

    [Fact]
    public async Task Data_that_are_not_what_they_are_said_to_be_are_refused()
    {
        var client = server.Client;
        await client.PostFile("/v1/data?data.kind=returns", Wide()).Problem(422, "'A'", "data.prices");
        await client
            .PostFile("/v1/data?data.kind=prices", Lines("A", t => $"{Return(t, 0)}"))
            .Problem(422, "'A'", "data.returns");
        await client
            .PostFile("/v1/data", Lines("A,B", t => $"{Price(t, 0)},{Return(t, 1)}"))
            .Problem(422, "prices ('A')", "returns ('B')");
        await client.PostFile("/v1/data", Lines("A", t => $"{1 + Return(t, 0)}")).Problem(422, "subtract 1");
        await client.PostFile("/v1/data", Lines("A", t => $"{Math.Log(Price(t, 0) / 1600)}")).Problem(422, "data.kind");
        await client.PostFile("/v1/data", Wide().Replace($",{Price(7, 1)},", ",0,")).Problem(422, "'B'", Day(7), "is 0");
    }

    [Fact]
    public async Task Drop_differences_prices_over_the_rows_that_remain_and_says_what_went()
    {
        var answer = await server.Client.Read(Gappy);
        Assert.Equal(["2024-01-05", "2024-01-08"], answer.Dates()!);
        Assert.Equal([Math.Log(102 / 101.0), Math.Log(51 / 50.0)], answer.Returns()[0]);
        Assert.Contains("2 of 5 periods: 'B' lacks 2", answer.Warning("periodsDropped"));
    }

    [Fact]
    public async Task Keep_takes_no_return_across_a_gap_and_refuse_names_it()
    {
        var kept = await server.Client.Read(Gappy, "data.missing=keep");
        Assert.Equal([null, null, null, Math.Log(52 / 51.0)], kept.Returns().Select(row => row[1]));
        await server.Client.PostFile("/v1/data?data.missing=refuse", Gappy).Problem(422, "'B'", "2024-01-02");
    }

    [Fact]
    public async Task Select_orders_the_assets_and_spares_them_the_faults_of_the_rest()
    {
        var file = Lines(
            "Date,Bad,B,A",
            t => $"{Day(t)},{(t == 5 ? "oops" : t % 2 == 0 ? "" : "1.5")},{Price(t, 1)},{Price(t, 0)}"
        );
        (await server.Client.Read(file, "data.select=a,B")).IsMarket("A,B");
        await server.Client.PostFile("/v1/data?data.select=A,Bat", file).Problem(400, "'Bat'", "Did you mean 'Bad'");
        await server.Client.PostFile("/v1/data?data.select=Nil", file).Problem(400, "'Nil'", "'Bad', 'B', 'A'");
    }

    [Fact]
    public async Task Aggregate_sums_blocks_that_end_on_the_last_row()
    {
        var answer = await server.Client.Read(Wide(), "data.aggregate=5");
        Assert.Equal((23, Day(9), Day(Rows - 1)), (answer.Returns().Length, answer.Dates()![0], answer.Dates()![^1]));
        Assert.Equal(Math.Log(Price(9, 1) / Price(4, 1)), answer.Returns()[0][1]!.Value, 1e-15);
    }

    [Fact]
    public async Task What_makes_a_fit_doubtful_is_a_warning()
    {
        var prices = await server.Client.Read(
            Lines(
                "Date,A,B",
                t => $"{Day(t < 100 ? t : t + 60)},{Price(t, 0) / (t < 80 ? 1 : 2)},{Price(t is > 20 and < 35 ? 20 : t, 1)}"
            )
        );
        Assert.Contains($"'A' is multiplied by 0.", prices.Warning("possibleSplit"));
        Assert.Contains(Day(80), prices.Warning("possibleSplit"));
        Assert.Contains("'B' has 14 zero returns", prices.Warning("staleValues"));
        Assert.Contains(Day(160), prices.Warning("dateGap"));

        var returns = await server.Client.Read(Lines("A,B", t => $"{Return(t, 0)},{100 * Return(t, 1)}"));
        Assert.Contains("'B'", returns.Warning("mixedUnits"));
        Assert.Empty((await server.Client.PostSample("/v1/data").Answer()).Codes());
    }

    [Theory]
    [InlineData("A,B\n0.1,0.2\n-0.3\n0.4,0.5\n", 400, "Line 3 has 1 cells")]
    [InlineData("A,B\n0.1,0.2\n-0.3,0.1,0.7\n0.4,0.5\n", 400, "Line 3 has 3 cells")]
    [InlineData("Date,A\n2024-01-02,1,628.75\n2024-01-03,1,613.63\n", 400, "Line 2 has 3 cells")]
    [InlineData("Date,,A,B\n2024-01-02,0.1,0.2\n2024-01-03,-0.3,0.1\n", 400, "Line 2 has 3 cells")]
    [InlineData("A,B\nabout 0.1,0.2\n-0.3,0.1\n0.4,0.5\n", 400, "'A' on line 2 is 'about 0.1'")]
    [InlineData("A\n0.1\n-0.2\noops\n0.4\n", 400, "'A' on line 4 is 'oops'")]
    [InlineData("A,B\n0.1,0.2\n-0.3,-inf\n0.4,0.5\n", 400, "'B' on line 3 is '-inf'")]
    [InlineData("A,B\n0.1,0.2\n-0.3,1e999\n0.4,0.5\n", 400, "'B' on line 3")]
    [InlineData("A;B\n0.1;0.2\n-0.3;0,5\n0.4;0.5\n", 400, "data.decimal")]
    [InlineData("A,A\n0.1,0.2\n-0.3,0.5\n", 400, "called 'A'")]
    [InlineData("A,B\n", 415, "no rows of numbers")]
    [InlineData("<!DOCTYPE html><html></html>", 415, "web page")]
    [InlineData("PK\u0003\u0004 and no more", 415, "damaged")]
    public Task A_bad_file_is_refused_with_its_fault(string file, int status, string fault) =>
        server.Client.PostFile("/v1/data", file).Problem(status, fault);

    [Theory]
    [InlineData("""{"returns": [[0.1, 0.2], [0.3]]}""", "Row 2 of data.returns has 1 values")]
    [InlineData("""{"returns": [[0.1], [0.3, 0.2]]}""", "Row 2 of data.returns has 2 values")]
    [InlineData("""{"returns": [[]]}""", "Row 1")]
    [InlineData("""{"returns": [0.1, 0.2]}""", "Row 1 of data.returns is not an array")]
    [InlineData("""{"returns": [[0.1], null]}""", "Row 2 of data.returns is not an array")]
    [InlineData("""{"returns": [[0.1, [0.2]]]}""", "column 2")]
    [InlineData("""{"returns": [[0.1, "a,]["]]}""", "Row 1, column 2 of data.returns is the text \"a,][\"")]
    [InlineData("""{"assets": ["A"], "prices": [[1], [1e999]]}""", "Row 2, column 1 ('A') of data.prices is 1e999")]
    [InlineData("""{"assets": ["A"], "returns": [[0.1, 0.2]]}""", "data.assets names 1")]
    [InlineData("""{"assets": ["A", "A"], "returns": [[0.1, 0.2]]}""", "'A' twice")]
    [InlineData("""{"dates": ["2024-01-02"], "returns": [[0.1], [0.2]]}""", "1 dates for 2 rows")]
    [InlineData("""{"dates": ["soon"], "returns": [[0.1]]}""", "'soon'")]
    [InlineData("""{"returns": [[0.1]], "prices": [[1]]}""", "not both")]
    [InlineData("""{"returns": [[0.1]], "sheet": "1"}""", "data.sheet")]
    [InlineData("""{"returns": [[0.1]], "aggregate": 0}""", "data.aggregate")]
    [InlineData("""{"returns": []}""", "no data")]
    public Task Bad_JSON_data_are_refused_with_their_fault(string data, string fault) =>
        server.Client.PostJson("/v1/data", $$"""{"data": {{data}}}""").Problem(400, fault);

    [Fact]
    public async Task JSON_rows_are_sorted_by_date_and_null_is_missing()
    {
        const string Request = """
            {"data": {"dates": ["2024-01-03", "2024-01-02"], "missing": "keep", "returns": [ [0.1, -2e-1] ,
              [ null , -0.30000000000000004 ] ]}}
            """;
        Assert.Equal(
            [
                [null, -0.30000000000000004],
                [0.1, -0.2],
            ],
            (await server.Client.PostJson("/v1/data", Request).Answer()).Returns()
        );
    }
}
