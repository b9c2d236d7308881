using System.Runtime.InteropServices;

namespace DccService.Api.Input.Text;

/// <summary>Views of a file's bytes that do not copy them.</summary>
internal static class ByteMemory
{
    public static ArraySegment<byte> AsSegment(this ReadOnlyMemory<byte> bytes) =>
        MemoryMarshal.TryGetArray(bytes, out var segment) ? segment : bytes.ToArray();

    public static MemoryStream AsStream(this ReadOnlyMemory<byte> bytes)
    {
        var segment = bytes.AsSegment();
        return new MemoryStream(segment.Array!, segment.Offset, segment.Count, writable: false);
    }
}
