namespace DccService.Api.Tests.Workers;

public sealed class NarrowServer()
    : ServerFixture("Dcc:Workers=1", "Dcc:QueueCapacity=1", "Dcc:Limits:BodyBytes=300000", "Dcc:QueueBytes=320000");

public class QueueTests(NarrowServer narrow, SharedServer shared) : IClassFixture<NarrowServer>
{
    private HttpClient Client => narrow.Client;

    [Fact]
    public async Task A_full_queue_answers_429_while_health_answers_and_hanging_up_frees_both_places()
    {
        await using (new LongCall(Client))
        {
            await Client.UntilMetric("dcc_workers_busy", 1);
            await using (new LongCall(Client))
            {
                await Client.UntilMetric("dcc_queue_depth", 1);

                var refused = Client.PostSample("/v1/fit");

                Assert.NotNull((await refused).Headers.RetryAfter?.Delta);
                await refused.Problem(429, "Dcc:QueueCapacity");
                Assert.Equal("Healthy", await Client.GetAsync("/health/live").Text());
            }

            await Client.UntilMetric("dcc_queue_depth", 0);
            await Client.UntilMetric("""dcc_responses_total{route="/v1/risk",status="499"}""", 1);

            // A misspelling does not wait for the worker, and bodies are bounded by their bytes as well as their number.
            await Client.PostSample("/v1/fit?modle.type=ccc").Problem(400, "model");
            await Client.PostFile("/v1/fit", new byte[290_000]).Problem(429, "Dcc:QueueBytes");
        }

        await Client.UntilMetric("""dcc_computations_total{route="risk",outcome="cancelled"}""", 1);
        await Client.UntilMetric("dcc_workers_busy", 0);
        await Client.PostSample("/v1/fit").Answer();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public Task A_body_past_the_limit_is_refused_whether_or_not_its_length_is_declared(bool chunked) =>
        Client
            .SendAsync(
                new(HttpMethod.Post, "/v1/fit")
                {
                    Content = new ByteArrayContent(new byte[300_001]),
                    Headers = { TransferEncodingChunked = chunked },
                }
            )
            .Problem(413, "300,000", "Dcc:Limits:BodyBytes");

    [Fact]
    public async Task The_same_request_gives_the_same_bytes_on_one_worker_and_on_many_at_once()
    {
        const string Url = "/v1/risk?horizon=5&paths=5000&model.distribution=studentT&standardErrors=robust&include=state";

        var alone = await Client.PostSample(Url).Text();
        var together = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => shared.Client.PostSample(Url).Text()));

        Assert.All(together, answer => Assert.Equal(alone, answer));
    }

    [Fact]
    public async Task The_run_time_limit_stops_a_request_but_not_the_warm_up()
    {
        await using var server = await Server.StartAsync("Dcc:Limits:RunTime=00:00:00.05", "Dcc:WarmUp=true");

        await server.Client.PostSample(Watching.LongRequest).Problem(422, "Dcc:Limits:RunTime");
    }
}
