using System.Text.Json.Nodes;
using Geostat.Geo;

namespace Geostat.Exporters.Tests;

/// <summary>Every format must put a cell where PROJ puts it, under each kind of projection, with its EPSG code and without.</summary>
public sealed class CoordinateSystemTests
{
    // For each case, prints the longitude and latitude of the first cell's centre by the EPSG code and by each file.
    private const string Script = """
        import json, sys
        from osgeo import gdal, ogr, osr
        gdal.UseExceptions()
        def place(system, x, y):
            world = osr.SpatialReference()
            world.ImportFromEPSG(4326)
            for each in system, world:
                each.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
            return osr.CoordinateTransformation(system, world).TransformPoint(x, y)[:2]
        def parsed(text):
            system = osr.SpatialReference()
            system.SetFromUserInput(text)
            return system
        def raster(name):
            data = gdal.Open(name)
            return place(data.GetSpatialRef().Clone(), *gdal.ApplyGeoTransform(data.GetGeoTransform(), 0.5, 0.5))
        def vector(name):
            data = ogr.Open(name)
            feature = data.GetLayer().GetNextFeature()
            return place(data.GetLayer().GetSpatialRef().Clone(), *feature.GetGeometryRef().GetPoint_2D())
        print(json.dumps([{
            "truth": place(parsed(case["truth"]), case["x"], case["y"]), "projjson": place(parsed(json.dumps(case["projjson"])), case["x"], case["y"]),
            "tif": raster(case["stem"] + ".tif"), "nc": raster("NETCDF:" + case["stem"] + ".nc:mean"),
            "gpkg": vector(case["stem"] + ".gpkg"), "geojson": vector(case["stem"] + ".geojson"),
        } for case in json.load(open(sys.argv[1]))]))
        """;

    private static readonly (int Code, double Longitude, double Latitude)[] Cases =
    [
        (4326, -80, 40), (4269, -80, 40), (32617, -80, 40), (32760, 178, -17), (27700, -1, 52), (28992, 5.7, 51), (2056, 8, 47), (3375, 102, 4), (5070, -90, 35),
        (3035, 15, 48), (2154, 3, 46), (2263, -73.5, 40.8), (3857, 10, 55), (3395, 10, 55), (3994, 170, -45), (3413, -40, 72), (3031, 60, -75), (32661, 30, 85),
        (6933, 100, 30), (6931, 20, 70), (4087, 20, 30), (5514, 15, 50), (3068, 13.4, 52.5), (5880, -50, -15), (3448, -77, 18), (27572, 2, 47), (2048, 19.5, -33),
    ];

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public void EachFormatPlacesACellAsProjDoes(bool keepsCode)
    {
        using var folder = new ScratchFolder();
        JsonNode[] cases = [.. Cases.Select(item => Write(folder, item.Code, item.Longitude, item.Latitude, keepsCode))];
        JsonArray answers = JsonNode.Parse(Gdal.Python("-c", Script, folder.Write("cases.json", new JsonArray(cases).ToJsonString())))!.AsArray();
        Assert.Equal(Cases.Length, answers.Count);
        IEnumerable<string> misplaced =
            from pair in Cases.Zip(answers)
            from format in pair.Second!.AsObject()
            let truth = pair.Second!["truth"]!
            let east = ((double)format.Value![0]! - (double)truth[0]!) * double.CosPi(pair.First.Latitude / 180)
            let metres = double.Hypot(east, (double)format.Value![1]! - (double)truth[1]!) * 111_000
            where !(metres < (format.Key == "geojson" ? 5 : 0.01))
            select $"{pair.First.Code} {format.Key} {metres:F2} m";
        Assert.True(!misplaced.Any(), string.Join("; ", misplaced));
    }

    private static JsonObject Write(ScratchFolder folder, int code, double longitude, double latitude, bool keepsCode)
    {
        var crs = CoordinateSystem.FromEpsg(code);
        Sites centre = new Sites(new[] { longitude }, new[] { latitude }, CoordinateSystem.Wgs84).To(crs);
        crs = keepsCode || crs.IsGeographic || crs.Definition!.Datum.PrimeMeridian != 0 ? crs : new CoordinateSystem(crs.Definition! with { Epsg = null, Name = "Unregistered" });
        var grid = new Grid(crs, centre.X.Span[0] - 0.5, centre.Y.Span[0] + 0.5, 1, 1, 3, 2);
        MemoryRaster source = Maps.Sloping(grid);
        string stem = folder[$"{code}"];
        Maps.Write(stem + ".tif", file => GeoTiff.Write(file, source, Maps.Serial));
        Maps.Write(stem + ".nc", file => NetCdf.Write(file, source, Maps.Serial));
        Array.ForEach([".gpkg", ".geojson"], extension => Maps.Write(stem + extension, file => TableFormats.Write(file, Features.Of(source))));
        return new() { ["stem"] = stem, ["truth"] = $"EPSG:{code}", ["x"] = grid.CenterX(0), ["y"] = grid.CenterY(0), ["projjson"] = ProjJson.Describe(crs) };
    }
}
