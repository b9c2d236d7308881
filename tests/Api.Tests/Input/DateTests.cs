using static DccService.Api.Tests.Input.Market;

namespace DccService.Api.Tests.Input;

public sealed class DateTests(SharedServer server)
{
    [Theory]
    [InlineData("dd/MM/yyyy")]
    [InlineData("M/d/yy")]
    [InlineData("dd.MM.yy")]
    [InlineData("yyyy/M/d")]
    [InlineData("yyyyMMdd")]
    [InlineData("ddMMyyyy")]
    [InlineData("yyMMdd")]
    [InlineData("d-MMM-yy")]
    [InlineData("ddMMMyyyy")]
    [InlineData("'\"'dddd, MMMM d, yyyy'\"'")]
    [InlineData("yyyy年M月d日")]
    [InlineData("M/d/yyyy '4:00 PM'")]
    [InlineData("yyyy-MM-dd'T00:00:00.000Z'")]
    [InlineData("yyyy-MM-dd '00:00:00+09:00'")]
    public async Task Dates_are_read_in_any_notation_and_order(string format) =>
        (await server.Client.Read(Reversed(Wide(date: t => Day(t, format))))).IsMarket("A,B,C");

    [Fact]
    public async Task Serials_and_Unix_times_need_no_heading()
    {
        (await server.Client.Read(Wide(",A,B,C", t => $"{Days[t].ToOADate()}"))).IsMarket("A,B,C");
        (await server.Client.Read(Wide("t,A,B,C", t => $"{(Days[t] - DateTime.UnixEpoch).TotalMilliseconds}"))).IsMarket("A,B,C");
    }

    [Fact]
    public async Task Month_names_may_be_foreign_and_a_date_may_take_three_columns()
    {
        (await server.Client.Read(Wide(date: t => Day(t, "d. MMM yyyy").Replace("Oct", "Okt.").Replace("Aug", "août")))).IsMarket(
            "A,B,C"
        );
        (await server.Client.Read(Wide("Year,Month,Day,A,B,C", t => Day(t, "yyyy,M,d")))).IsMarket("A,B,C");
    }

    [Theory]
    [InlineData("yyyyMM")]
    [InlineData("yyyy-MM")]
    [InlineData("MMM-yy")]
    [InlineData("MM/01/yyyy")]
    [InlineData("01/MM/yyyy")]
    public async Task Months_start_on_their_first_day(string format)
    {
        var answer = await server.Client.Read(
            Wide(date: t => new DateTime(1995, 1, 1).AddMonths(t).ToString(format, provider: null))
        );
        Assert.Equal(("1995-02-01", "2004-12-01"), (answer.Dates()![0], answer.Dates()![^1]));
        Assert.Equal(format.Contains('/') ? ["dateOrderGuessed"] : [], answer.Codes());
    }

    [Fact]
    public async Task Dates_that_read_two_ways_need_the_option()
    {
        const string File = "Date,A\n01/02/2024,0.1\n01/03/2024,-0.2\n01/04/2024,0.3\n";
        await server.Client.PostFile("/v1/data", File).Problem(422, "01/02/2024", "data.dateFormat");
        Assert.Equal("2024-02-01", (await server.Client.Read(File, "data.dateFormat=dd/MM/yyyy")).Dates()![0]);
        Assert.Equal("2024-01-02", (await server.Client.Read(File, "data.dateFormat=%25m/%25d/%25Y")).Dates()![0]);
    }

    [Fact]
    public async Task Numbers_headed_as_dates_are_never_an_asset()
    {
        var file = Wide(date: t => $"{727_380 + 3 * t + t % 2}");
        var answer = await server.Client.Read(file);
        answer.IsMarket("A,B,C", dated: false);
        Assert.Equal(["datesNotRead"], answer.Codes());
        await server.Client.PostFile("/v1/data", Reversed(file)).Problem(422, "'Date'", "data.dateFormat");
    }

    [Fact]
    public async Task Days_and_months_that_a_spreadsheet_swapped_are_swapped_back()
    {
        var answer = await server.Client.Read(Wide(date: t => Day(t, Days[t].Day <= 12 ? "yyyy-dd-MM" : "dd/MM/yyyy")));
        answer.IsMarket("A,B,C");
        Assert.Equal(["datesRepaired"], answer.Codes());
    }

    [Fact]
    public async Task Rows_within_a_day_keep_their_time_and_follow_UTC_when_the_clocks_go_back()
    {
        var answer = await server.Client.Read("Time,A\n2024-10-27T02:15+01:00,0.2\n2024-10-27T02:45+02:00,-0.1\n");
        Assert.Equal(["2024-10-27T00:45:00", "2024-10-27T01:15:00"], answer.Dates()!);
        Assert.Equal(-0.1, answer.Returns()[0][0]);

        var apart = await server.Client.Read("Date,Time,A\n2024-01-02,9:30,0.2\n2024-01-02,10:00,-0.1\n");
        Assert.Equal(["2024-01-02T09:30:00", "2024-01-02T10:00:00"], apart.Dates()!);
    }

    [Fact]
    public async Task A_repeated_date_counts_once_and_many_with_other_values_are_refused()
    {
        var revised = await server.Client.Read(Wide().Replace($"{Day(60)},", $"{Day(60)},1,2,3\n{Day(60)},"));
        revised.IsMarket("A,B,C");
        Assert.Contains(Day(60), revised.Warning("duplicateDates"));
        await server.Client.PostFile("/v1/data", Wide(date: t => Day(t / 2))).Problem(422, "'A'", Day(0));
    }

    [Theory]
    [InlineData(0, "1991-13-45")]
    [InlineData(50, "1991-02-30")]
    [InlineData(50, "")]
    [InlineData(Rows - 1, "1991-12-3x1")]
    public Task A_bad_date_is_refused_with_its_line(int row, string date) =>
        server.Client.PostFile("/v1/data", Wide(date: t => t == row ? date : Day(t))).Problem(400, $"Line {row + 2} ", date);
}
