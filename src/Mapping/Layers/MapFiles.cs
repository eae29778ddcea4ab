namespace Geostat.Mapping;

/// <summary>The files of a map: checked before the work starts, and written when it is done.</summary>
internal static class MapFiles
{
    public static readonly string[] Extensions = [".tif", ".tiff", ".nc", ".asc", ".png", .. TableFormats.Extensions];

    private const int MostLevels = 1000, UsualLevels = 15;

    public static OutputFile[] Reserve(JobRun run, IReadOnlyList<string> paths, MapStyle style, bool isGrid, bool isVolume = false)
    {
        OutputFile[] files = run.Reserve(paths, [.. Extensions, ".vti"]);
        if (Array.Find(files, file => isVolume ? file.Extension is ".tif" or ".tiff" or ".asc" : file.Extension == ".vti") is { } unsuited)
        {
            throw new InputException(isVolume
                ? (Wording)$"Cannot write {unsuited.Path}: a GeoTIFF or an ASCII grid holds no 3-D grid. "
                + $"Write .nc, .vti or a table, or one level with `AtZ`."
                : $"Cannot write {unsuited.Path}: a .vti file holds a 3-D grid, which `ZCell` or `ZExtent` gives.");
        }

        if (!isGrid && !isVolume && Array.Find(files, IsRaster) is { } raster)
        {
            throw new InputException(
                $"Cannot write {raster.Path}: points, regions and sections are no raster. Write .csv, .parquet, .gpkg, .geojson or .png.");
        }

        Setting.Exclude(new(style.Contours is not null, nameof(style.Contours)), new Setting(style.ContourInterval));
        if (style.WantsContours && !(isGrid && files.Any(file => TableFormats.Extensions.Contains(file.Extension))))
        {
            throw new InputException(
                $"Contour lines need a flat grid, and an `Out` file that can hold lines: .gpkg, .geojson, .parquet or .csv.");
        }

        Setting.Positive(style.ContourInterval);
        foreach (OutputFile file in files)
        {
            // GDAL and SQLite trust these files over the one that they accompany.
            if (Array.Find([".ovr", ".aux.xml", "-wal"], ending => File.Exists(file.Path + ending)) is { } ending)
            {
                run.Warn("file-stale-sidecar",
                    $"{file.Path}{ending} belongs to the earlier {file.Path}. Delete it, or a GIS may show stale values.");
            }
        }

        return files;
    }

    /// <summary>Writes each file in its format. <paramref name="decorate"/> adds to a picture what the layers do not know.</summary>
    public static void Write(JobRun run, OutputFile[] files, MapLayers layers, MapStyle style, Func<MapScene, MapScene> decorate)
    {
        using IDisposable stage = run.Stage("write");
        Garbage.Release();
        if (Array.Exists(files, IsRaster))
        {
            layers.Raster!.NeedsDoubles = NeedsDoubles(layers);
        }

        Array.ForEach(files, file => Write(run, file, layers, style, decorate));
    }

    public static void Write(JobRun run, OutputFile file, MapLayers layers, MapStyle style, Func<MapScene, MapScene> decorate)
    {
        switch (file.Extension)
        {
            case ".tif" or ".tiff":
                GeoTiff.Write(file, layers.Raster!, run.Execution);
                QgisStyle.WriteBeside(file, layers.Raster!, run.Outputs);
                break;
            case ".nc":
                NetCdf.Write(file, layers.Raster!, run.Execution, volume: layers.Volume);
                break;
            case ".asc":
                AsciiGrid.Write(file, layers.Raster!, run.Outputs, run.Execution);
                break;
            case ".vti":
                VtkImage.Write(file, layers.Volume!, run.Execution);
                break;
            case ".png":
                MapPicture.Write(
                    file, decorate(layers.ToScene(MapPicture.Choose(layers.Legend.Bands), MapPicture.MostCells)), run.Execution);
                break;
            default:
                Features features = style.WantsContours
                    ? ContourLines.Trace(layers.Raster!, Levels(run, layers, style), run.Execution, layers.Legend.Period)
                    : layers.ToFeatures();
                WriteFeatures(run, file, features with { Metadata = layers.Legend.Metadata });
                break;
        }
    }

    public static void WriteFeatures(JobRun run, OutputFile file, Features features)
    {
        if (file.Extension == ".geojson" && features.Crs.IsNone)
        {
            run.Warn("file-without-crs", $"The data have no coordinate system, and most programs will take the coordinates in {file.Path} "
                + $"for degrees. State `Crs`, or write .gpkg.");
        }

        TableFormats.Write(file, features, run.Execution);
    }

    /// <summary>Whether a notice is about one of the files, and not about the results.</summary>
    public static bool IsAboutAFile(Notice notice) => notice.Code.StartsWith("file-", StringComparison.Ordinal);

    public static bool IsRaster(OutputFile file) => file.Extension is ".tif" or ".tiff" or ".nc" or ".asc" or ".vti";

    /// <summary>The lowest and highest value of the first band, over all times.</summary>
    private static (double Low, double High) Range(MapLayers layers)
    {
        var values = new BandStatistics();
        foreach (double[] part in layers.Steps.SelectMany(step => layers.Parts(step[0])))
        {
            Array.ForEach(part, values.Add);
        }

        return values.Count > 0 ? (values.Minimum, values.Maximum) : (0, 0);
    }

    /// <summary>Whether 32-bit numbers would have under a thousand steps from the map's least value to its greatest.</summary>
    private static bool NeedsDoubles(MapLayers layers)
    {
        (double low, double high) = Range(layers);
        double size = Math.Max(Math.Abs(low), Math.Abs(high));

        // A map that varies by no more than rounding error is a constant one.
        return high - low > 1e-12 * size && !(MathF.BitIncrement((float)size) - (float)size <= (high - low) / 1000);
    }

    private static double[] Levels(JobRun run, MapLayers layers, MapStyle style)
    {
        (double low, double high) = Range(layers);
        double[] levels = style switch
        {
            { ContourInterval: { } step } when (high - low) / step is > MostLevels and double count => throw new InputException(
                $"`ContourInterval` {step} gives {count:N0} levels from {low:G6} to {high:G6}, and the limit is {MostLevels:N0}."),
            { ContourInterval: { } step } => Ticks.Multiples(low, high, step),
            { Contours: [_, ..] given } => [.. given],
            _ => Ticks.Between(low, high, UsualLevels),
        };
        if (!levels.Any(level => level > low && level < high))
        {
            run.Warn("no-contours", $"There are no contour lines: the map runs from {low:G6} to {high:G6}.", ("low", low), ("high", high));
        }

        return levels;
    }
}
