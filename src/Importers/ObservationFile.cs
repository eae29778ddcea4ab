using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads observations from text, Parquet, netCDF, raster, spreadsheet and vector files.</summary>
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

    /// <summary>Reads the rest of a stream that holds a file of any format.</summary>
    /// <exception cref="InputException">It cannot be read without guessing, or has no usable row.</exception>
    public static Task<Observations> ReadAsync(Stream stream, ReadOptions? options = null, CancellationToken cancellation = default) =>
        Task.Run(() => Dataset.Using(stream, name => Read([name], options ?? new(), cancellation)), cancellation);

    internal static Observations Read(IReadOnlyList<string> inputs, ReadOptions options, CancellationToken cancellation = default)
    {
        options = InputPaths.WithVariable(inputs, options);
        Observations mapped = ReadOne(inputs, options, null, cancellation);
        HashSet<string> named = new(StringComparer.OrdinalIgnoreCase) { mapped.Name };
        if (options.With.FirstOrDefault(name => !named.Add(name)) is { } twice)
        {
            throw new InputException($"The variable {Words.Quote(twice)} is named twice in `Value` and `With`.");
        }

        return options.With.Count == 0
            ? mapped
            : mapped.WithSecondary([.. options.With.Select(variable => ReadSecondary(variable, inputs, options, mapped, cancellation))]);
    }

    private static Observations ReadSecondary(
        string variable, IReadOnlyList<string> inputs, ReadOptions options, Observations mapped, CancellationToken cancellation)
    {
        try
        {
            (IReadOnlyList<string> files, ReadOptions own) = RelatedRows.Variable(variable, inputs, options, mapped);
            return ReadOne(files, own, variable, cancellation);
        }
        catch (InputException fault)
        {
            throw new InputException($"`With` {Words.Quote(variable)}: {fault}", fault);
        }
    }

    private static Observations ReadOne(IReadOnlyList<string> inputs, ReadOptions options, string? name, CancellationToken cancellation)
    {
        options = options with { Keep = [.. options.Keep.Union(RelatedRows.SourceColumn(options), StringComparer.OrdinalIgnoreCase)] };
        Part all = Parts.Read(InputPaths.Expand(inputs), options, needsValue: true, cancellation);
        var observations = new Observations(all.Sites, all.Values)
        {
            Errors = all.Errors,
            Exposures = options.Exposure is null ? default : all.Sizes,
            Trials = options.Trials is null ? default : all.Sizes,
            Below = all.Below,
            Above = all.Above,
            Sources = RelatedRows.Sources(all, options),
            Name = name ?? all.Value!.Title ?? all.Value.Name,
            Unit = all.Value!.Unit,
            Report = all.Report,
            Attributes = all.Attributes,
            CoordinateNames = (all.XName, all.YName),
            Origins = all.Origins,
        };
        if (!ReadOptions.IsNone(options.NoData))
        {
            FillValues.RefuseOutlyingCodes(observations);
        }

        return all.Footprints is null && name is null && "cell".Equals(options.Footprint, StringComparison.OrdinalIgnoreCase)
            ? throw new InputException(
                $"`Footprint` cell needs a raster, or cells with bounds, and {all.File} has neither. Give a size, such as 5km.")
            : observations.Over(all.Footprints);
    }
}
