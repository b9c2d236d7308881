namespace DccService.Api.Configuration;

/// <summary>The keys under <c>Dcc</c>.</summary>
internal sealed record DccOptions
{
    public const string Section = "Dcc";

    /// <summary>How many requests compute at once.</summary>
    public int Workers { get; init; } = Environment.ProcessorCount;

    /// <summary>How many plain requests may wait for a worker.</summary>
    public int QueueCapacity { get; init; } = 256;

    public string DataDirectory { get; init; } = Path.Combine(
        Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
        "DccService");

    public Limits Limits { get; init; } = new();

    /// <summary>One sentence for each key that is wrong.</summary>
    public IEnumerable<string> Faults() =>
    [
        .. Setting.Within("Dcc:Workers", Workers, 1, 4096),
        .. Setting.AtLeast("Dcc:QueueCapacity", QueueCapacity, 0),
        .. Setting.Require(!string.IsNullOrWhiteSpace(DataDirectory), "Dcc:DataDirectory must name a folder."),
        .. Limits.Faults(),
    ];
}
