using System.CommandLine;

namespace Geostat.Cli;

/// <summary>The INPUT files of a command and the options that say how to read them.</summary>
internal static class ObservationOptions
{
    public static string[] Inputs(Arguments line, bool isRequired = true) =>
        line.Inputs("INPUT", isRequired ? ArgumentArity.OneOrMore : ArgumentArity.ZeroOrMore, "Observation files, folders or globs.");

    public static ReadOptions Read(Arguments line) => line.Under("Reading the input", () => new ReadOptions
    {
        Value = line.Value("--value", "COLUMN", "The column to use (default: the only one that can be meant)."),
        X = line.Value("--x", "COLUMN", "The column of longitudes or eastings (default: found by name)."),
        Y = line.Value("--y", "COLUMN", "The column of latitudes or northings (default: found by name)."),
        Z = line.Value("--z", "COLUMN", "The column of heights or depths, for 3-D data."),
        Time = line.Value("--time", "COLUMN|none", "The column of times (default: found by name). none ignores time."),
        Error = line.Value("--error", "COLUMN|none",
            "The column of standard errors, one sigma (default: VALUE_uncertainty or the product's own)."),
        Exposure = line.Value("--exposure", "COLUMN", "For Poisson counts, the time, area or population of each (default: 1)."),
        Trials = line.Value("--trials", "COLUMN", "For binomial cases, the number that each is out of (default: 1)."),
        Stations = line.Value("--stations", "FILE", "The stations' positions and other facts, joined by the column that both files have."),
        Wide = line.Flag("--wide", "Each station, or each date, has a column of its own."),
        Footprint = line.Value("--footprint", "auto|cell|SIZE|none",
            "Rows are means over a raster's cells or over squares (default: polygons, stated cell means and pixel corners)."),
        Where = line.Value("--where", "EXPR", "Keep the rows that meet a condition, such as \"depth < 10 and state == 'VA'\"."),
        Quality = line.Value("--quality", "EXPR|none", "A condition in place of a satellite product's recommended quality filter."),
        NoData = line.Value("--nodata", "VALUE",
            "Numbers or words that mean no value, separated by commas. none takes even -9999 as data."),
        From = line.Value("--from", "DATE", "The first time to keep, such as 2016-09-01."),
        To = line.Value("--to", "DATE", "The first time to leave out."),
        Crs = line.Value("--crs", "EPSG:N|FILE|none",
            "The input's coordinate system (default: the file's own; EPSG:4326 for longitude and latitude; else none).").Crs,
        DateOrder = line.Value("--date-order", "dmy|mdy", "How to read dates such as 03/04/2023, if the file does not settle it.")
            .Choice("dmy", "mdy") switch
        { "dmy" => DateOrder.DayFirst, "mdy" => DateOrder.MonthFirst, _ => null },
        DecimalMark = line.Value("--decimal", "point|comma", "How to read numbers such as 1,234, if the file does not settle it.")
            .Choice("point", "comma", ".", ",") switch
        { null => null, "point" or "." => '.', _ => ',' },
        Encoding = line.Value("--encoding", "NAME", "The encoding of text that is not UTF-8, such as windows-1252."),
        Layer = line.Value("--layer", "NAME", "The sheet, layer or zip member to read, if there are several."),
    });
}
