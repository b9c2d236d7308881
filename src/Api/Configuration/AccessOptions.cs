namespace DccService.Api.Configuration;

/// <summary>The keys under <c>Dcc:Jwt</c>.</summary>
internal sealed record JwtOptions
{
    /// <summary>The OpenID Connect issuer whose tokens are accepted.</summary>
    public string? Authority
    {
        get;
        init => field = string.IsNullOrEmpty(value) ? null : value;
    }

    public string? Audience
    {
        get;
        init => field = string.IsNullOrEmpty(value) ? null : value;
    }

    public IEnumerable<string> Faults() =>
        [
            .. Setting.Require(
                Authority is null == Audience is null,
                "Dcc:Jwt:Authority and Dcc:Jwt:Audience go together. Set both."
            ),
            .. Setting.Require(
                Authority is null
                    || (
                        Uri.TryCreate(Authority, UriKind.Absolute, out var uri)
                        && uri is { Scheme: "https" } or { Scheme: "http", IsLoopback: true }
                    ),
                "Dcc:Jwt:Authority must be an https address, or an http one on loopback."
            ),
        ];
}

/// <summary>The keys under <c>Dcc:Cors</c>.</summary>
internal sealed record CorsOptions
{
    /// <summary>The sites whose pages may call the service.</summary>
    public string[] Origins { get; init; } = [];

    public IEnumerable<string> Faults() =>
        Origins.SelectMany(origin =>
            Setting.Require(
                origin == "*"
                    || (Uri.TryCreate(origin, UriKind.Absolute, out var uri) && uri.GetLeftPart(UriPartial.Authority) == origin),
                $"Dcc:Cors:Origins has '{origin}', but an origin is a scheme and a host with no path, "
                    + "such as https://dashboard.example.com."
            )
        );
}
