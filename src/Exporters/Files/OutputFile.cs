namespace Geostat.Exporters;

/// <summary>A file of an <see cref="OutputSet"/>. It is written under a hidden name beside its own.</summary>
/// <param name="Path">The path as the user gave it.</param>
/// <param name="DraftPath">Where the content goes until the set is committed.</param>
internal sealed record OutputFile(string Path, string DraftPath)
{
    /// <summary>The extension in lower case, with its dot.</summary>
    public string Extension => System.IO.Path.GetExtension(Path).ToLowerInvariant();

    /// <summary>Writes the content, to a stream that can seek.</summary>
    public void Write(Action<Stream> write)
    {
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
