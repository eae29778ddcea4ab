using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads observations from text, Parquet, netCDF, spreadsheet and vector files.</summary>
public static class ObservationFile
{
    /// <summary>Reads a file, a folder or a glob. Coordinates stay as they are in the file.</summary>
    /// <exception cref="InputException">A file cannot be read without guessing, or has no usable row.</exception>
    public static Task<Observations> ReadAsync(string path, ReadOptions? options = null, CancellationToken cancellation = default) =>
        ReadAsync([path], options, cancellation);

    /// <summary>
    /// Reads files, folders or globs in parallel, as one table in the order given and in the first file's coordinate system.
    /// </summary>
    /// <exception cref="InputException">A file cannot be read without guessing, the files disagree, or there is no usable row.</exception>
    public static Task<Observations> ReadAsync(
        IReadOnlyList<string> inputs, ReadOptions? options = null, CancellationToken cancellation = default) =>
        Task.Run(() => Read(inputs, options ?? new(), cancellation), cancellation);

    internal static Observations Read(IReadOnlyList<string> inputs, ReadOptions options, CancellationToken cancellation = default)
    {
        Part all = Parts.Read(InputPaths.Expand(inputs), options, needsValue: true, cancellation);
        var observations = new Observations(all.Sites, all.Values)
        {
            Errors = all.Errors,
            Name = all.Value!.Name,
            Unit = all.Value.Unit,
            Report = all.Report,
            Attributes = all.Attributes,
            CoordinateNames = (all.XName, all.YName),
            Origins = all.Origins,
        };
        if (!ReadOptions.IsNone(options.NoData))
        {
            FillValues.RefuseOutlyingCodes(observations);
        }

        return observations;
    }
}
