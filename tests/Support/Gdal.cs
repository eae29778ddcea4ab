using System.Globalization;
using System.Text.Json.Nodes;

namespace Geostat.Tests;

/// <summary>Reads our files with GDAL.</summary>
internal static class Gdal
{
    private const string SystemPython = "/usr/bin/python3";

    /// <summary>What gdalinfo says of a raster.</summary>
    public static JsonNode Info(string path) => JsonNode.Parse(Oracle.Run("gdalinfo", ["-json", path]))!;

    /// <summary>The centre and value of every cell of a band, by rows from the top.</summary>
    public static (double X, double Y, double Value)[] Cells(string path, int band = 1, params string[] options)
    {
        string text = Oracle.Run("gdal_translate", ["-q", "-of", "XYZ", "-b", band.ToString(CultureInfo.InvariantCulture), .. options, path, "/vsistdout/"]);
        return
        [
            .. text.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => Array.ConvertAll(line.Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture)))
                .Select(numbers => (numbers[0], numbers[1], numbers[2])),
        ];
    }

    /// <summary>The features of a vector file as GeoJSON objects, after any options of ogr2ogr.</summary>
    public static JsonNode[] Features(string path, params string[] options) =>
        [.. JsonNode.Parse(Oracle.Run("ogr2ogr", ["-f", "GeoJSON", .. options, "/vsistdout/", path]))!["features"]!.AsArray().OfType<JsonNode>()];

    /// <summary>Runs Python with GDAL's bindings, and gives what it prints.</summary>
    public static string Python(params string[] arguments)
    {
        Oracle.Require(Directory.Exists("/usr/lib/python3/dist-packages/osgeo_utils"), "python3-gdal");
        return Oracle.Run(SystemPython, arguments);
    }
}
