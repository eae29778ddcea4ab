using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Writes points with their columns.</summary>
public static class TableFile
{
    /// <summary>Writes CSV, GeoParquet, GeoPackage or GeoJSON, by the extension. An existing file is replaced only by a complete new one.</summary>
    /// <exception cref="InputException">The extension is none of .csv, .parquet, .geoparquet, .gpkg and .geojson.</exception>
    public static void Write(string path, PointTable points, Execution? execution = null) =>
        OutputSet.WriteOne(path, file => TableFormats.Write(file, Features.Of(points, "points"), execution));

    /// <summary>Writes the same to a stream, which stays open, in the format of an extension such as <c>.csv</c>.</summary>
    /// <exception cref="InputException">The extension is none of those.</exception>
    public static void Write(Stream stream, string extension, PointTable points, Execution? execution = null) =>
        OutputFile.ToStream(stream, extension, file => TableFormats.Write(file, Features.Of(points, "points"), execution));
}
