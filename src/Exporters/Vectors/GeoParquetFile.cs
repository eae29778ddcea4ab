using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using Parquet;
using Parquet.Schema;

namespace Geostat.Exporters;

/// <summary>Writes GeoParquet 1.1, with the geometry as well-known binary.</summary>
internal static class GeoParquetFile
{
    private const string GeometryColumn = "geometry";
    private const int GroupRows = 1 << 18;

    // The task keeps the library's continuations off the caller's synchronisation context.
    public static void Write(OutputFile file, Features features, Execution execution) =>
        file.Write(stream => Task.Run(() => WriteAsync(stream, features, execution)).GetAwaiter().GetResult());

    private static async Task WriteAsync(Stream stream, Features features, Execution execution)
    {
        using IEnumerator<FeatureBatch> batches = features.Batches.GetEnumerator();
        batches.MoveNext();
        IReadOnlyList<Column> columns = batches.Current.Table.Columns;
        string[] names = Names.Distinct(columns.Select(column => column.Name), GeometryColumn);
        DataField[] fields = [.. columns.Select((column, index) => Field(names[index], column.Kind)), new DataField<byte[]>(GeometryColumn)];
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.Snappy };
        await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream, options);
        var bounds = new Envelope();
        var binary = new WKBWriter();
        do
        {
            FeatureBatch batch = batches.Current;
            for (int start = 0; start < batch.Count; start += GroupRows)
            {
                execution.Checkpoint();
                int[] rows = [.. Enumerable.Range(start, Math.Min(GroupRows, batch.Count - start))];
                using ParquetRowGroupWriter group = writer.CreateRowGroup();
                for (int index = 0; index < columns.Count; index++)
                {
                    await WriteColumnAsync(group, fields[index], batch.Table.Columns[index], rows);
                }

                await group.WriteAsync(fields[^1], Array.ConvertAll(rows, row =>
                {
                    Geometry? geometry = batch.GeometryAt(row);
                    bounds.ExpandToInclude(geometry?.EnvelopeInternal ?? bounds);
                    return geometry is null ? null : binary.Write(geometry);
                }));
            }
        }
        while (batches.MoveNext());

        writer.CustomMetadata = new Dictionary<string, string>(features.Metadata?.OrderBy(pair => pair.Key, StringComparer.Ordinal).ToArray() ?? [])
        {
            ["geo"] = Describe(features, bounds).ToJsonString(),
        };
    }

    private static DataField Field(string name, ColumnKind kind) => kind switch
    {
        ColumnKind.Number => new DataField<double?>(name),
        ColumnKind.WholeNumber => new DataField<long?>(name),
        ColumnKind.Time => new DateTimeDataField(name, DateTimeFormat.Timestamp, isAdjustedToUTC: true, DateTimeTimeUnit.Micros, isNullable: true),
        _ => new DataField<string>(name),
    };

    private static Task WriteColumnAsync(ParquetRowGroupWriter group, DataField field, Column column, int[] rows) => column.Kind switch
    {
        ColumnKind.Number => group.WriteAsync<double>(field, Array.ConvertAll(rows, row => column.IsNull(row) ? (double?)null : column.GetNumber(row))),
        ColumnKind.WholeNumber => group.WriteAsync<long>(field, Array.ConvertAll(rows, column.GetInteger)),
        ColumnKind.Time => group.WriteAsync<DateTime>(field, Array.ConvertAll(rows, row => column.IsNull(row) ? (DateTime?)null : Instant(column.GetNumber(row)))),
        _ => group.WriteAsync(field, Array.ConvertAll(rows, column.GetText)),
    };

    private static DateTime Instant(double seconds) => DateTime.UnixEpoch.AddTicks((long)Math.Round(seconds * 1e6) * TimeSpan.TicksPerMicrosecond);

    private static JsonObject Describe(Features features, Envelope bounds)
    {
        // A null system means an unknown one; leaving the member out would mean longitude and latitude.
        var column = new JsonObject
        {
            ["encoding"] = "WKB",
            ["geometry_types"] = new JsonArray(features.Kind.ToString()),
            ["crs"] = ProjJson.Describe(features.Crs),
        };
        if (!bounds.IsNull)
        {
            column["bbox"] = new JsonArray(bounds.MinX, bounds.MinY, bounds.MaxX, bounds.MaxY);
        }

        return new() { ["version"] = "1.1.0", ["primary_column"] = GeometryColumn, ["columns"] = new JsonObject { [GeometryColumn] = column } };
    }
}
