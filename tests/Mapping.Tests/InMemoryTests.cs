using System.IO.Compression;
using Geostat.Exporters;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;
using NetTopologySuite.Geometries;

namespace Geostat.Mapping.Tests;

/// <summary>Jobs and formats with no file, against the same with files.</summary>
public sealed class InMemoryTests : IDisposable
{
    private static readonly CoordinateSystem Utm = CoordinateSystem.Parse("EPSG:32632");
    private static readonly SpatialModel Model = new(Kernel.Exponential, variance: 2, range: 300, nugget: 0.1) { Crs = Utm };
    private static readonly Grid Cells = Grid.FromExtent(new(500_000, 5_000_000, 501_000, 5_000_800), 50, Utm);
    private static readonly Sites Gauges = Cells.Centers().Subset([3, 28, 55, 90, 141, 170, 222, 247, 301, 318]);
    private static readonly Observations Rows = new(Gauges, new[] { 1.0, 4, 2, 7, 5, 3, 8, 6, 2, 9 });
    private static readonly Region Lake = new(new GeometryFactory().ToGeometry(new Envelope(500_100, 500_600, 5_000_100, 5_000_500)), Utm);
    private static readonly Raster Heights = new(Cells, [new("height", Enumerable.Range(0, 320).Select(cell => (float)(cell % 7 * (cell % 3))).ToArray())]);

