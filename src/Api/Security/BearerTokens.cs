using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Protocols;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using Microsoft.IdentityModel.Tokens;

namespace DccService.Api.Security;

/// <summary>Checks a JWT's signature, issuer, audience and lifetime against what its authority publishes.</summary>
internal sealed partial class BearerTokens(DccOptions options, ILogger<BearerTokens> logger)
{
    private static readonly string[] ClientClaims = ["sub", "client_id", "azp"];

    private readonly JsonWebTokenHandler _handler = new();

    private readonly TokenValidationParameters _expected = new()
    {
        ValidAudience = options.Jwt.Audience,
        ClockSkew = TimeSpan.FromSeconds(30),
        ConfigurationManager = new ConfigurationManager<OpenIdConnectConfiguration>(
            $"{options.Jwt.Authority!.TrimEnd('/')}/.well-known/openid-configuration",
            new OpenIdConnectConfigurationRetriever(),
            new HttpDocumentRetriever { RequireHttps = !new Uri(options.Jwt.Authority).IsLoopback }
        ),
    };

    public async Task<string?> IdentifyAsync(string token)
    {
        var result = await _handler.ValidateTokenAsync(token, _expected);
        if (!result.IsValid)
        {
            LogRefused(result.Exception.GetType().Name);
            return null;
        }

        return
            ClientClaims
                .Select(claim => result.ClaimsIdentity.FindFirst(claim)?.Value)
                .FirstOrDefault(id => !string.IsNullOrEmpty(id))
                is { } client
            ? $"jwt:{client}"
            : null;
    }

    [LoggerMessage(LogLevel.Warning, "Refused a bearer token: {Reason}")]
    private partial void LogRefused(string reason);
}
