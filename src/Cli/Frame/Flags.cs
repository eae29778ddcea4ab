using System.Text.Json;

namespace Geostat.Cli;

/// <summary>The tool's spelling of the settings that the libraries' messages name.</summary>
internal static class Flags
{
    /// <summary>The settings whose flag is not their C# name in lower case with hyphens.</summary>
    private static readonly Dictionary<string, string> Irregular = new()
    {
        ["BlockSize"] = "--block",
        ["DecimalMark"] = "--decimal",
        ["FitJob"] = "'geostat fit'",
        ["FoldCount"] = "--folds",
        ["Inputs"] = "INPUT",
        ["LeaveOneOut"] = "--folds",
        ["MapJob"] = "'geostat krige'",
        ["MosaicJob"] = "'geostat mosaic'",
        ["NoData"] = "--nodata",
        ["OutlierLimit"] = "--outliers",
        ["RunTile"] = "--tile",
    };

    public static string Of(string setting) =>
        Irregular.GetValueOrDefault(setting) ?? "--" + JsonNamingPolicy.KebabCaseLower.ConvertName(setting);
}
