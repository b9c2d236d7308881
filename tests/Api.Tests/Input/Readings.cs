using System.Text.Json;

namespace DccService.Api.Tests.Input;

/// <summary>Calls to /v1/data, and the parts of its answer.</summary>
internal static class Readings
{
    public static Task<JsonNode> Read(this HttpClient client, string file, string query = "") =>
        client.Read(Market.Utf8(file), query);

    public static Task<JsonNode> Read(this HttpClient client, byte[] file, string query = "") =>
        client.PostFile("/v1/data?" + query, file).Answer();

    public static string[] Assets(this JsonNode answer) => answer["assets"].Deserialize<string[]>()!;

    public static string[]? Dates(this JsonNode answer) => answer["dates"].Deserialize<string[]>();

    public static double?[][] Returns(this JsonNode answer) => answer["returns"].Deserialize<double?[][]>()!;

    public static string[] Codes(this JsonNode answer) =>
        [.. answer["warnings"]!.AsArray().Select(warning => (string)warning!["code"]!)];

    public static string Warning(this JsonNode answer, string code) =>
        (string)Assert.Single(answer["warnings"]!.AsArray(), warning => (string)warning!["code"]! == code)!["message"]!;

    /// <summary>Asserts that the answer holds the returns of the market's first assets, under these names.</summary>
    public static void IsMarket(this JsonNode answer, string assets, bool dated = true)
    {
        Assert.Equal(assets.Split(','), answer.Assets());
        Assert.Equal(dated ? Enumerable.Range(1, Market.Rows - 1).Select(t => Market.Day(t)) : null, answer.Dates());
        var returns = answer.Returns();
        Assert.Equal(Market.Rows - 1, returns.Length);
        foreach (var (t, row) in returns.Index())
        {
            Assert.All(row.Index(), cell => Assert.Equal(Market.Return(t, cell.Index), cell.Item!.Value, 1e-12));
        }
    }
}
