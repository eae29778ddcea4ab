using System.CommandLine;
using Geostat.Exporters;
using Geostat.Geo;

namespace Geostat.Cli;

/// <summary>The options that name the files of a map, and the writing of them.</summary>
internal sealed class OutputOptions(Command command)
{
    private const int MostLevels = 1000;

    private static readonly string[] RasterExtensions = [".tif", ".tiff", ".nc"];

    private readonly Option<string[]> _out = command.AddRepeated("--out", "FILE", "A file to write: .tif, .nc, .png, .csv, .parquet, .gpkg or .geojson. It may be repeated.");
    private readonly Option<string> _contours = command.AddValue("--contours", "auto|LEVEL,LEVEL", "Write contour lines of the mean to the table and vector files, in place of cell centres.");
    private readonly Option<string> _interval = command.AddValue("--contour-interval", "STEP", "Write contour lines at the multiples of STEP.");
    private readonly Option<string> _unit = command.AddValue("--unit", "TEXT", "The values' unit, for band metadata and legends (default: the input's own).");
    private readonly Option<string> _title = command.AddValue("--title", "TEXT", "The title of pictures and reports (default: the value's name).");
    private readonly Option<string> _credit = command.AddValue("--credit", "TEXT", "The data's source, for captions and metadata.");

    public MapLabels Labels(CommandContext context) => new(context.Text(_title), context.Text(_unit), context.Text(_credit));

    public string[] Paths(CommandContext context) => context.Texts(_out);

    /// <summary>Checks the files before the work starts.</summary>
    public OutputFile[] Reserve(CommandContext context, bool isGrid)
    {
        OutputFile[] files = [.. context.Texts(_out).Select(path => context.Outputs.Reserve(path, [.. RasterExtensions, ".png", .. TableFormats.Extensions]))];
        if (!isGrid && Array.Find(files, file => RasterExtensions.Contains(file.Extension)) is { } raster)
        {
            throw new InputException($"Cannot write {raster.Path}: points and regions are no raster. Write .csv, .parquet, .gpkg, .geojson or .png.");
        }

        context.Exclude(_contours, _interval);
        if (WantsContours(context) && !(isGrid && files.Any(file => TableFormats.Extensions.Contains(file.Extension))))
        {
            throw new InputException("Contour lines need a grid, and an --out file that can hold lines: .gpkg, .geojson, .parquet or .csv.");
        }

        _ = (GivenLevels(context), Interval(context));
        foreach (OutputFile file in files)
        {
            // GDAL and SQLite trust these files over the one that they accompany.
            if (Array.Find([".ovr", ".aux.xml", "-wal"], ending => File.Exists(file.Path + ending)) is { } ending)
            {
                context.WarnOfFile($"{file.Path}{ending} belongs to the earlier {file.Path}. Delete it, or a GIS may show stale values.");
            }
        }

        return files;
    }

    public void Write(CommandContext context, OutputFile[] files, MapJob job, Results results)
    {
        using IDisposable stage = context.Stage("write");
        Target target = job.Target;
        if (context.Outputs.Paths.Count == 0)
        {
            context.Warn("Nothing is written, because no --out was given.");
        }

        if (Array.Exists(files, file => RasterExtensions.Contains(file.Extension)))
        {
            WarnOfRounding(context, results);
        }

        foreach (OutputFile file in files)
        {
            switch (file.Extension)
            {
                case ".tif" or ".tiff":
                    GeoTiff.Write(file, target.ToRaster(results)!, context.Execution);
                    break;
                case ".nc":
                    NetCdf.Write(file, target.ToRaster(results)!, context.Execution);
                    break;
                case ".png":
                    MapPicture.Write(file, job.Decorate(target.ToScene(results, MapPicture.Choose(results.Bands), MapPicture.MostCells)), context.Execution);
                    break;
                default:
                    WriteLayer(context, file, target, results);
                    break;
            }
        }
    }

    public static void WriteFeatures(CommandContext context, OutputFile file, Features features)
    {
        if (file.Extension == ".geojson" && features.Crs.IsNone)
        {
            context.WarnOfFile($"The data have no coordinate system, and most programs will take the coordinates in {file.Path} for degrees. State --crs, or write .gpkg.");
        }

        TableFormats.Write(file, features, context.Execution);
    }

    /// <summary>The lowest and highest value of the first band, over all times.</summary>
    private static (double Low, double High) Range(Results results)
    {
        var values = new BandStatistics();
        foreach (double[] part in BandInfo.Steps(results.Bands).SelectMany(step => results.Parts(step[0])))
        {
            Array.ForEach(part, values.Add);
        }

        return values.Count > 0 ? (values.Minimum, values.Maximum) : (0, 0);
    }

    private static void WarnOfRounding(CommandContext context, Results results)
    {
        (double low, double high) = Range(results);
        float size = (float)Math.Max(Math.Abs(low), Math.Abs(high));

        // A map that varies by no more than rounding error is a constant one.
        if (high - low > 1e-12 * size && MathF.BitIncrement(size) - size > (high - low) / 100)
        {
            context.WarnOfFile($"The map runs only from {low:R} to {high:R}, which the 32-bit numbers of a raster cannot resolve. Subtract an offset, or write .csv or .parquet.");
        }
    }

    private bool WantsContours(CommandContext context) => context.Has(_contours) || context.Has(_interval);

    private double[]? GivenLevels(CommandContext context) => context.Text(_contours) is null or "auto" ? null : context.Numbers(_contours);

    private double? Interval(CommandContext context) => context.Number(_interval) is null or > 0
        ? context.Number(_interval)
        : throw new InputException($"--contour-interval must be positive, not {context.Text(_interval)}.");

    private void WriteLayer(CommandContext context, OutputFile file, Target target, Results results)
    {
        Features features = WantsContours(context) ? ContourLines.Trace(target.ToRaster(results)!, Levels(context, results), context.Execution) : target.ToFeatures(results);
        WriteFeatures(context, file, features with { Metadata = results.Metadata });
    }

    private double[] Levels(CommandContext context, Results results)
    {
        (double low, double high) = Range(results);
        if ((high - low) / Interval(context) is > MostLevels and double count)
        {
            throw new InputException($"--contour-interval {context.Text(_interval)} gives {Words.Count(count)} levels from {low:G6} to {high:G6}, and the limit is {Words.Count(MostLevels)}.");
        }

        double[] levels = GivenLevels(context) ?? (Interval(context) is { } interval ? Ticks.Multiples(low, high, interval) : Ticks.Between(low, high, 15));
        if (!levels.Any(level => level > low && level < high))
        {
            context.Warn($"There are no contour lines: the map runs from {low:G6} to {high:G6}.");
        }

        return levels;
    }
}
