using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Takes a coordinate system from a file.</summary>
internal static class CrsFile
{
    /// <summary>The definition in a .prj, WKT or PROJJSON file, or the system that a data file states.</summary>
    public static CoordinateSystem Read(string path) => Formats.Guard(path, () =>
    {
        InputFile file = InputFile.OnDisk(path);
        string text = file.ReadText();
        bool isDefinition = InputPaths.Extension(path) is ".prj" or ".wkt" or ".wkt2" or ".projjson" or ".txt" or ".crs" or ""
            || (text.StartsWith('{') && text.Contains("\"coordinate_system\"", StringComparison.Ordinal));
        return isDefinition
            ? CoordinateSystem.Parse(text)
            : Formats.Use(path, new(), source => source.StatedCrs()
                ?? (source.DefaultsToDegrees ? CoordinateSystem.Wgs84 : throw new InputException($"{path} states no coordinate system.")));
    });
}
