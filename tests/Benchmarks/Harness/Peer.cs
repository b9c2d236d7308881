using System.Text.Json;

namespace DccService.Benchmarks.Harness;

/// <summary>Runs the scripts in Peers, each of which times an installed peer and prints a line of JSON last.</summary>
internal static class Peer
{
    /// <summary>The exit code by which a script says that its peer is not installed.</summary>
    private const int NotInstalled = 3;

    private static readonly string[] OneThread = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"];

    /// <summary>Gives a script the path of the panel as CSV, then the arguments. Null where the peer is not installed.</summary>
    public static async Task<T?> RunAsync<T>(string script, ReturnPanel panel, params string[] arguments)
        where T : class
    {
        var interpreter =
            Path.GetExtension(script) == ".py" ? Environment.GetEnvironmentVariable("PYTHON") ?? "python3" : "Rscript";
        if (Programs.Find(interpreter) is null)
        {
            Console.Error.WriteLine($"{script} needs {interpreter}, which was not found.");
            return null;
        }

        using var folder = new TemporaryFolder();
        await File.WriteAllTextAsync(folder["returns.csv"], panel.Csv());
        Array.ForEach(OneThread, name => Environment.SetEnvironmentVariable(name, "1"));
        var (exitCode, output) = await Programs.TryAsync(
            folder.Path,
            [interpreter, Path.Combine(Folders.Root, "tests", "Benchmarks", "Peers", script), folder["returns.csv"], .. arguments]
        );
        if (exitCode == NotInstalled)
        {
            Console.Error.WriteLine($"The peer of {script} is not installed: see docs/performance.md.");
            return null;
        }

        Assert.True(exitCode == 0, $"{script} ended with {exitCode}:\n{output}");
        return JsonSerializer.Deserialize<T>(output.Split('\n').Last(line => line.StartsWith('{')), JsonSerializerOptions.Web);
    }
}
