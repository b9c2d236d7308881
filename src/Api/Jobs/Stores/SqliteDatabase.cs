using Microsoft.Data.Sqlite;

namespace DccService.Api.Jobs.Stores;

/// <summary>
/// The job database: one connection, opened on first use and again after a fault, so a mended disk needs no restart.
/// </summary>
internal sealed class SqliteDatabase(string path) : IDisposable
{
    /// <summary>Entry n takes the schema from version n to n + 1. Append to it, and never edit an entry.</summary>
    private static readonly string[] Migrations =
    [
        """
            CREATE TABLE jobs (id TEXT PRIMARY KEY, revision INTEGER NOT NULL, record TEXT NOT NULL) STRICT;
            CREATE TABLE tickets (
                position INTEGER PRIMARY KEY,
                owner TEXT NOT NULL,
                job_id TEXT NOT NULL,
                request_file TEXT NOT NULL UNIQUE,
                deliveries INTEGER NOT NULL DEFAULT 0,
                leased_until INTEGER NOT NULL DEFAULT 0) STRICT;
            CREATE INDEX tickets_by_owner ON tickets (owner, position);
            """,
    ];

    // SQLite blocks its caller. Taking turns here means that a slow disk holds one pool thread rather than one per request.
    private readonly SemaphoreSlim _turn = new(1);
    private SqliteConnection? _connection;

    /// <summary>
    /// Runs one statement, whose parameters are $1, $2 and so on, and gives the number of rows that it changed.
    /// </summary>
    public Task<int> ExecuteAsync(string sql, params object[] parameters) =>
        RunAsync(sql, parameters, command => command.ExecuteNonQuery());

    public Task<List<T>> QueryAsync<T>(string sql, Func<SqliteDataReader, T> readRow, params object[] parameters) =>
        RunAsync(
            sql,
            parameters,
            command =>
            {
                var rows = new List<T>();
                using var reader = command.ExecuteReader();
                while (reader.Read())
                {
                    rows.Add(readRow(reader));
                }

                return rows;
            }
        );

    public void Dispose()
    {
        _connection?.Dispose();
        _turn.Dispose();
    }

    private async Task<T> RunAsync<T>(string sql, object[] parameters, Func<SqliteCommand, T> run)
    {
        await _turn.WaitAsync();
        try
        {
            if (_connection is null)
            {
                PrivateFolder.Create(Path.GetDirectoryName(path)!);
                var settings = new SqliteConnectionStringBuilder
                {
                    DataSource = path,
                    Pooling = false,
                    DefaultTimeout = 10,
                };
                _connection = new SqliteConnection(settings.ToString());
                _connection.Open();
                Prepare(_connection);
            }

            using var command = new SqliteCommand(sql, _connection);
            command.Parameters.AddRange(parameters.Select((value, index) => new SqliteParameter($"${index + 1}", value)));
            return run(command);
        }
        catch (Exception fault) when (fault is SqliteException or IOException or UnauthorizedAccessException or JobStoreException)
        {
            _connection?.Dispose();
            _connection = null;
            throw new JobStoreException($"{path} cannot be used: {fault.Message}", fault);
        }
        finally
        {
            _turn.Release();
        }
    }

    private static void Prepare(SqliteConnection connection)
    {
        Run("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");

        // The write lock comes before the version is read, so of two processes that start together only one migrates.
        Run("BEGIN IMMEDIATE");
        var version = (long)Run("PRAGMA user_version")!;
        if (version > Migrations.Length)
        {
            throw new JobStoreException($"Its schema is version {version}, which needs a newer version of the service.");
        }

        for (; version < Migrations.Length; version++)
        {
            Run($"{Migrations[version]} PRAGMA user_version = {version + 1}");
        }

        Run("COMMIT");

        object? Run(string sql)
        {
            using var command = new SqliteCommand(sql, connection);
            return command.ExecuteScalar();
        }
    }
}

/// <summary>A folder that only the service's user may enter, because jobs hold callers' data.</summary>
internal static class PrivateFolder
{
    public static DirectoryInfo Create(string path) =>
        OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(path)
            : Directory.CreateDirectory(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
}
