using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace DccService.Api.Tests.Security;

/// <summary>A server with keys, tokens, CORS and traces, beside a loopback stand-in for its issuer and collector.</summary>
public sealed class GuardedServer : IAsyncLifetime
{
    public const string DeskKey = "desk-key-6f1c";
    public const string Dashboard = "https://dashboard.example.com";
    public const int RequestsPerMinute = 120;

    private readonly RsaSecurityKey _signingKey = NewKey();
    private readonly ConcurrentQueue<string> _traces = new();
    private WebApplication _neighbour = null!;

    public Server Server { get; private set; } = null!;

    /// <summary>The exported spans. Their strings stand in the protobuf as they are.</summary>
    public string Traces => string.Concat(_traces);

    private string Authority => _neighbour.Urls.Single();

    public static RsaSecurityKey NewKey() => new(RSA.Create(2048)) { KeyId = "one" };

    /// <summary>A valid token, unless it is spoilt.</summary>
    public string Token(string subject, Action<SecurityTokenDescriptor>? spoil = null)
    {
        var token = new SecurityTokenDescriptor
        {
            Issuer = Authority,
            Audience = "dcc",
            Claims = new Dictionary<string, object> { ["sub"] = subject },
            SigningCredentials = new SigningCredentials(_signingKey, SecurityAlgorithms.RsaSha256),
        };
        spoil?.Invoke(token);
        return new JsonWebTokenHandler().CreateToken(token);
    }

    public HttpClient ClientWith(string header, string value) =>
        new() { BaseAddress = Server.Client.BaseAddress, DefaultRequestHeaders = { { header, value } } };

    public HttpClient ClientFor(string subject) => ClientWith("Authorization", $"Bearer {Token(subject)}");

    public async ValueTask InitializeAsync()
    {
        var builder = WebApplication.CreateSlimBuilder(["--urls=http://127.0.0.1:0", "--hostBuilder:reloadConfigOnChange=false"]);
        builder.Logging.ClearProviders();
        _neighbour = builder.Build();
        var key = JsonWebKeyConverter.ConvertFromRSASecurityKey(_signingKey);
        _neighbour.MapGet("/.well-known/openid-configuration", () => new { issuer = Authority, jwks_uri = $"{Authority}/keys" });
        _neighbour.MapGet(
            "/keys",
            () =>
                new
                {
                    keys = new[]
                    {
                        new
                        {
                            key.Kty,
                            key.Kid,
                            key.N,
                            key.E,
                        },
                    },
                }
        );
        _neighbour.MapPost(
            "/v1/traces",
            async (HttpRequest export) => _traces.Enqueue(await new StreamReader(export.Body, Encoding.Latin1).ReadToEndAsync())
        );
        await _neighbour.StartAsync();
        Server = await Server.StartAsync(
            $"Dcc:ApiKeys:desk={DeskKey}",
            $"Dcc:Jwt:Authority={Authority}",
            "Dcc:Jwt:Audience=dcc",
            $"Dcc:Cors:Origins:0={Dashboard}",
            "Dcc:Workers=1",
            "Dcc:QueueCapacity=1",
            $"Dcc:Limits:RequestsPerMinute={RequestsPerMinute}",
            $"OTEL_EXPORTER_OTLP_ENDPOINT={Authority}",
            "OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf",
            "OTEL_BSP_SCHEDULE_DELAY=100"
        );
    }

    public async ValueTask DisposeAsync()
    {
        await Server.DisposeAsync();
        await _neighbour.DisposeAsync();
    }
}
