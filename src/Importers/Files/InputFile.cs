using System.IO.Compression;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Bytes that can be read from the start any number of times: a file, or what a gzip or zip file holds.</summary>
internal sealed class InputFile(string name, Func<Stream> open, Func<string, InputFile?>? sibling = null)
{
    private byte[]? _unpacked;

    /// <summary>What messages call it.</summary>
    public string Name => name;

    /// <summary>Where the bytes lie as they are; null if they are packed.</summary>
    public string? DiskPath { get; private init; }

    /// <summary>For a member of an archive: the member at a relative address, or null if there is none.</summary>
    public Func<string, InputFile?>? InSameArchive { get; private init; }

    /// <summary>A file, or the bytes of the <see cref="Dataset"/> that has its name.</summary>
    public static InputFile OnDisk(string path)
    {
        if (Dataset.Find(path)?.Content is byte[] given)
        {
            return new(path, () => new MemoryStream(given, writable: false));
        }

        if (!File.Exists(path))
        {
            throw Directory.Exists(path) ? new InputException($"{path} is a folder; a file is needed.") : InputPaths.NotFound(path);
        }

        using (FileStream probe = OpenFile(path))
        {
            // A pipe can be read only once.
            if (!probe.CanSeek)
            {
                byte[] bytes = ReadAll(probe, path);
                return new(path, () => new MemoryStream(bytes, writable: false));
            }
        }

        return new(path, () => OpenFile(path), extension => FindSibling(path, extension)) { DiskPath = path };
    }

    public Stream Open() => open();

    /// <param name="inMemoryUpTo">A file of at most this many bytes is read whole at once.</param>
    public Stream OpenSeekable(int inMemoryUpTo = -1)
    {
        if (DiskPath is not null)
        {
            Stream stream = open();
            if (stream.Length > inMemoryUpTo)
            {
                return stream;
            }

            using (stream)
            {
                _unpacked = GC.AllocateUninitializedArray<byte>((int)stream.Length);
                stream.ReadExactly(_unpacked);
            }
        }

        if (_unpacked is null)
        {
            using Stream packed = open();
            _unpacked = ReadAll(packed, name);
        }

        return new MemoryStream(_unpacked, writable: false);
    }

    /// <summary>Up to <paramref name="count"/> bytes from the start.</summary>
    public byte[] Head(int count)
    {
        using Stream stream = open();
        var head = new byte[count];
        int read = stream.ReadAtLeast(head, count, throwOnEndOfStream: false);
        return read == count ? head : head.AsSpan(0, read).ToArray();
    }

    /// <summary>The file beside this one that has another extension, such as .prj.</summary>
    public InputFile? Sibling(string extension) => sibling?.Invoke(extension);

    /// <summary>The text of a small side file.</summary>
    public string ReadText()
    {
        using var reader = new StreamReader(new MemoryStream(Head(1 << 20)));
        return reader.ReadToEnd().Trim();
    }

    /// <summary>The system in a .prj file beside this one.</summary>
    public CoordinateSystem? SidecarCrs() => Sibling(".prj")?.ReadText() is { Length: > 0 } text ? CoordinateSystem.Parse(text) : null;

    public InputFile Gunzip() => new(name, () => UnpackingStream.Gzip(open(), name), sibling);

    public string[] ZipMembers()
    {
        using var archive = new ZipArchive(OpenSeekable());
        if (archive.Entries.FirstOrDefault(entry => UnpackingStream.IsExcessive(entry.Length, entry.CompressedLength)) is not null)
        {
            throw UnpackingStream.Excessive(name);
        }

        return [.. archive.Entries.Where(entry => entry.Name.Length > 0).Select(entry => entry.FullName)];
    }

    public InputFile ZipMember(string member) => new(
        $"{name}/{member}",
        () =>
        {
            var archive = new ZipArchive(OpenSeekable());
            ZipArchiveEntry entry = archive.GetEntry(member)!;
            return new UnpackingStream(entry.Open(), archive, () => entry.CompressedLength, name);
        },
        extension => ZipMembers()
            .FirstOrDefault(other => other.Equals(Path.ChangeExtension(member, extension), StringComparison.OrdinalIgnoreCase)) is { } found
            ? ZipMember(found)
            : null)
    { InSameArchive = address => Linked(member, address) };

    /// <summary>The address is resolved as text against the archive's members, so it can never lead out of the archive.</summary>
    private InputFile? Linked(string member, string address)
    {
        var here = new Uri("zip://archive/" + string.Join('/', member.Split('/').Select(Uri.EscapeDataString)));
        string? path = Uri.TryCreate(here, address, out Uri? target) && target.Host == here.Host
            ? Uri.UnescapeDataString(target.AbsolutePath.TrimStart('/'))
            : null;
        return ZipMembers().Contains(path) ? ZipMember(path!) : null;
    }

    private static FileStream OpenFile(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);

    private static InputFile? FindSibling(string path, string extension)
    {
        string lower = Path.ChangeExtension(path, extension);
        string upper = Path.ChangeExtension(path, extension.ToUpperInvariant());
        return File.Exists(lower) ? OnDisk(lower) : File.Exists(upper) ? OnDisk(upper) : null;
    }

    public static byte[] ReadAll(Stream stream, string name)
    {
        var all = new MemoryStream();
        var buffer = new byte[1 << 16];
        for (int read; (read = stream.Read(buffer)) > 0;)
        {
            if (all.Length + read > Limits.UnpackedBytes)
            {
                throw new InputException(
                    $"{name} would take more than {Words.Count(Limits.UnpackedBytes)} bytes in memory. Save it as a plain file first.");
            }

            all.Write(buffer, 0, read);
        }

        return all.ToArray();
    }
}
