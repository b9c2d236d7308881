using System.Security.Claims;

namespace DccService.Api.Security;

internal static class Clients
{
    public const string Anonymous = "anonymous";

    private const string ClaimType = "dcc:client";

    /// <summary>Whose request this is: the owner of its jobs, and the subject of its limits.</summary>
    public static string Client(this HttpContext context) =>
        context.User.Identities.FirstOrDefault(identity => identity.AuthenticationType == ClaimType)?.Name ?? Anonymous;

    /// <summary>An identity of the service's own making, which no claim inside a token can imitate.</summary>
    public static ClaimsIdentity Identity(string client) => new([new Claim(ClaimTypes.Name, client)], ClaimType);
}
