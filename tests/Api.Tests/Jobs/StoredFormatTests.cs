using DccService.Api.Jobs.Stores;
using Microsoft.Data.Sqlite;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.ObjectStore;

namespace DccService.Api.Tests.Jobs;

/// <summary>
/// Fixtures/1 is a store in format 1, with a job in each status whose idempotency key is that status. It is never edited:
/// every later version must read it.
/// </summary>
public class StoredFormatTests
{
    private const string Url = "/v1/forecast?horizon=2&model.type=ewma";
    private const string KeepForEver = "Dcc:Jobs:Retention=36500.00:00:00";

    private static readonly string Fixture = Path.Combine(Folders.Root, "tests", "Api.Tests", "Jobs", "Fixtures", "1");

    [Theory, EachStore]
    public async Task Jobs_stored_in_format_1_are_found_by_their_keys_and_finished(StoreKind kind)
    {
        await using var backend = await LoadAsync(kind);
        var client = (await backend.StartServerAsync(KeepForEver)).Client;
        var body = await File.ReadAllBytesAsync(Path.Combine(Fixture, "request.csv"));
        var answer = await client.PostFile(Url, body).Text();

        Assert.Equal(answer, await client.Result(await FindAsync("queued")).Text());
        Assert.Equal(answer, await client.Result(await FindAsync("running")).Text());
        Assert.Equal(2, (int)(await client.GetAsync(await FindAsync("running")).Answer())["attempts"]!);
        Assert.Equal(2, (await client.Result(await FindAsync("succeeded")).Answer())["steps"]!.AsArray().Count);
        Assert.Contains("DAX", await client.Result(await FindAsync("succeeded"), "text/csv").Text());
        Assert.Contains("DAX", await client.Result(await FindAsync("succeeded"), "text/html").Text());
        await client.Result(await FindAsync("failed", "&data.select=Nikkei")).Problem(400, "Nikkei");
        await client.Result(await FindAsync("cancelled")).Problem(409, "cancelled");
        Assert.Equal(5, (await backend.Open(TimeSpan.FromSeconds(1)).ListIdsAsync()).Count);

        Task<string> FindAsync(string key, string more = "") => client.PostJob(Url + more, key, body).Accepted();
    }

    [Fact]
    public async Task What_this_version_writes_is_still_format_1()
    {
        await using var old = await LoadAsync(StoreKind.Sqlite);
        await using var fresh = await Backend.CreateAsync(StoreKind.Sqlite);
        await fresh.Open(TimeSpan.FromSeconds(1)).ListIdsAsync();
        const string Schema =
            "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL UNION SELECT user_version FROM pragma_user_version";

        Assert.Equal(Query(old, Schema), Query(fresh, Schema));
        Assert.All(Query(old, "SELECT record FROM jobs"), record => Assert.Equal(record, JobRecord.Parse(record, 1).ToJson()));
    }

    [Theory, EachStore]
    public async Task A_record_of_a_newer_format_is_refused_and_the_sweep_leaves_its_files(StoreKind kind)
    {
        await using var backend = await Backend.CreateAsync(kind);
        using var node = new Node(backend);
        var job = await node.FindAsync(await node.SubmitAsync());
        await node.Store.WriteFileAsync("1-of-the-newer-job", new MemoryStream([1]));
        await node.Store.TrySaveAsync(job with { Format = 2 });

        var refusal = await Assert.ThrowsAsync<JobStoreException>(() => node.Sweeper.SweepAsync(default));
        await Assert.ThrowsAsync<JobStoreException>(node.Queue.TakeAsync);

        Assert.Contains("newer version", refusal.Message);
        Assert.Equal([job.Ticket], await node.Store.ListTicketsAsync());
        Assert.Equal(2, (await node.Store.ListFilesAsync()).Count);
    }

    [Fact]
    public async Task A_database_of_a_newer_schema_is_refused()
    {
        await using var backend = await LoadAsync(StoreKind.Sqlite);
        Query(backend, "PRAGMA user_version = 99");

        var refusal = await Assert.ThrowsAsync<JobStoreException>(backend.Open(TimeSpan.FromSeconds(1)).ListIdsAsync);

        Assert.Contains("version 99", refusal.Message);
    }

    private static async Task<Backend> LoadAsync(StoreKind kind)
    {
        var backend = await Backend.CreateAsync(kind);
        var files = new DirectoryInfo(Path.Combine(Fixture, "job-files")).GetFiles();
        if (backend.Nats is null)
        {
            Query(backend, await File.ReadAllTextAsync(Path.Combine(Fixture, "jobs.sql")));
            var folder = Directory.CreateDirectory(backend.Folder["job-files"]).FullName;
            Array.ForEach(files, file => file.CopyTo(Path.Combine(folder, file.Name)));
            return backend;
        }

        await backend.Open(TimeSpan.FromSeconds(1)).ListIdsAsync(); // creates the streams
        await using var connection = new NatsConnection(new NatsOpts { Url = backend.Nats.Url });
        var jetStream = new NatsJSContext(connection);
        foreach (var line in await File.ReadAllLinesAsync(Path.Combine(Fixture, "nats-messages.txt")))
        {
            var (subject, payload) = (line.Split(' ', 2)[0], line.Split(' ', 2)[1]);
            (await jetStream.PublishAsync(subject, payload)).EnsureSuccess();
        }

        var objects = await new NatsObjContext(jetStream).GetObjectStoreAsync("dcc-v1-files");
        foreach (var file in files)
        {
            await objects.PutAsync(file.Name, file.OpenRead());
        }

        return backend;
    }

    private static List<string> Query(Backend backend, string sql)
    {
        using var connection = new SqliteConnection($"Data Source={backend.Folder["jobs.db"]};Pooling=False");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        using var rows = command.ExecuteReader();
        return [.. rows.Cast<System.Data.IDataRecord>().Select(row => $"{row[0]}")];
    }
}
