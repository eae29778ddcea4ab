namespace Geostat.Cli;

/// <summary>The options that say where, when and what a map is, and how it is written.</summary>
internal static class MapOptions
{
    public static string[] Out(Arguments line) =>
        line.Repeated(
            "--out", "FILE", "A file to write: .tif, .nc, .asc, .vti, .png, .csv, .parquet, .gpkg or .geojson. It may be repeated.");

    public static string? Report(Arguments line) =>
        line.Value("--report", "FILE.html", "Write a report with an interactive map, in one file that works offline.");

    /// <summary>
    /// The command for a report to quote. It has no option that changes no result, so the report's bytes do not depend on them.
    /// </summary>
    public static string Recorded(Arguments line)
    {
        static bool TakesIdleValue(string? word) => word is "--out" or "--report" or "--threads";
        return "geostat " + Shell.Join(line.Words.Where((word, index) =>
            word is not ("--json" or "--quiet") && !TakesIdleValue(word.Split('=')[0])
                && !TakesIdleValue(line.Words.ElementAtOrDefault(index - 1))));
    }

    public static MapStyle Style(Arguments line) => line.Under("Labels and contours", () => new MapStyle
    {
        Contours = line.Value("--contours", "auto|LEVEL,LEVEL",
            "Write contour lines of the mean to the table and vector files, in place of cell centres.")
            switch
        { { Text: null } => null, { Text: "auto" } => [], var levels => levels.Numbers },
        ContourInterval = line.Value("--contour-interval", "STEP", "Write contour lines at the multiples of STEP.").Number,
        Unit = line.Value("--unit", "TEXT", "The values' unit, for band metadata and legends (default: the input's own)."),
        Title = line.Value("--title", "TEXT", "The title of pictures and reports (default: the value's name)."),
        Credit = line.Value("--credit", "TEXT", "The data's source, for captions and metadata."),
    });

    /// <summary>The options of a grid and of files of points, which maps and placement share.</summary>
    public static MapPlaces Grid(Arguments line) => line.Under("Where", () => new MapPlaces
    {
        Cell = line.Value("--cell", "SIZE", "The size of a cell, such as 4km, 250m or 0.5deg (default: a round size for a useful map)."),
        Extent = Edges(line.Value("--extent", "XMIN,YMIN,XMAX,YMAX",
            "The outer edges, in --to-crs or else in the data's coordinates (default: the mask's or the data's).")),
        ToCrs = line.Value("--to-crs", "EPSG:N|FILE",
            "The output's coordinate system (default: the data's, or a local projection of longitude and latitude).").Crs,
        Mask = line.Value("--mask", "POLYGONS",
            "Polygons outside which cells stay empty, a raster that is empty or 0 there, or sea or land by the built-in coastline."),
        Like = line.Value("--like", "RASTER", "Take the grid of a GeoTIFF, netCDF or ESRI ASCII raster."),
        AtColumns = line.Value("--at-columns", "X,Y[,Z]",
            "The coordinates' names in a file of points (default: the observations', or found).").List,
        AtCrs = line.Value("--at-crs", "EPSG:N|FILE",
            "The coordinate system of a file of points (default: its own, or the observations').").Crs,
    });

    public static MapPlaces Places(Arguments line) => line.Under("Where", () => Grid(line) with
    {
        At = line.Value("--at", "POINTS", "A file of points in place of a grid. Its rows are written with the results added."),
        Regions = line.Value("--regions", "POLYGONS", "A file of polygons in place of a grid. Each gets its mean."),
        AtZ = line.Value("--at-z", "Z", "The height or depth of the map, for 3-D data.").Number,
        ZCell = line.Value("--z-cell", "SIZE", "The height of a cell, in the unit of z. It makes a 3-D grid, for .nc, .vti or a table.")
            .Number,
        ZExtent = Heights(
            line.Value("--z-extent", "LOW,HIGH", "The outer edges along z of a 3-D grid or a section (default: the data's).")),
        Section = Ends(line.Value("--section", "X1,Y1,X2,Y2", "A vertical section between two points, for a picture or a table.")),
        BlockSize = line.Value("--block", "SIZE",
            "Means over the cells in place of values at their centres. With --at, over squares of side SIZE.", isOptional: true),
        Block = line.Has("--block"),
        BlockPoints = line.Value(
            "--block-points", "N", "The points along each side of a block (default: as many as the means need).").Integer(),
    });

    public static MapTimes Times(Arguments line) => line.Under("When", () => new MapTimes
    {
        AtTime = line.Value("--at-time", "T|T1,T2|START..END",
            "The map's time, several times, or a period to average over (default: the middle of the data's span)."),
        Every = line.Value("--every", "STEP", "A series of maps through the period or the data's span: 6h, 10d, month or year."),
        TimeMean = line.Flag("--time-mean", "Means over each step of --every, or else over the data's span."),
        ChangeFrom = line.Value("--change-from", "T|START..END", "Make every band that of the difference from this time or period."),
        TimePoints = line.Value("--time-points", "N",
            "The instants that stand for each period (default: as many as the means need).").Integer(),
    });

    public static MapBands Bands(Arguments line) => line.Under("More bands", () => new MapBands
    {
        Quantiles = line.Value("--quantiles", "P,P",
            "Add the quantiles at these probabilities, such as 0.05,0.95, as q05 and q95.").Numbers,
        Exceed = line.Value("--exceed", "VALUE,VALUE", "Add the probability that the field is above each value, as p_above_VALUE.").Numbers,
        Totals = line.Flag("--totals",
            "Add the total and the area over each --exceed value, with their sds: for each region, or over the mask or the grid."),
        Explained = line.Flag("--explained", "Add the share of the field's variance that the data explain, from 0 to 1."),
        MinExplained = line.Value("--min-explained", "SHARE",
            "Leave blank the places where the data explain less than this share, such as 0.2.").Number ?? 0,
        MaxDistance = line.Value("--max-distance", "LENGTH",
            "Leave blank the places farther than this from every observation, such as 50km."),
        Latent = line.Flag("--latent", "Map the Gaussian field itself, before any link or transform is undone."),
        Readings = line.Flag("--readings", "Give the bands of a single new reading, noise included, as validate scores them."),
    });

    private static (double, double)? Heights(OptionValue extent) => extent.Numbers switch
    {
        [] => null,
        [double low, double high] => (low, high),
        _ => throw extent.Refuse("must be two numbers: LOW,HIGH"),
    };

    private static (double, double, double, double)? Ends(OptionValue section) => section.Numbers switch
    {
        [] => null,
        [double x1, double y1, double x2, double y2] => (x1, y1, x2, y2),
        _ => throw section.Refuse("must be four numbers: X1,Y1,X2,Y2"),
    };

    private static Extent? Edges(OptionValue extent) => extent.Numbers switch
    {
        [] => null,
        [double west, double south, double east, double north] => new(west, south, east, north),
        _ => throw extent.Refuse("must be four numbers: XMIN,YMIN,XMAX,YMAX"),
    };
}
