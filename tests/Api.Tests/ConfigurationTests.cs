namespace DccService.Api.Tests;

public class ConfigurationTests(SharedServer server)
{
    [Fact]
    public async Task The_defaults_start_a_live_service() =>
        Assert.Equal("Healthy", await server.Client.GetAsync("/health/live").Text());

    [Fact]
    public async Task Every_bad_key_is_named_at_start()
    {
        var log = await Server.FailToStartAsync("Dcc:Workers=0", "Dcc:Limits:Horizon=-1");

        Assert.Contains("Dcc:Workers is 0", log);
        Assert.Contains("Dcc:Limits:Horizon is -1", log);
    }
}
