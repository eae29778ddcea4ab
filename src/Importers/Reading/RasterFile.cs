using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads GeoTIFF, netCDF and ESRI ASCII rasters. A path may end in a colon and the name of a variable or band.</summary>
public static class RasterFile
{
    private static readonly string[] Extensions = [".tif", ".tiff", ".nc", ".nc4", ".cdf", ".h5", ".he5", ".asc"];

    /// <summary>
    /// Reads every band with its name, unit and time, and the file's metadata. Scale and offset are applied, and nodata becomes NaN.
    /// A netCDF variable has a band for each of its times.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="assumedCrs">The system of a file that states none; <see cref="CoordinateSystem.None"/> by default.</param>
    /// <exception cref="InputException">The file is no raster along the coordinate axes, or its system is not supported.</exception>
    public static Raster Read(string path, CoordinateSystem? assumedCrs = null) => Use(path, assumedCrs, (reader, bands) =>
    {
        Raster all = reader.ReadRaster();
        return InputPaths.SplitVariable(path).Variable is null
            ? all
            : new Raster(all.Grid, bands.Select(band => all.Bands[band])) { TimeAxis = all.TimeAxis, Metadata = all.Metadata };
    });

    /// <summary>Reads the rest of a stream that holds such a file.</summary>
    /// <exception cref="InputException">It holds no raster along the coordinate axes, or its system is not supported.</exception>
    public static Raster Read(Stream stream, CoordinateSystem? assumedCrs = null) => Dataset.Using(stream, name => Read(name, assumedCrs));

    /// <summary>Reads only the layout of the cells.</summary>
    /// <inheritdoc cref="Read(string, CoordinateSystem?)"/>
    public static Grid ReadGrid(string path, CoordinateSystem? assumedCrs = null) =>
        Use(path, assumedCrs, (reader, _) => reader.Grid, takesAny: true);

    /// <summary>Whether a name, which could also be a column's or a file of polygons', is that of a raster.</summary>
    internal static bool IsRaster(string name) => Dataset.Find(InputPaths.SplitVariable(name).Path)?.Content switch
    {
        null or byte[] => Extensions.Contains(InputPaths.Extension(InputPaths.SplitVariable(name).Path)),
        var content => content is Raster,
    };

    /// <summary>The files of a raster's name, which may be a glob.</summary>
    internal static List<string> Files(string name) => InputPaths.Expand([InputPaths.SplitVariable(name).Path]);

    /// <summary>The first band at the sites, as <see cref="RasterReader.Sample"/> gives it.</summary>
    internal static double[] Sample(string path, Sites sites, bool interpolates = true) =>
        Use(path, sites.Crs, (reader, bands) => reader.Sample(bands[0], sites, interpolates));

    /// <summary>Opens a raster for the duration of <paramref name="use"/>, which also gets the bands of its variable.</summary>
    /// <param name="name">FILE or FILE:VARIABLE.</param>
    /// <param name="assumedCrs">The system of a file that states none.</param>
    /// <param name="use">The work.</param>
    /// <param name="takesAny">True if any variable will do, so that none need be named.</param>
    internal static T Use<T>(string name, CoordinateSystem? assumedCrs, Func<RasterReader, int[], T> use, bool takesAny = false)
    {
        (string path, string? variable) = InputPaths.SplitVariable(name);
        var options = new ReadOptions { AssumedCrs = assumedCrs };
        return Formats.Use(path, options, source =>
        {
            if (source is RasterTable table)
            {
                return use(table.Raster, BandsOf(table.Raster, variable));
            }

            RasterReader raster = source is NetCdfSource arrays
                ? NetCdfGrids.Open(arrays, variable, options, takesAny)
                : throw new InputException($"{path} is not a GeoTIFF, a netCDF grid or an ESRI ASCII grid.");
            return use(raster, [.. Enumerable.Range(0, raster.Bands.Count)]);
        });
    }

    /// <summary>The grid and the times of a table that is a raster; null for any other.</summary>
    internal static Scenes? ScenesOf(TableSource source, ReadPlan plan)
    {
        RasterReader? raster = source switch
        {
            RasterTable table when plan.Position.X.IsGeometry => table.Raster,
            NetCdfSource arrays when plan is { Value: not null, Z: null } => NetCdfGrids.TryOpen(arrays, plan),
            _ => null,
        };
        if (raster is not { Grid: var grid })
        {
            return null;
        }

        IEnumerable<double> times = plan is { Time: not null, KeepsTime: true }
            ? raster.Bands.Select(band => band.Time).OfType<double>()
            : [];
        return new(
            grid.Extent, grid.Crs, grid.CellWidth, grid.CellHeight,
            [.. times.Where(time => time >= plan.From && time < plan.To).Distinct().Order()]);
    }

    /// <summary>The band that has a name or a number, or the series that has it; with none, the first.</summary>
    private static int[] BandsOf(RasterReader raster, string? wanted)
    {
        BandLabel[] bands = [.. raster.Bands];
        bool Is(string name) => name.Equals(wanted, StringComparison.OrdinalIgnoreCase);
        int first = wanted is null ? 0 : Array.FindIndex(bands, band => Is(band.Variable));
        if (first >= 0)
        {
            return [.. Enumerable.Range(0, bands.Length).Where(band => bands[band].Variable == bands[first].Variable)
                .DistinctBy(band => bands[band].Time)];
        }

        int[] one = [.. Enumerable.Range(0, bands.Length).Where(band => Is(bands[band].Name) || Is($"{band + 1}")).Take(1)];
        return one.Length > 0 ? one : throw new InputException(
            $"{raster.Name} has no band {Words.Quote(wanted!)}. It has {Words.List([.. bands.Select(band => band.Variable).Distinct()])}.");
    }
}
