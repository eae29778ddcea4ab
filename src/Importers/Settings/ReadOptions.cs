using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The order of day and month in dates such as 03/04/2023.</summary>
public enum DateOrder
{
    /// <summary>03/04/2023 is 3 April.</summary>
    DayFirst,

    /// <summary>03/04/2023 is 4 March.</summary>
    MonthFirst,
}

/// <summary>
/// Clears <paramref name="keep"/> for the points, in the file's own system, that are not wanted. Times may be empty. Called on any thread.
/// </summary>
internal delegate void PositionFilter(
    ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> times, CoordinateSystem crs, Span<bool> keep);

/// <summary>Which columns and rows to read. What is left null is found from the file. Column names match in any letter case.</summary>
public sealed record ReadOptions
{
    /// <summary>The column to map. It may be left out for a known satellite product, or if only one column can be meant.</summary>
    public string? Value { get; init; }

    /// <summary>The column of eastings or longitudes.</summary>
    public string? X { get; init; }

    /// <summary>The column of northings or latitudes.</summary>
    public string? Y { get; init; }

    /// <summary>The column of heights or depths, which is used only when named.</summary>
    public string? Z { get; init; }

    /// <summary>The column of times, or "none" to ignore time.</summary>
    public string? Time { get; init; }

    /// <summary>The column of standard errors, or "none".</summary>
    public string? Error { get; init; }

    /// <summary>The column of <see cref="Observations.Exposures"/>.</summary>
    public string? Exposure { get; init; }

    /// <summary>The column of <see cref="Observations.Trials"/>.</summary>
    public string? Trials { get; init; }

    /// <summary>A condition that rows must meet, such as <c>depth &lt; 10 and state == 'VA'</c>.</summary>
    public string? Where { get; init; }

    /// <summary>A condition to use in place of a satellite product's recommended quality filter, or "none".</summary>
    public string? Quality { get; init; }

    /// <summary>Numbers or words that mean "no value", separated by commas; or "none" to take even -9999 as data.</summary>
    public string? NoData { get; init; }

    /// <summary>The first time to keep, such as 2016-09-01.</summary>
    public string? From { get; init; }

    /// <summary>The first time to leave out.</summary>
    public string? To { get; init; }

    /// <summary>The system of the coordinates, in place of any that the file states.</summary>
    public CoordinateSystem? Crs { get; init; }

    /// <summary>
    /// The areas that rows are means over: "cell" for a raster's cells, the side of a square such as 5km, or "none". The default, "auto",
    /// takes polygons, cells that a netCDF file says are means, and a product's pixel corners, where their size matters.
    /// </summary>
    public string? Footprint { get; init; }

    /// <summary>The columns to read as covariates.</summary>
    public IReadOnlyList<string> Covariates { get; init; } = [];

    /// <summary>
    /// The <see cref="Observations.Secondary"/> variables: columns of the same files, or FILE:COLUMN. Any of their cells may be blank.
    /// </summary>
    public IReadOnlyList<string> With { get; init; } = [];

    /// <summary>
    /// The column of <see cref="Observations.Sources"/>, or "file" to make each file a source. A column of that name is "column:file".
    /// </summary>
    public string? Source { get; init; }

    /// <summary>The order of day and month, for a file whose dates do not settle it.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>'.' or ',', for a text file whose numbers do not settle it.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The name of a text file's encoding, such as windows-1252, if it is not UTF-8 and has no byte-order mark.</summary>
    public string? Encoding { get; init; }

    /// <summary>The sheet of a workbook, the layer of a GeoPackage or the member of a zip archive.</summary>
    public string? Layer { get; init; }

    /// <summary>
    /// A file of the stations' positions and other facts, or FILE:LAYER. It is joined by the column of stations that both files have.
    /// </summary>
    public string? Stations { get; init; }

    /// <summary>Each station, or each date, has a column of its own. <see cref="Value"/> may then give the readings their name.</summary>
    public bool Wide { get; init; }

    /// <summary>The most files to read at once; the number of processors by default.</summary>
    public int? Threads { get; init; }

    /// <summary>Columns to carry along in <see cref="Observations.Attributes"/>.</summary>
    internal IReadOnlyList<string> Keep { get; init; } = [];

    /// <summary>Carries along the names of the stations, if a column has them.</summary>
    internal bool KeepsStationNames { get; init; }

    /// <summary>Carries along every column.</summary>
    internal bool KeepAll { get; init; }

    /// <summary>
    /// The system of coordinates that have none stated. Those named like longitude and latitude take it only if it is geographic.
    /// </summary>
    internal CoordinateSystem? AssumedCrs { get; init; }

    /// <summary>
    /// The file holds targets, and X, Y, Z and Time name the observations' columns: they are used where this file has them too.
    /// </summary>
    internal bool NamesAreHints { get; init; }

    /// <summary>A target file's own names for x, y and perhaps z, which it must have.</summary>
    internal IReadOnlyList<string> TargetColumns { get; init; } = [];

    /// <summary>The carried columns also hold the rows that cannot be used.</summary>
    internal bool KeepsEveryRow { get; init; }

    /// <summary>The settings that name this file's coordinates, for remedies.</summary>
    internal Wording PositionSettings => NamesAreHints ? Wording.Setting("AtColumns") : $"`X` and `Y`";

    /// <summary>The setting that gives this file's system, for remedies.</summary>
    internal Wording CrsSetting => Wording.Setting(NamesAreHints ? "AtCrs" : "Crs");

    /// <summary>The units and calendar that times which are no real dates are to be given in, so that several files agree.</summary>
    internal (string Units, string Calendar)? TimeOrigin { get; init; }

    internal PositionFilter? Filter { get; init; }

    /// <summary>The file of <see cref="Stations"/>, and any layer in it.</summary>
    internal (string Path, string? Layer)? StationFile => Stations switch
    {
        null => null,
        _ when !File.Exists(Stations) && Stations.LastIndexOf(':') is > 0 and var colon && File.Exists(Stations[..colon]) =>
            (Stations[..colon], Stations[(colon + 1)..]),
        _ => (Stations, null),
    };

    /// <summary>Whether a layer of lines will do, besides one of polygons.</summary>
    internal bool WantsLines { get; init; }

    internal static bool IsNone(string? text) => "none".Equals(text, StringComparison.OrdinalIgnoreCase);
}
