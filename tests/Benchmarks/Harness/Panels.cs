using DccService.Api.Configuration;
using DccService.Api.Endpoints;
using DccService.Api.Input;

namespace DccService.Benchmarks.Harness;

/// <summary>The data of the benchmarks.</summary>
internal static class Panels
{
    public static byte[] Bytes(string file) => File.ReadAllBytes(Folders.Shared($"data/{file}"));

    /// <summary>A reference file as the service reads it: all its assets, or those named.</summary>
    public static ReturnPanel Read(string file, params string[] assets) => PanelReader.Read(
        new ReturnData { Select = assets.Length == 0 ? null : assets },
        new Call([new UploadedFile(file, Bytes(file))], null, null, new Limits(), RunOptions.Default)).Panel!;

    public static double[][] Rows(this ReturnPanel panel) => [.. Enumerable.Range(0, panel.Periods).Select(panel.Row)];

    public static string Csv(this ReturnPanel panel) =>
        string.Join('\n', [string.Join(',', panel.Assets), .. panel.Rows().Select(row => string.Join(',', row)), ""]);
}
