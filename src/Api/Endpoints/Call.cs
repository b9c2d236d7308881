using DccService.Api.Input;
using DccService.Api.Reports;

namespace DccService.Api.Endpoints;

/// <summary>What an operation has beside its request record.</summary>
/// <param name="Files">The body, or the file parts of a multipart body.</param>
/// <param name="Returns">The JSON of data.returns, left as text so that it is parsed once, straight into columns.</param>
/// <param name="Prices">The same of data.prices.</param>
/// <param name="Limits">The most that the request may ask for.</param>
/// <param name="Run">Progress and cancellation.</param>
internal sealed record Call(
    IReadOnlyList<UploadedFile> Files,
    ReadOnlyMemory<byte>? Returns,
    ReadOnlyMemory<byte>? Prices,
    Limits Limits,
    RunOptions Run
)
{
    /// <summary>Where to note what a report would show beyond the answer. Null if no report can be asked for.</summary>
    public Backdrop? Backdrop { get; init; }

    public bool HasData => Files.Count > 0 || Returns is not null || Prices is not null;
}
