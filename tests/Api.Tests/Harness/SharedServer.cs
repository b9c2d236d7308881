[assembly: AssemblyFixture(typeof(SharedServer))]

namespace DccService.Api.Tests.Harness;

/// <summary>
/// One server with the default settings for all tests: take it as a constructor parameter. For other settings, derive a
/// class fixture from <see cref="ServerFixture"/>.
/// </summary>
public sealed class SharedServer() : ServerFixture();

/// <summary>A server that lives as long as its fixture.</summary>
public abstract class ServerFixture(params string[] settings) : IAsyncLifetime
{
    public Server Server { get; private set; } = null!;

    public HttpClient Client => Server.Client;

    public async ValueTask InitializeAsync() => Server = await Server.StartAsync(settings);

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return Server.DisposeAsync();
    }
}
