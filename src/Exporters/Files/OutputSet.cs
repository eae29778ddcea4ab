using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Files that appear together and complete, or not at all. Disposing without <see cref="Commit"/> leaves earlier files as they were.</summary>
internal sealed class OutputSet : IDisposable
{
    private const int MostLinks = 40;

    private static readonly Lock Gate = new();
    private static readonly List<OutputSet> Open = [];

    private readonly List<OutputFile> _files = [];
    private readonly List<string> _inputs = [];
    private readonly List<OutputFile> _companions = [];
    private bool _abandoned;

    public OutputSet()
    {
        lock (Gate)
        {
            Open.Add(this);
        }
    }

    /// <summary>The paths that were asked for, as they were given.</summary>
    public IReadOnlyList<string> Paths => [.. _files.Where(file => !_companions.Contains(file)).Select(file => file.Path)];

    private bool IsCommitted { get; set; }

    /// <summary>Writes one file whole or not at all.</summary>
    public static void WriteOne(string path, Action<OutputFile> write)
    {
        using var set = new OutputSet();
        write(set.Reserve(path));
        set.Commit();
    }

    /// <summary>Removes every draft, for a process that must end at once. False when nothing was left to give up.</summary>
    public static bool AbandonAll()
    {
        lock (Gate)
        {
            Open.ForEach(set => set.DeleteDrafts());
            return Open.Exists(set => !set.IsCommitted);
        }
    }

    /// <summary>Names files that must not be replaced, before or after the outputs are reserved.</summary>
    public void Protect(IEnumerable<string> inputs)
    {
        foreach (string input in inputs)
        {
            _inputs.Add(input);
            _files.ForEach(file => RefuseInput(file.Path, input));
        }
    }

    /// <summary>Checks that a file can be written, so that no work is lost on a wrong path.</summary>
    /// <param name="path">The file.</param>
    /// <param name="extensions">The extensions that are allowed, with their dots; none allows any.</param>
    public OutputFile Reserve(string path, params string[] extensions)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal) || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw new InputException($"The output '{path}' is not the name of a file.");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        var file = new OutputFile(path, Drafts.For(path));
        _inputs.ForEach(input => RefuseInput(path, input));
        if (extensions.Length > 0 && !extensions.Contains(file.Extension))
        {
            throw new InputException($"Cannot write {path}: the extension picks the format, and here it must be one of {string.Join(", ", extensions)}.");
        }

        if (!Directory.Exists(folder))
        {
            throw new InputException($"Cannot write {path}: the folder {Path.GetDirectoryName(path)} does not exist.");
        }

        if (_files.Exists(other => SameFile(other.Path, path)))
        {
            throw new InputException($"The output {path} is named twice.");
        }

        try
        {
            // Asking for the attributes also finds a name that is too long.
            if (new FileInfo(path).Attributes is var attributes && (int)attributes != -1 && attributes.HasFlag(FileAttributes.ReadOnly))
            {
                throw new InputException($"Cannot write {path}: the file is read-only.");
            }

            // Nothing stays on disk until the output is written.
            File.OpenHandle(file.DraftPath, FileMode.CreateNew, FileAccess.Write).Dispose();
            File.Delete(file.DraftPath);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new InputException(file.Failure(exception is IOException ? exception.Message : "its folder may not be written to", exception).Message);
        }

        Drafts.ClearAbandoned(path);
        _files.Add(file);
        return file;
    }

    /// <summary>Reserves a file that nobody asked for, so that it is not among <see cref="Paths"/>. Null if it cannot be written.</summary>
    public OutputFile? TryReserveCompanion(string path)
    {
        try
        {
            _companions.Add(Reserve(path));
            return _companions[^1];
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>Takes back a reservation, for a file that turns out to need no writing.</summary>
    public void Release(OutputFile file)
    {
        lock (Gate)
        {
            _files.Remove(file);
        }
    }

    /// <summary>Gives every draft its name. If one cannot be moved, the earlier files come back.</summary>
    public void Commit()
    {
        lock (Gate)
        {
            if (_abandoned)
            {
                throw new OperationCanceledException();
            }

            int moved = 0;
            try
            {
                for (; moved < _files.Count; moved++)
                {
                    Place(_files[moved], keepEarlier: moved < _files.Count - 1);
                }
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
            {
                _files[..moved].ForEach(Restore);
                throw _files[moved].Failure(exception.Message, exception);
            }

            _files.ForEach(file => File.Delete(Earlier(file)));
            IsCommitted = true;
        }
    }

    public void Dispose()
    {
        lock (Gate)
        {
            DeleteDrafts();
            Open.Remove(this);
        }
    }

    private static string Earlier(OutputFile file) => file.DraftPath + ".old";

    private static void Place(OutputFile file, bool keepEarlier)
    {
        bool exists = File.Exists(file.Path);
        if (exists && !OperatingSystem.IsWindows() && new FileInfo(file.Path).LinkTarget is null)
        {
            File.SetUnixFileMode(file.DraftPath, File.GetUnixFileMode(file.Path));
        }

        if (exists && keepEarlier)
        {
            File.Replace(file.DraftPath, file.Path, Earlier(file));
        }
        else
        {
            File.Move(file.DraftPath, file.Path, overwrite: true);
        }
    }

    private static void Restore(OutputFile file)
    {
        if (File.Exists(Earlier(file)))
        {
            File.Move(Earlier(file), file.Path, overwrite: true);
        }
        else
        {
            File.Delete(file.Path);
        }
    }

    private static void RefuseInput(string output, string input)
    {
        if (File.Exists(output) && File.Exists(input) && SameFile(output, input))
        {
            throw new InputException($"Cannot write {output}: it is one of the inputs.");
        }
    }

    private static bool SameFile(string first, string second) =>
        Resolve(first).Equals(Resolve(second), OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>The full path with every symbolic link followed.</summary>
    private static string Resolve(string path, int links = 0)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent || links > MostLinks)
        {
            return path;
        }

        parent = Resolve(parent, links);
        path = Path.Combine(parent, Path.GetFileName(path));
        return Path.Exists(path) && new FileInfo(path).LinkTarget is { } target ? Resolve(Path.Combine(parent, target), links + 1) : path;
    }

    private void DeleteDrafts()
    {
        _abandoned = true;
        foreach (OutputFile file in _files.Where(file => File.Exists(file.DraftPath)))
        {
            File.Delete(file.DraftPath);
        }
    }
}
