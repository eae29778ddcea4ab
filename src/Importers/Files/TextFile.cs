using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A text file in any encoding, served as UTF-8 with no byte-order mark. Unmarked 8-bit text passes through as it is.</summary>
internal sealed class TextFile
{
    private readonly Encoding? _encoding;
    private readonly int _markLength;

    public TextFile(InputFile file, ReadOnlySpan<byte> head, string? encoding)
    {
        File = file;
        (_encoding, _markLength) = head switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            _ when encoding is not null => (FindEncoding(encoding) ?? throw new InputException(
                $"`Encoding` {Words.Quote(encoding)} is unknown. Try windows-1252, windows-1250 or shift_jis."), 0),
            [not 0, 0, not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, 0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => ((Encoding?)null, 0),
        };
        ReadOnlySpan<byte> start = _encoding is null
            ? head[_markLength..]
            : Encoding.Convert(_encoding, Encoding.UTF8, head[_markLength..].ToArray());

        // A logger may leave a few zero bytes in its text, or pad the end with them.
        (int zeros, int run) = (0, 0);
        foreach (byte next in start)
        {
            (zeros, run) = next == 0 ? (zeros, run + 1) : (zeros + run, 0);
        }

        if (zeros > 2 + start.Length / 500)
        {
            throw new InputException($"{file.Name} is not text, and not in any binary format that is supported.");
        }

        // 0x1E starts each record of a GeoJSON sequence.
        while (start is [<= (byte)' ', ..])
        {
            start = start[1..];
        }

        IsJson = start is [(byte)'{', ..]
            || (start is [(byte)'[', .. var rest] && rest.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..]);
        LooksLikeMarkup = start.StartsWith("<?xml"u8) || start.StartsWith("<!"u8) || start.StartsWith("<html"u8)
            || start.StartsWith("<HTML"u8);
        IsKml = start.StartsWith("<"u8) && (start.IndexOf("<kml"u8) >= 0 || start.IndexOf("opengis.net/kml"u8) >= 0);
    }

    public static Encoding Legacy => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public InputFile File { get; }

    public bool IsJson { get; }

    public bool IsKml { get; }

    public bool LooksLikeMarkup { get; }

    /// <summary>An encoding by name or code page number; null if there is none.</summary>
    public static Encoding? FindEncoding(string name)
    {
        try
        {
            return int.TryParse(name, out int page)
                ? CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    public Stream Open()
    {
        Stream stream = File.Open();
        stream.ReadExactly(new byte[_markLength]);
        return _encoding is null ? stream : Encoding.CreateTranscodingStream(stream, _encoding, Encoding.UTF8);
    }
}
