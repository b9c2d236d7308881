using System.Text.Json;
using static DccService.Api.Tests.Input.Market;

namespace DccService.Api.Tests.Input;

/// <summary>What the way of sending data, and missing=keep, do to a forecast.</summary>
public sealed class ForecastInputTests(SharedServer server)
{
    [Fact]
    public async Task Each_late_listing_gets_the_margin_that_it_gets_alone()
    {
        var file = await File.ReadAllBytesAsync(Folders.Shared("data/late-listings-prices.csv"));
        var together = await server.Client.PostFile("/v1/forecast?data.missing=keep&data.select=KO,FB,PYPL", file).Answer();
        Assert.NotNull(MathNet.Numerics.LinearAlgebra.Double.DenseMatrix.OfRowArrays(Covariance(together)).Cholesky()); // else it throws
        Assert.Equal(2746, (int)together["fit"]!["observations"]!);
        foreach (var margin in together["fit"]!["margins"]!.AsArray())
        {
            var alone = await server.Client.PostFile($"/v1/forecast?data.select={margin!["asset"]}", file).Answer();
            foreach (var (name, parameter) in alone["fit"]!["margins"]![0]!["parameters"]!.AsObject())
            {
                var expected = (double)parameter!["estimate"]!;
                Assert.Equal(expected, (double)margin["parameters"]![name]!["estimate"]!, 1e-5 * Math.Abs(expected));
            }
        }
    }

    [Fact]
    public async Task Without_gaps_keep_is_drop() =>
        Assert.Equal(
            await server.Client.PostSample("/v1/forecast").Text(),
            await server.Client.PostSample("/v1/forecast?data.missing=keep").Text()
        );

    [Fact]
    public async Task With_values_removed_at_random_keep_stays_nearer_the_complete_forecast_than_drop()
    {
        var random = new Random(5);
        string Panel(double removed) =>
            Lines(
                "Date,A,B,C,D",
                t =>
                    $"{Day(t)},"
                    + string.Join(
                        ',',
                        Enumerable.Range(0, 4).Select(i => random.NextDouble() < removed ? "" : $"{Return(t, i)}")
                    ),
                600
            );
        async Task<double[]> Forecast(string file, string missing) =>
            [
                .. Covariance(await server.Client.PostFile($"/v1/forecast?data.missing={missing}", file).Answer())
                    .SelectMany(row => row),
            ];

        var complete = await Forecast(Panel(0), "refuse");
        var (keep, drop) = (0.0, 0.0);
        for (var trial = 0; trial < 12; trial++)
        {
            var file = Panel(0.05);
            keep += MathNet.Numerics.Distance.Euclidean(complete, await Forecast(file, "keep"));
            drop += MathNet.Numerics.Distance.Euclidean(complete, await Forecast(file, "drop"));
        }

        Assert.True(keep < drop, $"The distance is {keep} with keep and {drop} with drop.");
    }

    [Fact]
    public async Task The_sample_gives_the_same_forecast_however_it_is_saved()
    {
        var sample = await File.ReadAllTextAsync(Folders.Sample);
        var expected = Covariance(await server.Client.PostSample("/v1/forecast").Answer());
        byte[][] saved =
        [
            Gzip(InCodePage(1252, "Schlußkurse\r\n" + sample.Replace(',', ';').Replace('.', ',').Replace("\n", ";\r\n"))),
            Xlsx(
                (
                    "Prices",
                    Reversed(Lines("Date,DAX,SMI,CAC,FTSE", t => $"{Day(t)},{string.Join(',', AllPrices[t])}", AllPrices.Length))
                )
            ),
        ];
        foreach (var file in saved)
        {
            Assert.Equal(expected, Covariance(await server.Client.PostFile("/v1/forecast", file).Answer()));
        }
    }

    private static double[][] Covariance(JsonNode answer) => answer["steps"]![0]!["covariance"].Deserialize<double[][]>()!;
}
