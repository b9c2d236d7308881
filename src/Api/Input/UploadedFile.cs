namespace DccService.Api.Input;

/// <summary>A file as it was sent. Only a multipart body gives it a name.</summary>
internal sealed record UploadedFile(string? Name, ReadOnlyMemory<byte> Bytes);
