using System.Globalization;
using DuckDB.NET.Data;
using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>DuckDB writes the files, or reads them independently.</summary>
public sealed class ParquetTests : IDisposable
{
    private static readonly Lazy<DuckDBConnection> Database = new(() =>
    {
        var database = new DuckDBConnection("Data Source=:memory:");
        database.Open();
        return database;
    });

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void EveryNumericTypeIsWidenedAndNullsAreSkipped()
    {
        string[] types = ["tinyint", "smallint", "integer", "bigint", "utinyint", "usmallint", "uinteger", "ubigint", "hugeint", "float", "double", "decimal(4,1)", "decimal(18,3)", "decimal(30,4)", "varchar"];
        string path = Write($"select i as x, i as y, {string.Join(',', types.Select((type, n) => $"nullif(i, 2)::{type} as c{n}"))} from range(5) t(i)");

        Assert.All(Enumerable.Range(0, types.Length), n =>
        {
            Observations read = Reads.File(path, new() { Value = $"c{n}" });
            Assert.Equal([0, 1, 3, 4], read.Values.ToArray());
            Assert.Equal([0, 1, 3, 4], read.Sites.X.ToArray());
        });
    }

    [Theory]
    [InlineData("timestamp '2016-09-01 18:30:15.25' as time", 66615.25)]
    [InlineData("timestamptz '2016-09-01 20:30:15.25+02' as time", 66615.25)]
    [InlineData("timestamp_ms '2016-09-01 18:30:15.25' as time", 66615.25)]
    [InlineData("timestamp_ns '2016-09-01 18:30:15.25' as __index_level_0__", 66615.25)]
    [InlineData("timestamp_s '2016-09-01 18:30:15' as time", 66615)]
    [InlineData("date '2016-09-01' as date", 0)]
    [InlineData("'2016-09-01T18:30:15Z' as time", 66615)]
    [InlineData("date '2016-09-01' as date, time '18:30:15' as time", 66615)]
    [InlineData("1472754615250 as time", 66615.25)]
    public void EveryTimeTypeIsUtc(string column, double seconds) =>
        Assert.Equal(Reads.Utc(2016, 9, 1) + seconds, Reads.File(Write($"select 1 as x, 2 as y, 3 as v, {column}")).Sites.Time.Span[0]);

    [Theory]
    [InlineData("compression snappy")]
    [InlineData("compression gzip")]
    [InlineData("compression brotli")]
    [InlineData("compression lz4_raw")]
    [InlineData("compression zstd, parquet_version v2")]
    public void RowGroupsWithNullsAreReadInEachCodec(string options)
    {
        string path = Write("select i as x, (i % 7)::float as y, if(i % 3 = 0, null, i / 8) as v, [i] as list, {'a': i} as s from range(30000) t(i)", $"row_group_size 10240, {options}");

        Observations read = Reads.File(path, new() { Value = "v", Where = "s.a >= 0" });

        Assert.Equal(Enumerable.Range(0, 30_000).Where(i => i % 3 != 0).Select(i => i / 8.0), read.Values.ToArray());
        Assert.Equal(read.Values.ToArray().Select(value => value * 8), read.Sites.X.ToArray());
    }

    [Theory]
    [InlineData("timestamp '2016-09-01' + to_milliseconds(i)")]
    [InlineData("(timestamp '2016-09-01' + to_seconds(i))::timestamp_ms")]
    [InlineData("(timestamp '2016-09-01' + to_seconds(i))::timestamp_ns")]
    [InlineData("date '2016-09-01' + i::int")]
    [InlineData("(i / 100 - 9)::decimal(6,2)")]
    [InlineData("(i / 7)::decimal(18,5)")]
    [InlineData("(i - 99)::smallint")]
    [InlineData("(i * 20)::usmallint")]
    [InlineData("(i * 1400000)::uinteger")]
    [InlineData("i::ubigint")]
    public void DeltasOfVersion2PagesAreRead(string cell)
    {
        string path = Write($"select if(i % 9 = 0, null, {cell}) as v from range(3000) t(i)", "parquet_version v2");

        double[] read = Formats.Use(path, new(), source =>
            source.Read([new(source.Columns[0], CellType.Number)]).SelectMany(batch => batch.Cells[0].Numbers[..batch.Count]).ToArray());

        Assert.Equal([1], Query($"select count(*) from parquet_metadata('{path}') where encodings like '%DELTA_BINARY%'"));
        Assert.Equal(Query($"select {(cell.Contains("2016", StringComparison.Ordinal) ? "epoch(v)" : "v::double")} from '{path}'"), read,
            (first, second) => first.Equals(second) || Math.Abs(first - second) < 1e-6);
    }

