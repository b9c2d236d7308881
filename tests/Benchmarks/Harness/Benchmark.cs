namespace DccService.Benchmarks.Harness;

/// <summary>A benchmark. Every class that derives from this one is offered by the program.</summary>
/// <param name="name">Its name on the command line.</param>
/// <param name="title">The heading of its tables.</param>
/// <param name="seconds">About how long it runs, peers included.</param>
internal abstract class Benchmark(string name, string title, int seconds)
{
    protected static RunOptions OneThread { get; } = new() { MaxThreads = 1 };

    public string Name => name;

    public string Title => title;

    public int ExpectedSeconds => seconds;

    public static List<Benchmark> All() =>
        [
            .. typeof(Benchmark)
                .Assembly.GetTypes()
                .Where(type => type.IsSubclassOf(typeof(Benchmark)) && !type.IsAbstract)
                .Select(type => (Benchmark)Activator.CreateInstance(type)!)
                .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal),
        ];

    /// <summary>Measures, and prints the figures through <see cref="Table"/>.</summary>
    public abstract Task RunAsync();
}
