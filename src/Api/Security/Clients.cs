namespace DccService.Api.Security;

internal static class Clients
{
    public const string Anonymous = "anonymous";

    /// <summary>Whose request this is: the owner of its jobs, and the subject of its limits.</summary>
    public static string Client(this HttpContext context) => context.Features.Get<Identified>()?.Client ?? Anonymous;

    public static void SetClient(this HttpContext context, string client) => context.Features.Set(new Identified(client));

    private sealed record Identified(string Client);
}
