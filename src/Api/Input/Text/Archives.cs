using System.IO.Compression;

namespace DccService.Api.Input.Text;

/// <summary>Opens gzip and zip files. All that a request unpacks to, workbooks included, counts as its body.</summary>
internal sealed class Archives(Limits limits)
{
    private const int DeepestNesting = 3;
    private const string Subject = "Unpacked, the upload";

    private long unpacked;

    public static List<UploadedFile> Unpack(IReadOnlyList<UploadedFile> files, Limits limits)
    {
        var archives = new Archives(limits);
        return [.. files.SelectMany(file => archives.Open(file with { Name = BaseName(file.Name) }, 0))];
    }

    private static string? BaseName(string? path) =>
        string.IsNullOrWhiteSpace(path) ? null : Cells.CellText.Clip(path[(path.AsSpan().LastIndexOfAny('/', '\\') + 1)..]);

    private List<UploadedFile> Open(UploadedFile file, int depth)
    {
        try
        {
            return file.Bytes.Span switch
            {
                _ when depth >= DeepestNesting => [file],
                [0x1F, 0x8B, ..] => Open(Gunzip(file), depth + 1),
                [(byte)'P', (byte)'K', 3, 4, ..] => Unzip(file, depth),
                _ => [file],
            };
        }
        catch (Exception error) when (error is InvalidDataException or IOException or NotSupportedException or ArgumentException)
        {
            throw DccException.NotATable(
                "damagedFile",
                $"{(file.Name is null ? "The file" : $"'{file.Name}'")} is damaged or cut short. Save and send it again."
            );
        }
    }

    private UploadedFile Gunzip(UploadedFile file)
    {
        var name = file.Name?.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) == true ? file.Name[..^3] : file.Name;
        return new UploadedFile(name, Inflate(() => new GZipStream(file.Bytes.AsStream(), CompressionMode.Decompress)));
    }

    private List<UploadedFile> Unzip(UploadedFile file, int depth)
    {
        using var zip = new ZipArchive(file.Bytes.AsStream());
        if (zip.Entries.Any(entry => entry.FullName is "[Content_Types].xml" or "mimetype"))
        {
            foreach (var entry in zip.Entries)
            {
                limits.CheckBytes(entry.Length, Subject);
                using var part = entry.Open();
                Measure(part);
            }

            return [file];
        }

        var entries = zip.Entries.Where(entry => entry.Length > 0 && !entry.Name.StartsWith('.')).ToList();
        limits.CheckAssets(entries.Count);
        return entries.Count > 0
            ? [.. entries.SelectMany(entry => Open(new UploadedFile(BaseName(entry.FullName), Inflate(entry.Open)), depth + 1))]
            : throw DccException.NotATable("notATable", "The zip file is empty. Send a CSV file or a workbook.");
    }

    /// <summary>A declared size can lie, so the content is measured first and kept only if it fits.</summary>
    private byte[] Inflate(Func<Stream> open)
    {
        using var measured = open();
        var bytes = GC.AllocateUninitializedArray<byte>(Measure(measured));
        using var content = open();
        content.ReadExactly(bytes);
        return bytes;
    }

    private int Measure(Stream content)
    {
        var before = unpacked;
        Span<byte> buffer = stackalloc byte[32 * 1024];
        while (content.Read(buffer) is var read and > 0)
        {
            limits.CheckBytes(unpacked += read, Subject);
        }

        return (int)(unpacked - before);
    }
}
