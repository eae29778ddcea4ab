using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// What a file could hold, in memory: points, polygons, a raster, a table, or the bytes of a file. Each of the first four converts to
/// it by itself. It is shared, not copied, so do not change it while a job runs.
/// </summary>
public sealed class Dataset
{
    /// <summary>The datasets of the job or the read that is under way. They follow its work, and no other.</summary>
    private static readonly AsyncLocal<IReadOnlyDictionary<string, Dataset>?> Named = new();

    private Dataset(object content) => Content = content ?? throw new ArgumentNullException(nameof(content));

    /// <summary>One of the types that convert to a dataset, or an array of bytes.</summary>
    internal object Content { get; }

    /// <summary>Points, with their heights, times and covariates as columns.</summary>
    public static implicit operator Dataset(Sites sites) => new(sites);

    /// <summary>Points with columns of their own.</summary>
    public static implicit operator Dataset(PointTable points) => new(points);

    /// <summary>One polygon, or several that count as one.</summary>
    public static implicit operator Dataset(Region region) => new(new RegionTable([region], new([])));

    /// <summary>Polygons with columns of their own.</summary>
    public static implicit operator Dataset(RegionTable regions) => new(regions);

    /// <summary>A raster. Bands that share a name and have times are a series.</summary>
    public static implicit operator Dataset(Raster raster) => new(raster);

    /// <summary>Columns that are read as those of a text table are.</summary>
    public static implicit operator Dataset(Table table) => new(table);

    /// <summary>Reads the rest of a stream that holds a file of any format. A shapefile must be zipped with its side files.</summary>
    /// <exception cref="InputException">The stream is too long for the memory.</exception>
    public static Dataset Read(Stream stream) => new(InputFile.ReadAll(stream, "The stream"));

    /// <summary>The dataset that a path names; null if it names none.</summary>
    internal static Dataset? Find(string path) => Named.Value?.GetValueOrDefault(path);

    /// <summary>Whether a path names a dataset or a file.</summary>
    internal static bool OrFileExists(string path) => Find(path) is not null || File.Exists(path);

    /// <summary>Lets paths name some datasets, until the result is disposed.</summary>
    internal static IDisposable Name(IReadOnlyDictionary<string, Dataset> datasets)
    {
        var scope = new Scope(Named.Value);
        Named.Value = datasets;
        return scope;
    }

    /// <summary>Reads a stream with a reader of paths.</summary>
    internal static T Using<T>(Stream stream, Func<string, T> read)
    {
        const string name = "the stream";
        using IDisposable scope = Name(new Dictionary<string, Dataset> { [name] = Read(stream) });
        return read(name);
    }

    private sealed class Scope(IReadOnlyDictionary<string, Dataset>? outer) : IDisposable
    {
        public void Dispose() => Named.Value = outer;
    }
}
