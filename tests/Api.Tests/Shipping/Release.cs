namespace DccService.Api.Tests.Shipping;

/// <summary>
/// A fresh clone of the working tree from a local git URL, outside the checkout. Its tests share one compilation.
/// </summary>
public sealed class Release : IAsyncLifetime
{
    public TemporaryFolder Folder { get; } = new();

    public string Clone => Folder["clone"];

    public async ValueTask InitializeAsync()
    {
        string[] git = ["git", $"--git-dir={Folder["origin.git"]}", $"--work-tree={Folders.Root}"];
        string[] author = ["-c", "user.name=Test", "-c", "user.email=test@localhost"];
        await Programs.RunAsync(Folder.Path, "git", "init", "--bare", "origin.git");
        await Programs.RunAsync(Folders.Root, [.. git, "add", "--all"]);
        await Programs.RunAsync(Folders.Root, [.. git, .. author, "commit", "--no-gpg-sign", "-m", "Test"]);
        await Programs.RunAsync(Folder.Path, "git", "clone", new Uri(Folder["origin.git"]).AbsoluteUri, Clone);
    }

    public ValueTask DisposeAsync()
    {
        Folder.Dispose();
        return ValueTask.CompletedTask;
    }
}

[CollectionDefinition]
public sealed class Releasing : ICollectionFixture<Release>;
