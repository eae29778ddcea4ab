using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A text file served as UTF-8. Its encoding is that of its byte-order mark, or the one that is named, or else UTF-8.</summary>
internal sealed class TextFile
{
    private readonly Encoding _encoding;
    private readonly int _markLength;

    public TextFile(InputFile file, ReadOnlySpan<byte> head, string? encoding)
    {
        File = file;
        Encoding named = encoding is null ? Encoding.UTF8 : FindEncoding(encoding) ?? throw new InputException(
            $"`Encoding` {Words.Quote(encoding)} is unknown. Try windows-1252, windows-1250 or shift_jis.");
        using var reader = new StreamReader(new MemoryStream(head.ToArray()), named, detectEncodingFromByteOrderMarks: true);
        ReadOnlySpan<char> start = reader.ReadToEnd();
        _encoding = reader.CurrentEncoding;
        _markLength = head.StartsWith(_encoding.Preamble) ? _encoding.Preamble.Length : 0;

        // A logger may leave a few zero bytes in its text, or pad the end with them.
        if (start.TrimEnd('\0').Count('\0') > 2 + start.Length / 500)
        {
            throw new InputException($"{file.Name} is not text, and not in any binary format that is supported. "
                + $"If it is UTF-16 with no byte-order mark, give `Encoding` utf-16 or utf-16be.");
        }

        // 0x1E starts each record of a GeoJSON sequence.
        start = start.TrimStart(" \t\r\n\x1E");
        IsJson = start is ['{', ..] || (start is ['[', .. var rest] && rest.TrimStart() is ['{' or '[', ..]);
        LooksLikeMarkup = start is ['<', '?' or '!', ..] || start.StartsWith("<html", StringComparison.OrdinalIgnoreCase);
        IsKml = start is ['<', ..] && (start.IndexOf("<kml") >= 0 || start.IndexOf("opengis.net/kml") >= 0);
    }

    /// <summary>What to do about text that is <see cref="IsGarbled"/>.</summary>
    public static Wording Remedy => $"Give its encoding with `Encoding`, such as windows-1252 for Excel's CSV in western languages";

    public InputFile File { get; }

    public bool IsJson { get; }

    public bool IsKml { get; }

    public bool LooksLikeMarkup { get; }

    /// <summary>Whether decoding met bytes that are not of the encoding, and put the replacement character in their place.</summary>
    public static bool IsGarbled(string? text) => text?.Contains('\uFFFD') == true;

    /// <summary>An encoding by name or code page number; null if there is none.</summary>
    public static Encoding? FindEncoding(string name)
    {
        try
        {
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            return int.TryParse(name, out int page) ? Encoding.GetEncoding(page) : Encoding.GetEncoding(name);
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>UTF-8 passes through unchecked, since most cells of a table are numbers and are never decoded.</summary>
    public Stream Open() => _encoding is UTF8Encoding ? AfterMark() : OpenDecoded();

    /// <summary>The text as UTF-8 that is sure to be valid.</summary>
    public Stream OpenDecoded() => Encoding.CreateTranscodingStream(AfterMark(), _encoding, Encoding.UTF8);

    private Stream AfterMark()
    {
        Stream stream = File.Open();
        stream.ReadExactly(new byte[_markLength]);
        return stream;
    }
}
