namespace Geostat.Exporters;

/// <summary>A file of an <see cref="OutputSet"/>. It is written under a hidden name beside its own.</summary>
/// <param name="Path">The path as the user gave it.</param>
/// <param name="DraftPath">Where the content goes until the set is committed.</param>
internal sealed record OutputFile(string Path, string DraftPath)
{
    /// <summary>The extension in lower case, with its dot.</summary>
    public string Extension => System.IO.Path.GetExtension(Path).ToLowerInvariant();

    /// <summary>Takes the content in place of the draft, for a caller who gave a stream.</summary>
    public Stream? InPlaceOfDraft { get; private init; }

    /// <summary>Writes a file of some format to the end of a stream, which stays open. One that is not an empty file gets a copy.</summary>
    public static void ToStream(Stream stream, string extension, Action<OutputFile> write)
    {
        bool suits = stream is { CanSeek: true, CanRead: true, Length: 0, Position: 0 };
        Stream content = suits ? stream : new MemoryStream();
        string spare = System.IO.Path.Combine(System.IO.Path.GetTempPath(), System.IO.Path.GetRandomFileName());
        write(new($"the stream.{extension.TrimStart('.')}", spare) { InPlaceOfDraft = content });
        content.Seek(0, suits ? SeekOrigin.End : SeekOrigin.Begin);
        if (!suits)
        {
            content.CopyTo(stream);
        }
    }

    /// <summary>Writes the content, to a stream that can seek.</summary>
    public void Write(Action<Stream> write)
    {
        if (InPlaceOfDraft is { } given)
        {
            write(given);
            return;
        }

        try
        {
            using var stream = new FileStream(DraftPath, FileMode.Create, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 1 << 16);
            write(stream);
        }
        catch (IOException exception)
        {
            throw Failure(exception.Message, exception);
        }
        catch (ArgumentOutOfRangeException exception) when (exception.TargetSite?.DeclaringType == typeof(RandomAccess) || exception.TargetSite?.Name == "ThrowExceptionForIoErrno")
        {
            // This is how the runtime reports a limit on the size of files.
            throw Failure("the file is larger than the system allows", exception);
        }
    }

    /// <summary>Writes the content as UTF-8.</summary>
    public void WriteText(string text) => Write(stream => stream.Write(System.Text.Encoding.UTF8.GetBytes(text)));

    /// <summary>The error for a write that the system refused.</summary>
    public IOException Failure(string cause, Exception exception) =>
        new($"Cannot write {Path}: {cause.Replace($" : '{DraftPath}'", "", StringComparison.Ordinal).TrimEnd('.')}. No file was replaced.", exception);
}
