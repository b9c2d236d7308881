using System.Security.Cryptography;
using System.Text;

namespace DccService.Api.Security;

internal sealed class ApiKeys(DccOptions options)
{
    public const string Header = "X-Api-Key";

    // Configuration keys ignore case, so a client keeps its jobs when its name is written in another.
    private readonly (string Client, byte[] Hash)[] _keys =
    [
        .. options.ApiKeys.Select(key => ($"key:{key.Key.ToLowerInvariant()}", Hash(key.Value))),
    ];

    /// <summary>The client with this key. All hashes are compared, so the time tells nothing of a key or its length.</summary>
    public string? Identify(string key)
    {
        var given = Hash(key);
        string? found = null;
        foreach (var (client, hash) in _keys)
        {
            found = CryptographicOperations.FixedTimeEquals(given, hash) ? client : found;
        }

        return found;
    }

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));
}
