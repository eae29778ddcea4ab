using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>GDAL writes the vector and raster files, or reads them independently.</summary>
public sealed class GdalTests : IDisposable
{
    private const string Points = "x,y,name,date,zinc\n181072.5,333611,Één,2023-04-03,1.234\n181025,333558,two,2023-04-13,\n181165,333537,three,2023-05-01,640\n";

    private const string Squares = """
        {"type": "FeatureCollection", "features": [
          {"type": "Feature", "properties": {"name": "ring"}, "geometry": {"type": "Polygon", "coordinates":
            [[[5, 51], [6, 51], [6, 52], [5, 52], [5, 51]], [[5.4, 51.4], [5.6, 51.4], [5.6, 51.6], [5.4, 51.6], [5.4, 51.4]]]}},
          {"type": "Feature", "properties": {"name": "nothing"}, "geometry": null},
          {"type": "Feature", "properties": {"name": "east"}, "geometry": {"type": "MultiPolygon", "coordinates": [[[[5.9, 51], [7, 51], [7, 52], [5.9, 52], [5.9, 51]]]]}}]}
        """;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("out.shp", 28992)]
    [InlineData("out.shp.zip", 2263)]
    [InlineData("out.gpkg", 28992)]
    [InlineData("out.geojson", 28992)]
    [InlineData("out.xlsx", 0)]
    public void PointsKeepTheirCellsAndSystem(string name, int code)
    {
        string[] system = code == 0 ? [] : ["-a_srs", $"EPSG:{code}", "-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y", "-oo", "KEEP_GEOM_COLUMNS=NO"];
        Oracle.Run("ogr2ogr", [_folder[name], _folder.Write("in.csv", Points), "-oo", "AUTODETECT_TYPE=YES", .. system]);

        Observations read = Reads.File(_folder[name], new() { Keep = ["name"] });

        Reads.Same(Reads.Text(Points, new() { Crs = code == 0 ? null : CoordinateSystem.FromEpsg(code) }), read);
        Assert.Equal(code, read.Sites.Crs.Epsg ?? 0);
        Assert.Equal("Één", read.Attributes!.Columns[0].GetText(0));
        byte[] bytes = File.ReadAllBytes(_folder[name]);
        File.WriteAllBytes(_folder[name], bytes[..(bytes.Length * 3 / 4)]);
        Reads.Refused(() => Reads.File(_folder[name]), "truncated");
    }

    [SkippableTheory]
    [InlineData("out.shp", 28992)]
    [InlineData("out.gpkg", 3035)]
    [InlineData("out.geojson", 32631)]
    [InlineData("out.geojsons", 4326)]
    public void PolygonsKeepTheirHolesAndNames(string name, int code)
    {
        Oracle.Run("ogr2ogr", [_folder[name], _folder.Write("in.geojson", Squares), "-t_srs", $"EPSG:{code}", "-nlt", "MULTIPOLYGON"]);
        var sites = new Sites(new[] { 5.2, 5.5, 5.95, 6.5, 8 }, new[] { 51.5, 51.5, 51.5, 51.5, 51.5 }, CoordinateSystem.Wgs84);

        RegionTable regions = RegionFile.Read(_folder[name]);

        Assert.Equal((code, 2, "east"), (regions.Crs.Epsg, regions.Regions.Count, regions.Table.Find("name")!.GetText(1)));
        Assert.Equal([true, false, true, true, false], regions.Union().Contains(sites));
        Reads.Refused(() => PointFile.Read(_folder[name], new()), "holds no point observations");
    }

    [SkippableFact]
    public void OneOfSeveralLayersMustBeNamed()
    {
        string[] common = [_folder["out.gpkg"], _folder.Write("in.csv", Points), "-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y"];
        Oracle.Run("ogr2ogr", [.. common, "-nln", "all"]);
        Oracle.Run("ogr2ogr", [.. common, "-nln", "first", "-update", "-limit", "1"]);

        Reads.Refused(() => Reads.File(_folder["out.gpkg"]), "--layer", "'all', 'first'");
        Assert.Equal([1.234], Reads.File(_folder["out.gpkg"], new() { Layer = "first", Value = "zinc" }).Values.ToArray());
    }

    [SkippableTheory]
    [InlineData("baltim.shp", "PRICE", 211)]
    [InlineData("b_pump.gpkg", "cat", 1)]
    [InlineData("usgs_earthquakes_week.geojson", "mag", 1707)]
    [InlineData("epa_aqs_pm25_virginia_2023.csv", "Daily Mean PM2.5 Concentration", 7703)]
    public void SamplesMatchGdal(string name, string value, int count)
    {
        string path = TestData.Shared("formats/" + name);
        string[] open = name.EndsWith(".csv", StringComparison.Ordinal) ? ["-oo", "X_POSSIBLE_NAMES=*Longitude", "-oo", "Y_POSSIBLE_NAMES=*Latitude", "-oo", "AUTODETECT_TYPE=YES"] : [];
        Oracle.Run("ogr2ogr", [_folder["out.csv"], path, "-sql", $"select \"{value}\" from \"{Path.GetFileNameWithoutExtension(name)}\"", "-dialect", "OGRSQL", "-lco", "GEOMETRY=AS_XY", "-lco", "STRING_QUOTING=IF_NEEDED", .. open]);
        Dictionary<string, double[]> expected = TestData.Columns(_folder.Write("plain.csv", string.Join('\n', File.ReadLines(_folder["out.csv"]).Select(line => line.TrimEnd(',')))));

        Observations read = Reads.File(path, new() { Value = value });

        Assert.Equal(count, read.Count);
        Assert.Equal([.. expected["X"], .. expected["Y"], .. expected[value]], (double[])[.. read.Sites.X.Span, .. read.Sites.Y.Span, .. read.Values.Span], (first, second) => Math.Abs(first - second) < 1e-8);
    }

    [SkippableFact]
    public void GslibSampleMatchesAPlainSplit()
    {
        string path = TestData.Shared("formats/jura.dat");
        IEnumerable<double> expected = File.ReadLines(path).Skip(13).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Where(cells => cells.Length > 0)
            .Select(cells => double.Parse(cells[10], System.Globalization.CultureInfo.InvariantCulture));

        Assert.Equal(expected, Reads.File(path, new() { Value = "Zn" }).Values.ToArray());
    }

    [SkippableTheory]
    [InlineData("EPSG:32617", "-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3")]
    [InlineData("EPSG:2263", "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG -co BLOCKYSIZE=7")]
    [InlineData("EPSG:4326", "-ot Float64 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co BIGTIFF=YES -mo AREA_OR_POINT=Point")]
    [InlineData("EPSG:3857", "-ot Float32 -of COG -b 1 -b 1")]
    [InlineData("+proj=laea +lat_0=40 +lon_0=-100 +datum=WGS84", "-ot Int32 -b 1 -b 1 -co INTERLEAVE=BAND")]
    [InlineData("+proj=sinu +R=6371007.181", "-ot Int16 -co COMPRESS=PACKBITS")]
    [InlineData("+proj=lcc +lat_1=33 +lat_2=45 +lat_0=39 +lon_0=-96 +x_0=1000 +datum=NAD83 +units=us-ft", "-ot Int16")]
    [InlineData("+proj=stere +lat_0=-90 +lat_ts=-70 +lon_0=20 +ellps=intl +towgs84=-87,-98,-121", "-ot Int16")]
    public void RasterHasTheRightValueAtEachCentre(string system, string options)
    {
        string path = WriteRaster(["-a_srs", system, .. options.Split(' ')]);

        Raster raster = RasterFile.Read(path);

        Sites centres = raster.Grid.Centers();
        CoordinateSystem expected = CoordinateSystem.Parse(Oracle.Run("gdalsrsinfo", ["-o", "wkt1", "--single-line", system]));
        Assert.Equal(new Grid(expected, 10, 40, 1, 1, 37, 20), raster.Grid);
        Assert.True(float.IsNaN(raster.Bands[^1].Values.Span[0]));
        Assert.All(Enumerable.Range(1, centres.Count - 1), cell => Assert.Equal(2 * centres.X.Span[cell] + 20 * centres.Y.Span[cell], raster.Bands[^1].Values.Span[cell]));
    }

    [SkippableFact]
    public void RasterCovariateIsSampledAndUncoveredRowsAreCounted()
    {
        string path = WriteRaster(["-a_srs", "EPSG:4326", "-a_scale", "0.5", "-a_offset", "1", "-mo", "note=a<b & \"é\""]);

        Observations read = Reads.Text("lon,lat,v\n20.25,30.75,1\n380,21,2\n100,30,3\n10.2,39.9,4\n", new() { Covariates = [path] });

        Assert.Equal([20.25 + 307.5 + 1, 20 + 210 + 1], read.Sites.Covariates[path].ToArray());
        Assert.Equal(2, read.Report!.Skipped["missing covariate"]);
        Assert.Equal("a<b & \"é\"", RasterFile.Read(path).Metadata["note"]);
        Assert.Equal(CoordinateSystem.Wgs84, CrsFile.Read(path));
        byte[] bytes = File.ReadAllBytes(path);
        File.WriteAllBytes(path, bytes[..(bytes.Length * 3 / 4)]);
        Reads.Refused(() => RasterFile.Read(path), "truncated");
    }

    /// <summary>2x + 20y at each centre of 37 by 20 cells, with no value in the first.</summary>
    private string WriteRaster(string[] options)
    {
        IEnumerable<string> rows = Enumerable.Range(0, 20).Select(row => string.Join(' ', Enumerable.Range(0, 37).Select(column => row + column == 0 ? -1 : 21 + 2 * column + 790 - 20 * row)));
        string text = _folder.Write("in.asc", $"ncols 37\nnrows 20\nxllcorner 10\nyllcorner 20\ncellsize 1\nNODATA_value -1\n{string.Join('\n', rows)}\n");
        Oracle.Run("gdal_translate", ["-q", .. options, text, _folder["out.tif"]]);
        return _folder["out.tif"];
    }
}
