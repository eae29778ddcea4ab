using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Picks the writer of a vector layer by the file's extension.</summary>
internal static class TableFormats
{
    public static string[] Extensions => [".csv", ".parquet", ".geoparquet", ".gpkg", ".geojson"];

    public static void Write(OutputFile file, Features features, Execution? execution = null)
    {
        execution ??= Execution.Default;
        switch (file.Extension)
        {
            case ".csv":
                CsvFile.Write(file, features, execution);
                break;
            case ".parquet" or ".geoparquet":
                GeoParquetFile.Write(file, features, execution);
                break;
            case ".gpkg":
                GeoPackageFile.Write(file, features, execution);
                break;
            case ".geojson":
                GeoJsonFile.Write(file, features, execution);
                break;
            default:
                throw new InputException($"Cannot write {file.Path}: the extension must be one of {string.Join(", ", Extensions)}.");
        }
    }
}
