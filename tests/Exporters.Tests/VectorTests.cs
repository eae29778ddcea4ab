using System.Text.Json.Nodes;
using DuckDB.NET.Data;
using Geostat.Geo;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace Geostat.Exporters.Tests;

public sealed class VectorTests : IDisposable
{
    private const string Hostile = "a\"; DROP TABLE x; --<b>";

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("cells.gpkg")]
    [InlineData("cells.geojson")]
    public void GdalPlacesEachCellCentre(string name)
    {
        Grid grid = Maps.Utm(7, 3);
        JsonNode[] features = Gdal.Features(Write(name, Features.Of(Maps.Sloping(grid, Hostile))), "-t_srs", "EPSG:32617");
        Assert.Equal(20, features.Length);
        Assert.All(features, feature =>
        {
            JsonNode place = feature["geometry"]!["coordinates"]!;
            Assert.Equal(Maps.Slope(grid, (double)place[0]!, (double)place[1]!), (double)feature["properties"]!["mean"]!, 1e-3);
        });
    }

    [SkippableTheory]
    [InlineData("points.gpkg")]
    [InlineData("points.geojson")]
    public void GdalReadsEveryKindOfColumn(string name)
    {
        JsonNode[] rows = [.. Gdal.Features(Write(name, Points())).Select(feature => feature["properties"]!)];
        Assert.Equal("=1+1 é", (string?)rows[0][Hostile]);
        Assert.Equal(2016090118000001, (long)rows[0]["id"]!);
        Assert.Equal(0.25, (double)rows[0]["ID_2"]!);
        Assert.StartsWith("2016-09-01T00:00:00", (string?)rows[0]["time"]);
        Assert.All(rows[1].AsObject(), member => Assert.Null(member.Value));
    }

    [SkippableFact]
    public void GeoPackagesPassGdalsValidatorAndTheirIndexWorks()
    {
        string[] paths = [Write("a.gpkg", Points()), Write("b.gpkg", Across()), Write("c.gpkg", Features.Of(Maps.Sloping(Maps.Utm(7, 3), "gpkg_contents")))];
        Assert.All(paths, path => Assert.Empty(Gdal.Python("-m", "osgeo_utils.samples.validate_gpkg", path)));
        Assert.Equal(3, Gdal.Features(paths[2], "-spat", "500012", "4399000", "500014", "4401000").Length);
    }

    [Fact]
    public void DuckDbReadsGeoParquet()
    {
        using var database = new DuckDBConnection("DataSource=:memory:");
        database.Open();
        string Query(string sql)
        {
            using var command = new DuckDBCommand(sql, database);
            return (string)command.ExecuteScalar()!;
        }

        string points = Write("points.parquet", Points());
        Assert.Equal(
            "=1+1 é|2016090118000001|0.25|1472688000000|POINT (-80 40);POINT (-81.5 41)",
            Query($"SELECT string_agg(concat_ws('|', #1, id, ID_2, epoch_ms(time), ST_AsText(geometry)), ';') FROM '{points}'"));
        string cells = Write("cells.parquet", Features.Of(Maps.Sloping(Maps.Utm(7, 3))));
        Assert.Equal("20", Query($"SELECT count(*)::TEXT FROM '{cells}' WHERE mean = x - 500000 + 10 * (y - 4399994) AND ST_AsText(geometry) = format('POINT ({{:.0f}} {{:.0f}})', x, y)"));
        JsonNode column = JsonNode.Parse(Query($"SELECT decode(value) FROM parquet_kv_metadata('{cells}') WHERE key = 'geo'"))!["columns"]!["geometry"]!;
        Assert.Equal(32617, (int)column["crs"]!["id"]!["code"]!);
        Assert.Equal("[500001,4399995,500013,4399999]", column["bbox"]!.ToJsonString());
    }

    [Fact]
    public void GeoJsonIsCutAtTheAntimeridianWithOuterRingsAnticlockwise()
    {
        JsonNode polygons = JsonNode.Parse(File.ReadAllText(Write("a.geojson", Across())))!["features"]![0]!["geometry"]!["coordinates"]!;
        LinearRing[] rings = [.. polygons.AsArray().Select(part => new LinearRing([.. part![0]!.AsArray().Select(at => new Coordinate((double)at![0]!, (double)at[1]!))]))];
        Assert.Equal([new Envelope(170, 180, 0, 10), new Envelope(-180, -175, 0, 10)], rings.Select(ring => ring.EnvelopeInternal));
        Assert.All(rings, ring => Assert.True(ring.IsCCW));
        Geometry line = Antimeridian.Cut(new WKTReader().Read("LINESTRING (178 0, 182 2)"), CoordinateSystem.Wgs84);
        Assert.Equal("MULTILINESTRING ((178 0, 180 1), (-180 1, -178 2))", line.AsText());
    }

    [Theory]
    [InlineData("a.csv")]
    [InlineData("a.parquet")]
    [InlineData("a.gpkg")]
    [InlineData("a.geojson")]
    public void ALayerMayBeEmpty(string name) =>
        Assert.NotEmpty(File.ReadAllBytes(Write(name, ContourLines.Trace(Maps.Sloping(Maps.Utm(7, 3)), [1e6], Maps.Serial))));

    private static Features Across()
    {
        var region = new Region(new WKTReader().Read("POLYGON ((170 0, 170 10, -175 10, -175 0, 170 0))"), CoordinateSystem.Wgs84);
        return new("regions", region.Crs, FeatureKind.MultiPolygon, [new(new Table([]), null, [region.Geometry])]);
    }

    private static Features Points()
    {
        var table = new Table(
        [
            Column.OfText(Hostile, new[] { "=1+1 é", null }),
            Column.OfIntegers("id", new long?[] { 2016090118000001, null }),
            Column.OfNumbers("ID", new[] { 0.25, double.NaN }),
            Column.OfTimes("time", new[] { 1472688000, double.NaN }),
        ]);
        return Features.Of(new PointTable(new Sites(new[] { -80, -81.5 }, new[] { 40.0, 41 }, CoordinateSystem.Wgs84), table, "x", "y"), "points");
    }

    private string Write(string name, Features features) => Maps.Write(_folder[name], file => TableFormats.Write(file, features));
}