    [Fact]
    public void FolderNamesOfPartitionsAreColumns()
    {
        string path = Write("select i as x, i as y, i as v, date '2016-09-01' + (i // 2)::int as date, 'site ' || (i % 2) as site from range(6) t(i)", "partition_by (date, site)");

        Observations read = Reads.File(path, new() { Where = "site == 'site 1'", From = "2016-09-02" });

        Assert.Equal([3, 5], read.Values.ToArray());
    }

    [Fact]
    public void SingleColumnIsComparedAtItsOwnPrecision()
    {
        string path = Write("select i as x, i as y, (i / 10)::float as v from range(4) t(i)");

        Assert.Equal([0, 1], Reads.File(path, new() { Where = "v <= 0.1" }).Sites.X.ToArray());
        Assert.Equal([0, 2, 3], Reads.File(path, new() { NoData = "0.1" }).Sites.X.ToArray());
    }

    [SkippableFact]
    public void EveryCellOfTheSamplesMatchesDuckDb()
    {
        foreach (string path in Directory.GetFiles(TestData.Shared("formats"), "*.parquet").Where(path => !path.Contains("int96", StringComparison.Ordinal)))
        {
            Formats.Use(path, new(), source =>
            {
                foreach (SourceColumn column in source.Columns.Where(column => !column.IsText && !column.IsGeometry))
                {
                    string cell = column.Kind == ColumnKind.Time ? $"epoch({column.Name})" : $"{column.Name}::double";
                    double[] ours = [.. source.Read([new(column, CellType.Number)]).SelectMany(batch => batch.Cells[0].Numbers[..batch.Count])];
                    Assert.Equal(Query($"select {cell} from '{path}'"), ours, (first, second) => first.Equals(second) || (column.Kind == ColumnKind.Time && Math.Abs(first - second) < 1e-5));
                }

                return source;
            });
        }
    }

    [SkippableTheory]
    [InlineData("naturalearth_cities_geo.parquet", 243)]
    [InlineData("naturalearth_cities_native.parquet", 243)]
    [InlineData("geoparquet_1.1_point_wkb.parquet", 2)]
    [InlineData("geoparquet_1.1_point_native.parquet", 2)]
    [InlineData("geoparquet_head_point_wkb.parquet", 2)]
    [InlineData("apache_geography-points.parquet", 500)]
    public void PointsMatchDuckDb(string name, int count)
    {
        string path = TestData.Shared("formats/" + name);
        double[] Expected(string axis, int place) => [.. Query(
            $"select try_cast({(name.Contains("native", StringComparison.Ordinal) ? $"geometry.{axis}" : $"regexp_extract(geometry::varchar, '\\((\\S+) (\\S+)\\)', {place})")} as double) from '{path}'")
            .Where(double.IsFinite)];

        Sites sites = PointFile.Read(path, new()).Sites;

        Assert.Equal((count, CoordinateSystem.Wgs84), (sites.Count, sites.Crs));
        Assert.Equal(Expected("x", 1), sites.X.ToArray());
        Assert.Equal(Expected("y", 2), sites.Y.ToArray());
    }

    [SkippableFact]
    public void FilesWithoutPointsSaySo()
    {
        string folder = TestData.Shared("formats");

        Assert.All(Directory.GetFiles(folder, "apache_*").Where(path => !path.Contains("geography", StringComparison.Ordinal)), path => Reads.Refused(() => Reads.File(path), "holds no point observations"));
        string countries = Path.Combine(folder, "geoparquet_head_example.parquet");
        Reads.Refused(() => PointFile.Read(countries, new()), "holds no point observations", "polygon");

        // The first is Fiji, which is cut at the antimeridian.
        Observations means = Reads.File(countries, new() { Value = "pop_est" });
        Assert.Equal(means.Count, means.Footprints!.Polygons.Length);
        Assert.InRange(means.Sites.X.Span[0], 177, 180);
        Reads.Refused(() => Reads.File(Path.Combine(folder, "naturalearth_cities_geo.parquet")), "holds no observations");
        Assert.Equal("Tanzania", RegionFile.Read(Path.Combine(folder, "geoparquet_head_example.parquet")).Table.Find("name")!.GetText(1));
    }

    private static List<double> Query(string sql)
    {
        using DuckDBCommand command = Database.Value.CreateCommand();
        command.CommandText = "set autoinstall_known_extensions = false; " + sql;
        using DuckDBDataReader reader = command.ExecuteReader();
        var values = new List<double>();
        do
        {
            while (reader.Read())
            {
                values.Add(reader.IsDBNull(0) ? double.NaN : Convert.ToDouble(reader.GetValue(0), CultureInfo.InvariantCulture));
            }
        }
        while (reader.NextResult());
        return values;
    }

    private string Write(string select, string options = "compression snappy")
    {
        Query($"copy ({select}) to '{_folder["data.parquet"]}' (format parquet, {options})");
        return _folder["data.parquet"];
    }
}
