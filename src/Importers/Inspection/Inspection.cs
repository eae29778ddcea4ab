using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>What some files hold, found without needing a value column or even positions.</summary>
/// <param name="Format">The first file's format.</param>
/// <param name="Columns">The columns of all files, or a raster's bands.</param>
internal sealed record Inspection(string Format, List<ColumnSummary> Columns)
{
    /// <summary>The usable rows, if the files hold points.</summary>
    public Part? Points { get; init; }

    /// <summary>The column most likely to be mapped.</summary>
    public string? Value { get; init; }

    /// <summary>A column that may be its standard error and is not taken unasked.</summary>
    public string? PossibleError { get; init; }

    public RegionTable? Regions { get; init; }

    public Grid? Grid { get; init; }

    /// <summary>Why the files cannot be kriged as they are.</summary>
    public string? Problem { get; init; }

    public static Inspection Of(List<string> files, ReadOptions options, CancellationToken cancellation)
    {
        if (Formats.Guard(files[0], () => GeoTiffReader.IsTiff(InputFile.OnDisk(files[0]).Head(4))))
        {
            return OfRaster(files[0]);
        }

        Inspection[] each = Parts.InParallel(files, file => Formats.Use(file, options, source => OfTable(source, options, cancellation)), options.Threads, cancellation);
        Inspection all = each[0] with { Columns = [.. each.SelectMany(one => one.Columns).GroupBy(column => column.Name).Select(same => same.Aggregate((sum, next) => sum.Plus(next)))] };
        if (all.Problem is not null)
        {
            return all;
        }

        Part points = Parts.Read(files, options with { Value = all.Value }, needsValue: all.Value is not null, cancellation, allowsNone: true);
        if (points.Sites.Count == 0)
        {
            return all with { Problem = Parts.NoRows(files, points).Message };
        }

        return all with { Points = points, Problem = all.Value is null ? $"{files[0]} has positions but holds no observations: none of its other columns is numeric." : null };
    }

    private static Inspection OfRaster(string path)
    {
        Raster raster = RasterFile.Read(path);
        ColumnSummary Summarize(RasterBand band)
        {
            (float min, float max) = (float.NaN, float.NaN);
            foreach (float value in band.Values.Span)
            {
                (min, max) = (float.MinNumber(min, value), float.MaxNumber(max, value));
            }

            int empty = band.Values.Span.Count(float.NaN);
            return new(band.Name, ColumnKind.Number, band.Unit, band.Values.Length - empty, empty, min, max);
        }

        return new("GeoTIFF", [.. raster.Bands.Select(Summarize)])
        {
            Grid = raster.Grid,
            Problem = $"{path} is a raster and holds no point observations. It can be used with --like or --covariates.",
        };
    }

    private static Inspection OfTable(TableSource source, ReadOptions options, CancellationToken cancellation)
    {
        if (options.X is null && source.Columns.Exists(column => column.IsGeometry) && RegionFile.StartsWithPolygon(source))
        {
            return new(source.Format, ColumnSummary.Of(source, null, cancellation))
            {
                Regions = RegionFile.Read(source, options.Crs),
                Problem = $"{source.Name} holds polygons and no point observations. It can be used with --mask or --regions.",
            };
        }

        // A name that the user gave must exist. Beyond that, a file without positions is still worth listing.
        _ = (options.X is null ? null : source.Require(options.X, "--x"), options.Y is null ? null : source.Require(options.Y, "--y"));
        try
        {
            _ = Position.Find(source, options);
        }
        catch (InputException fault)
        {
            return WithoutPositions(source, fault.Message, cancellation);
        }

        var plan = new ReadPlan(source, options, needsValue: false);
        List<ColumnSummary> columns = ColumnSummary.Of(source, plan.Coordinates, cancellation);
        SourceColumn? value = options.Value is not null ? source.Require(options.Value, "--value")
            : Product.Recognise(source)?.Value ?? plan.ValueCandidates(source).MaxBy(column => Interest(source, column, columns.Find(summary => summary.Name == column.Name)!));
        return new(source.Format, columns) { Value = value?.Name, PossibleError = value is null || Product.ErrorOf(source, value) is not null ? null : Product.PossibleErrorOf(source, value)?.Name };
    }

    private static Inspection WithoutPositions(TableSource source, string problem, CancellationToken cancellation)
    {
        try
        {
            return new(source.Format, Formats.Guard(source.Name, () => ColumnSummary.Of(source, null, cancellation))) { Problem = problem };
        }
        catch (InputException fault)
        {
            throw new InputException($"{problem} Besides, {fault.Message}", fault);
        }
    }

    /// <summary>Measurements vary and are seldom whole numbers, while codes and heights are rarely what is to be mapped.</summary>
    private static int Interest(TableSource source, SourceColumn column, ColumnSummary summary) =>
        (summary.Min < summary.Max ? 8 : 0)
        + (ColumnNames.WordsOf(column.Name).Exists(word => word is "id" or "idx" or "code" or "station" or "row" or "elevation" or "altitude" or "z") ? 0 : 4)
        + ((Product.ErrorOf(source, column) ?? Product.PossibleErrorOf(source, column)) is null ? 0 : 2)
        + (column.Kind == ColumnKind.Number ? 1 : 0);
}
