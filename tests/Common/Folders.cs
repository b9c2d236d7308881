namespace DccService.Tests;

/// <summary>Where the tests find the checkout and the reference data beside it.</summary>
internal static class Folders
{
    public static string Root { get; } = FindRoot();

    public static string Sample => Path.Combine(Root, "samples", "eu-indices-prices.csv");

    /// <summary>A file of the reference folder. The test is skipped where that folder is absent.</summary>
    public static string Shared(string relativePath)
    {
        var folder = Path.GetFullPath(Path.Combine(Root, "..", "shared"));
        Xunit.Assert.SkipUnless(Directory.Exists(folder), "The reference folder ../shared is absent.");
        return Path.Combine(folder, relativePath);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "DccService.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run inside the checkout.");
        }

        return folder.FullName;
    }
}
