using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace DccService.Api.Tests.Harness;

/// <summary>The real service, as a process on a free loopback port with a temporary data directory.</summary>
public sealed partial class Server : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly ConcurrentQueue<string> _log = new();
    private readonly TaskCompletionSource<Uri> _listening = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("dcc-test-");

    private Server(string[] command, Dictionary<string, string> environment, string[] settings)
    {
        string[] arguments =
        [
            .. command[1..],
            "--urls=http://127.0.0.1:0",
            $"--Dcc:DataDirectory={_folder.FullName}",
            "--Dcc:WarmUp=false",
            .. settings.Select(setting => "--" + setting),
        ];
        Process = new Process
        {
            StartInfo = new ProcessStartInfo(command[0], arguments)
            {
                WorkingDirectory = _folder.FullName,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            },
        };
        foreach (var (name, value) in environment)
        {
            Process.StartInfo.Environment[name] = value;
        }

        Process.OutputDataReceived += Record;
        Process.ErrorDataReceived += Record;
        Process.Start();
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();
    }

    /// <summary>What starts the service that was built with the tests.</summary>
    public static string[] Command => ["dotnet", Path.Combine(AppContext.BaseDirectory, "DccService.Api.dll")];

    public Process Process { get; }

    /// <summary>A client whose base address is the server's.</summary>
    public HttpClient Client { get; } = new() { Timeout = Patience };

    /// <summary>All that the server has written so far.</summary>
    public string Log => string.Join('\n', _log);

    /// <summary>
    /// Starts a server with settings such as "Dcc:Workers=1", which override the defaults, and waits until it listens.
    /// </summary>
    public static Task<Server> StartAsync(params string[] settings) => LaunchAsync(Command, [], settings);

    /// <summary>The same by another command, such as that of an installed copy.</summary>
    public static async Task<Server> LaunchAsync(
        string[] command,
        Dictionary<string, string> environment,
        params string[] settings
    )
    {
        var server = new Server(command, environment, settings);
        await Task.WhenAny(server._listening.Task, server.Process.WaitForExitAsync(), Task.Delay(Patience));
        if (!server._listening.Task.IsCompleted)
        {
            await server.DisposeAsync();
            throw new InvalidOperationException($"The server did not start:\n{server.Log}");
        }

        server.Client.BaseAddress = await server._listening.Task;
        return server;
    }

    /// <summary>What a server writes when its settings stop it from starting.</summary>
    public static async Task<string> FailToStartAsync(params string[] settings)
    {
        await using var server = new Server(Command, [], settings);
        await Task.WhenAny(server._listening.Task, server.Process.WaitForExitAsync(), Task.Delay(Patience));
        Assert.True(server.Process.HasExited, $"The server started:\n{server.Log}");
        Assert.NotEqual(0, server.Process.ExitCode);
        return server.Log;
    }

    /// <summary>Ends the process at once, like kill -9.</summary>
    public async Task KillAsync()
    {
        Process.Kill();
        await Process.WaitForExitAsync();
    }

    /// <summary>Asks the process to end, as a service manager does, and waits until it has.</summary>
    public async Task TerminateAsync()
    {
        await Programs.RunAsync(_folder.FullName, "sh", "-c", $"kill -TERM {Process.Id}");
        await Process.WaitForExitAsync().WaitAsync(Patience);
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        Client.Dispose();
        Process.Dispose();
        _folder.Delete(recursive: true);
    }

    [GeneratedRegex(@"Now listening on.*?(http://[\w.\[\]:]+:\d+)")]
    private static partial Regex Listening();

    private void Record(object sender, DataReceivedEventArgs line)
    {
        if (line.Data is { } text)
        {
            _log.Enqueue(text);
            if (!_listening.Task.IsCompleted && Listening().Match(text) is { Success: true } match)
            {
                _listening.TrySetResult(new Uri(match.Groups[1].Value));
            }
        }
    }
}