    private static readonly PointTable Wells = new(
        Cells.Centers().Subset([10, 100, 200, 290]),
        new([Column.OfText("well", new[] { "a", "b", "c", "007" }), Column.OfNumbers("east", Cells.Centers().Subset([10, 100, 200, 290]).X),
            Column.OfNumbers("north", Cells.Centers().Subset([10, 100, 200, 290]).Y), Column.OfNumbers("price", new[] { 1.0, 2, 1, 3 })]),
        "east",
        "north");

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void APolygonsMeanIsThatOfItsPoints()
    {
        var job = new MapJob { Observations = Rows, Model = Model, Where = new() { Regions = "lake" }, InMemory = new Dictionary<string, Dataset> { ["lake"] = Lake } };
        Sites points = Grid.FromExtent(Lake.Extent, 10, Utm).Centers();
        Prediction mean = Model.Condition(Rows).PredictMeans(points, [0, points.Count], [.. Enumerable.Repeat(1.0 / points.Count, points.Count)]);
        MapLayers layers = job.Run().Value;
        Assert.Equal(mean.Mean.Span[0], layers.Values("mean")[0], 0.02);
        Assert.Equal(mean.Sd.Span[0], layers.Values("sd")[0], 0.02);
        Assert.Throws<InvalidOperationException>(layers.ToRaster);
        Assert.Contains("no such file", Assert.Throws<InputException>(() => RegionFile.Read("lake")).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("polygon mask")]
    [InlineData("raster mask")]
    [InlineData("like and covariate")]
    [InlineData("points")]
    [InlineData("raster input")]
    public void AMapFromMemoryIsTheMapFromFiles(string use)
    {
        MapJob Job(string lake, string heights, string wells, string gauges) => new()
        {
            Inputs = [use == "raster input" ? heights : gauges],
            Model = use == "like and covariate" ? Model with { Trend = new() { Covariates = [heights] } } : Model,
            Where = use switch
            {
                "polygon mask" => new() { Cell = "50", Mask = lake },
                "raster mask" => new() { Grid = Cells, Mask = heights },
                "like and covariate" => new() { Like = heights },
                "points" => new() { At = wells },
                _ => new(),
            },
        };

        var gauges = new PointTable(Gauges, new([Column.OfNumbers("x", Gauges.X), Column.OfNumbers("y", Gauges.Y), Column.OfNumbers("rain", Rows.Values)]), "x", "y");
        GeoTiff.Write(_folder["heights.tif"], Heights);
        TableFile.Write(_folder["wells.gpkg"], Wells);
        TableFile.Write(_folder["gauges.gpkg"], gauges);
        string lake = _folder.Write("lake.geojson", """
            {"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "EPSG:32632"}}, "features": [{"type": "Feature", "properties": {},
             "geometry": {"type": "Polygon", "coordinates": [[[500100, 5000100], [500600, 5000100], [500600, 5000500], [500100, 5000500], [500100, 5000100]]]}}]}
            """);
        Dictionary<string, Dataset> data = new() { ["lake"] = Lake, ["heights"] = Heights, ["wells"] = Wells, ["gauges"] = gauges };

        double[] expected = Job(lake, _folder["heights.tif"], _folder["wells.gpkg"], _folder["gauges.gpkg"]).Run().Value.Values("mean");
        Assert.Contains(expected, double.IsFinite);
        Assert.Equal(expected, (Job("lake", "heights", "wells", "gauges") with { InMemory = data }).Run(new() { Threads = 3 }).Value.Values("mean"));
    }

    [Fact]
    public void TargetsKeepTheirTimesHeightsAndCovariates()
    {
        static Sites Full(Sites sites) =>
            new Sites(sites.X, sites.Y, Utm) { Z = sites.X.ToArray().Select(x => x % 7).ToArray(), Time = sites.Y.ToArray().Select(y => 1e9 + (y % 1000 * 500)).ToArray() }
                .WithCovariate("slope", sites.X.ToArray().Select(x => x % 11).ToArray())
                .WithClasses("rock", [.. Enumerable.Range(0, sites.Count).Select(i => i % 2 == 0 ? "lime" : "sand")]);
        SpatialModel model = Model with
        {
            Structures = [Model.Structures[0] with { TimeRange = 2e5, VerticalRange = 5 }],
            Trend = new() { Covariates = ["slope", "rock"] },
        };
        var rows = new Observations(Full(Gauges), Rows.Values);
        var job = new MapJob { Observations = rows, Model = model, Where = new() { At = "wells" }, InMemory = new Dictionary<string, Dataset> { ["wells"] = Full(Wells.Sites) } };
        Assert.Equal(model.Condition(rows).Predict(Full(Wells.Sites)).Mean.ToArray(), job.Run().Value.Values("mean"));
    }

    [Fact]
    public void APlanTakesItsCandidatesKindsWeightsAndExclusionsFromMemory()
    {
        var kinds = new Table([Column.OfText("name", new[] { "dear", "cheap" }), Column.OfNumbers("cost", new[] { 9.0, 1 }), Column.OfNumbers("error", new[] { 0, 0.1 })]);
        RankedSites plan = new PlacementJob
        {
            Observations = Rows,
            Model = Model,
            Candidates = "wells",
            Sensors = "kinds",
            Cost = "price",
            Budget = 20,
            Exclude = "lake",
            Targets = "cells",
            Weight = "heights",
            InMemory = new Dictionary<string, Dataset> { ["wells"] = Wells, ["kinds"] = kinds, ["lake"] = Lake, ["cells"] = Cells.Centers(), ["heights"] = Heights },
        }.Run().Value;
        SensorPlan direct = SensorPlacement.Add(Model.Condition(Rows), Wells.Sites, new()
        {
            Budget = 20,
            Kinds = [new("dear", 9), new("cheap", 1, 0.1)],
            Costs = new[] { 1.0, 2, 1, 3 },
            Excluded = Lake,
            Targets = Cells.Centers(),
            Weights = Heights.Sample(Cells.Centers()),
        });
        Assert.Equal(direct.Choices, plan.Plan.Choices);
        Assert.Equal(["well", "east", "north", "price", "sensor"], plan.Sites.Table.Columns.Take(5).Select(column => column.Name));
    }

    [Fact]
    public void BarriersComeFromMemoryAndKeepSensorsOut()
    {
        ModelSource given = new ModelSpec { Structures = [new() { Kernel = Kernel.Exponential, Variance = 2, Range = 300 }], Nugget = 0.1 };
        Dictionary<string, Dataset> data = new() { ["island"] = Lake };
        Observations rows = Rows.Subset([.. Enumerable.Range(0, Rows.Count).Where(row => !Lake.Contains(Gauges)[row])]);
        JobResult<MapLayers> map = new MapJob { Observations = rows, Model = given.WithBarriers(["island"]), Where = new() { Grid = Cells }, InMemory = data }.Run();
        Assert.Equal(Lake.Contains(Cells.Centers()), map.Value.Values("mean").Select(double.IsNaN));

        SensorPlan plan = SensorPlacement.Add(map.Model!.Condition(rows), Cells.Centers(), new() { Count = 8 });
        Assert.DoesNotContain(true, Lake.Contains(Cells.Centers().Subset([.. plan.Choices.Select(choice => choice.Index)])));
    }

    [Fact]
    public void RowsThatAreMeansOverPolygonsAreRemovedWithTheirAreasAndRefusedByALiveMap()
    {
        Region Field(int i) => new(new GeometryFactory().ToGeometry(new Envelope(500_000 + (180 * i), 500_150 + (190 * i), 5_000_100, 5_000_300 + (90 * i))), Utm);
        Dictionary<string, Dataset> Fields(IEnumerable<int> some) =>
            new() { ["fields"] = new RegionTable(some.Select(Field), new([Column.OfNumbers("yield", some.Select(i => 3.0 + (i % 2)).ToArray())])) };
        int[] all = [0, 1, 2, 3, 4];
        SensorPlan plan = new PlacementJob { Inputs = ["fields"], Model = Model, Remove = true, Count = 2, Where = new() { Grid = Cells }, InMemory = Fields(all) }.Run().Value.Plan;
        var map = new MapJob { Inputs = ["fields"], Model = Model, Where = new() { Grid = Cells }, InMemory = Fields([.. all.Except(plan.Choices.Select(one => one.Index))]) };
        Assert.Equal(Math.Sqrt(map.Run().Value.Values("sd").Average(sd => sd * sd)), plan.FinalSd, 0.005);
        Assert.True(plan.FinalSd > 1.02 * plan.InitialSd);

        using IDisposable names = Dataset.Name(Fields(all));
        Observations rows = ObservationFile.Read(["fields"], new());
        Assert.Contains("means over areas", Assert.Throws<InputException>(() => new LiveMap(Model, rows, Cells, new float[320])).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ATileIsComputedAgainWhenARasterInMemoryChanges()
    {
        bool Run(Raster mask) => new MapJob
        {
            Observations = Rows,
            Model = Model,
            Where = new() { Grid = Cells, Mask = "mask" },
            Out = [_folder["tile.tif"]],
            InMemory = new Dictionary<string, Dataset> { ["mask"] = mask },
        }.RunTile(0, 2).Value;
        Assert.Equal([true, false, true], [Run(Heights), Run(Heights), Run(new(Cells, [new("height", Enumerable.Repeat(1f, 320).ToArray())]))]);
    }

    [Fact]
    public void AResultGivesItsRasterContoursAndPixels()
    {
        var job = new MapJob { Observations = Rows, Model = Model, Where = new() { Grid = Cells, Mask = "lake" }, InMemory = new Dictionary<string, Dataset> { ["lake"] = Lake } };
        MapLayers layers = (job with { Out = [_folder["map.tif"]] }).Run().Value;
        (Raster raster, double[] means) = (layers.ToRaster(), layers.Values("mean"));
        Assert.Equal(RasterFile.Read(_folder["map.tif"]).Bands[1].Values.ToArray(), raster.Bands[1].Values.ToArray());

        double level = means.Where(double.IsFinite).Average();
        Coordinate[] vertices = [.. layers.Contours("mean", [level]).SelectMany(contour => contour.Line.Coordinates)];
        Assert.NotEmpty(vertices);
        Assert.All(raster.Sample(new(vertices.Select(at => at.X).ToArray(), vertices.Select(at => at.Y).ToArray(), Utm)), value => Assert.Equal(level, value, 1e-4));

        MapPixels pixels = layers.Pixels("mean");
        byte[][] colors = [.. pixels.Rgba.ToArray().Chunk(4)];
        Assert.Equal(means.Select(mean => double.IsNaN(mean) ? 0 : 255), colors.Select(color => (int)color[3]));
        Assert.Equal([0xfd, 0xe7, 0x25, 0xff], colors[Array.IndexOf(means, means.Where(double.IsFinite).Max())]);
        Assert.Equal(means.Where(double.IsFinite).Max(), pixels.High, 1e-5);
    }

    [Theory]
    [InlineData(".csv")]
    [InlineData(".parquet")]
    [InlineData(".gpkg")]
    [InlineData(".geojson")]
    [InlineData(".tif")]
    [InlineData(".nc")]
    public async Task EveryFormatGoesThroughStreamsThatCannotSeek(string extension)
    {
        bool isRaster = extension is ".tif" or ".nc";
        void Write(Stream stream) => (extension switch
        {
            ".tif" => () => GeoTiff.Write(stream, Heights),
            ".nc" => () => NetCdf.Write(stream, Heights),
            _ => (Action)(() => TableFile.Write(stream, extension, Wells)),
        })();

        using MemoryStream plain = new(), packed = new();
        Write(plain);
        using (var packing = new DeflateStream(packed, CompressionMode.Compress, leaveOpen: true))
        {
            Write(packing);
        }

        (packed.Position, plain.Position) = (0, 0);
        foreach (Stream stream in (Stream[])[plain, new DeflateStream(packed, CompressionMode.Decompress)])
        {
            ReadOptions options = extension == ".csv" ? new() { Value = "price", X = "east", Y = "north" } : new() { Value = "price" };
            Assert.Equal(
                isRaster ? Heights.Bands[0].Values.ToArray().Select(value => (double)value) : [1, 2, 1, 3],
                isRaster ? RasterFile.Read(stream).Bands[0].Values.ToArray().Select(value => (double)value) : (await ObservationFile.ReadAsync(stream, options)).Values.ToArray());
        }
    }

    [Fact]
    public void APictureInAStreamHasTheBytesOfItsFile()
    {
        using var stream = new MemoryStream();
        MapPicture.Write(stream, Heights);
        MapPicture.Write(_folder["map.png"], Heights);
        Assert.Equal(File.ReadAllBytes(_folder["map.png"]), stream.ToArray());
        Assert.Contains("the stream is empty", Assert.Throws<InputException>(() => RegionFile.Read(stream)).Message, StringComparison.Ordinal);
    }
}
