using Geostat.Factorization;
using Geostat.Geo;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace Geostat.Kriging.Tests;

public sealed class BarrierTests
{
    private static readonly Extent Square = new(0, 0, 100, 100);
    private static readonly Barriers Fault = Of("LINESTRING (50 -500, 50 60)").For(Square);
    private static readonly Barriers Coast = Barriers.Land.For(new(-180, -65, 180, 65));
    private static readonly SpatialModel Plain = new(Kernel.Exponential, 1, 20, 0.01) { Trend = new Trend { Mean = 0 } };

    [Fact]
    public void DistancesAreAboutThoseOfTheWayAroundAFault()
    {
        Sites sites = Simulated.Uniform(300, 1);
        PointSet points = Embed(Fault, sites);
        (List<double> around, List<double> straight) = ([], []);
        foreach ((int i, int j) in Enumerable.Range(0, 300).SelectMany(i => Enumerable.Range(0, i).Select(j => (i, j))))
        {
            (double x, double y, double u, double v) = (sites.X.Span[i] - 50, sites.Y.Span[i] - 60, sites.X.Span[j] - 50, sites.Y.Span[j] - 60);
            bool crosses = x * u < 0 && double.Lerp(y, v, x / (x - u)) < 0;
            double way = crosses ? double.Hypot(x, y) + double.Hypot(u, v) : double.Hypot(x - u, y - v);
            (crosses ? around : straight).AddRange(way < 80 ? [Math.Abs(Math.Log(Distance(points, i, j) / way))] : []);
        }

        Assert.InRange(around.Average(), 0, 0.15);
        Assert.InRange(straight.Average(), 0, 0.1);
    }

    [Fact]
    public void AxesJumpAcrossALineAndNowhereElse()
    {
        double[] x = [.. Enumerable.Range(0, 2000).Select(i => 0.025 + (i / 20.0))];
        foreach ((double y, int jumps) in new[] { (20.0, 1), (55, 1), (65, 0) })
        {
            PointSet points = Embed(Fault, new Sites(x, Arrays.Filled(x.Length, y)));
            Assert.Equal(Enumerable.Repeat(1000, jumps), Enumerable.Range(1, 1999).Where(i => Distance(points, i - 1, i) > 0.2));
        }
    }

    [Fact]
    public void TheNarrowestSpitHoldsAndTheNarrowestChannelStaysOpen()
    {
        Sites sides = new(new[] { 49.9, 50.1 }, new[] { 30.0, 30 });
        Assert.InRange(Distance(Embed(Of("POLYGON ((50 -500, 50.001 -500, 50.001 60, 50 60, 50 -500))").For(Square), sides), 0, 1), 40, 80);
        Barriers gate = Of("MULTILINESTRING ((50 -500, 50 29.999), (50 30.001, 50 500))").For(Square);
        Assert.Null(DetourAxes.Of(gate).BasinsOf(sides));
    }

    [Fact]
    public void ALakeWithNoBayLeavesTheMapAsItIs()
    {
        var lake = Barriers.Within(new Region(Shape("POLYGON ((-5 -9, 107 -3, 104 105, -2 103, -5 -9))"), CoordinateSystem.None));
        Observations rows = Simulated.Observe(Plain, Simulated.Uniform(100, 2), 2);
        Sites targets = Simulated.Lattice(10);
        Simulated.Equal(Plain.Condition(rows).Predict(targets).Mean, (Plain with { Barriers = lake }).Condition(rows).Predict(targets).Mean, 1e-9);
    }

    [Theory]
    [InlineData(KrigingMethod.Exact, 1e-9)]
    [InlineData(KrigingMethod.Sparse, 0.05)]
    public void BasinsThatNoWayJoinsAreIndependent(KrigingMethod method, double tolerance)
    {
        Observations rows = Simulated.Observe(Plain, Simulated.Uniform(600, 3), 3);
        SpatialModel model = Plain with { Barriers = Of("MULTILINESTRING ((50 -500, 50 500), (101 0, 110 0, 110 9, 101 9, 101 0))") };
        Posterior posterior = model.Condition(rows, Simulated.Method(method));
        Sites east = new(new[] { 50.01, 60, 99 }, new[] { 20.0, 50, 80 });
        Observations own = rows.Subset([.. Enumerable.Range(0, 600).Where(row => rows.Sites.X.Span[row] > 50)]);
        Prediction together = (Plain with { Barriers = Of("LINESTRING (50 -500, 50 500)") }).Condition(rows, Simulated.Method(method)).Predict(east);
        Simulated.Equal(Plain.Condition(own).Predict(east).Mean, together.Mean, tolerance);
        Assert.DoesNotContain(posterior.Predict(east).Notices, notice => notice.Code == "basin-uninformed");

        Prediction pond = posterior.Predict(new Sites(new[] { 101.5 }, new[] { 5.0 }));
        Assert.Equal(0, pond.Mean.Span[0], 1e-6);
        Assert.Equal(1, pond.Sd.Span[0], 1e-6);
        Assert.Contains(pond.Notices, notice => notice.Code == "basin-uninformed");
    }

    [Fact]
    public void AModelFollowsItsBarriersToOtherRowsAndToAFarLake()
    {
        var lakes = new Region(Shape("MULTIPOLYGON (((0 0, 1 0, 1 1, 0 1, 0 0)), ((6 0, 7 0, 7 1, 6 1, 6 0)))"), CoordinateSystem.None);
        SpatialModel model = Plain with { Barriers = Barriers.Within(lakes).For(new(0, 0, 1, 1)) };
        Assert.Equal(0, model.Condition(Simulated.Of([0.5], [0.5], [1])).Predict(new Sites(new[] { 6.5 }, new[] { 0.5 })).Mean.Span[0], 1e-9);

        Posterior elsewhere = (Plain with { Barriers = Of("LINESTRING (1000 -900, 1000 900)").For(Square) }).Condition(Simulated.Of([999], [0], [1]));
        Assert.Equal(0, elsewhere.Predict(new Sites(new[] { 1001.0 }, new[] { 0.0 })).Mean.Span[0], 1e-9);
    }

    [Fact]
    public void TheCoastlinePartsOceansAndHasNoSeam()
    {
        // The two sides of Panama; of the antimeridian; of the Strait of Gibraltar; and of the north pole.
        Sites sites = new(new[] { -80.5, -79.5, 179.9, -179.9, -6.5, -4.5, 0, 180 }, new[] { 9.5, 8.3, -30, -30, 36, 36, 89, 89 }, CoordinateSystem.Wgs84);
        PointSet points = Embed(Coast, sites);
        Assert.InRange(Distance(points, 0, 1), 2e6, 2e7);
        Assert.InRange(Distance(points, 2, 3), 19e3, 22e3);
        Assert.InRange(Distance(points, 4, 5), 179e3, 1000e3);
        Assert.InRange(Distance(points, 6, 7), 222e3, 260e3);
        Assert.Equal([true, false], Coast.Blocks(new Sites(new[] { 362.35, 330 }, new[] { 48.85, 40 }, CoordinateSystem.Wgs84)));
        Assert.All(Coastline.Land.Geometry.Geometries, polygon => Assert.True(polygon.IsValid));
    }

    [Fact]
    public void BarriersInDegreesAndInFeetGiveTheSameDistances()
    {
        CoordinateSystem feet = CoordinateSystem.FromEpsg(2263), metres = CoordinateSystem.FromEpsg(32618);
        Sites ends = new Sites(new[] { -73.5, -73.5 }, new[] { 39.0, 40.8 }, CoordinateSystem.Wgs84);
        Sites sites = new Sites(new[] { -73.51, -73.49, -73.9, -73.1 }, new[] { 40.7, 40.7, 40.5, 41 }, CoordinateSystem.Wgs84).To(metres);
        double Across(Sites line) => Distance(
            Embed(new Barriers(new LineString([new(line.X.Span[0], line.Y.Span[0]), new(line.X.Span[1], line.Y.Span[1])]), line.Crs).Around([sites]), sites), 0, 1);
        Assert.InRange(Across(ends), 0.75 * 22_300, 1.25 * 22_300);
        Assert.Equal(1, Across(ends.To(feet)) / Across(ends), 0.05);
    }

    [Fact]
    public void ALineAcrossTheAntimeridianIsShort()
    {
        Barriers line = new(Shape("LINESTRING (175 0, -175 0)"), CoordinateSystem.Wgs84);
        Sites sites = new(new[] { 180, 180, 172, 172, -170, 170.0 }, new[] { -0.1, 0.1, -0.1, 0.1, -10, 10 }, CoordinateSystem.Wgs84);
        PointSet points = Embed(line.Around([sites]), sites);
        Assert.InRange(Distance(points, 0, 1), 700e3, 1400e3);
        Assert.InRange(Distance(points, 2, 3), 22e3, 40e3);
    }

    /// <summary>Shapes on a coarse lattice cross, touch, overlap and fold in every way.</summary>
    [Fact]
    public void AnyShapesGiveFiniteAxesForAnyThreads()
    {
        Sites sites = Simulated.Uniform(200, 4, side: 400);
        for (int seed = 0; seed < 6; seed++)
        {
            var random = new Random(seed);
            Coordinate[] Vertices() => [.. Enumerable.Range(0, 4).Select(_ => new Coordinate(20 * random.Next(-1, 7), 20 * random.Next(-1, 7)))];
            Geometry Ring(Coordinate[] corners) => new Polygon(new LinearRing([.. corners, corners[0]]));
            Barriers barriers = new Barriers(new GeometryCollection([Ring(Vertices()), Ring(Vertices()), new LineString(Vertices())])).For(Square);
            Barriers copy = barriers.For(Square);
            DetourAxes.Of(copy, new Execution { Threads = 3 });
            double[] coordinates = Embed(barriers, sites).Coordinates;
            Assert.All(coordinates, value => Assert.True(double.IsFinite(value)));
            Assert.Equal(coordinates, Embed(copy, sites).Coordinates);
        }
    }

    [Fact]
    public void AFitFindsTheRangeAndItsFileGivesTheSameMap()
    {
        Barriers barriers = Of("GEOMETRYCOLLECTION (LINESTRING (33.3333333333333357 -500, 30.1 70.7), POLYGON ((66 101, 66.1 0.1e3, 1.01e2 200, 66 101)))");
        SpatialModel truth = Plain with { Barriers = barriers };
        Observations rows = Simulated.Observe(truth, Simulated.Uniform(400, 5), 5);
        var spec = new ModelSpec { Structures = [new() { Kernel = Kernel.Exponential, Variance = 1 }], Anisotropy = (0, 1), Trend = Plain.Trend };
        SpatialModel model = SpatialModel.Fit(rows, spec with { Barriers = barriers });
        Assert.InRange(model.Structures[0].Range, 15, 27);
        Assert.True(model.Report!.LogLikelihood > SpatialModel.Fit(rows, spec).Report!.LogLikelihood + 5);

        SpatialModel saved = SpatialModel.FromJson(model.ToJson());
        Assert.Equal(model, saved);
        Assert.NotEqual(model, saved with { Barriers = null });
        Sites targets = Simulated.Lattice(10);
        Observations some = rows.Subset([.. Enumerable.Range(0, 50)]);
        Simulated.Equal(model.Condition(some).Predict(targets).Mean, saved.Condition(some).Predict(targets).Mean, 1e-12);
    }

    [Fact]
    public void TheMembersOfAMixtureShareOneObjectOfBarriers()
    {
        SpatialModel fitted = SpatialModel.Fit(Simulated.Observe(Plain, Simulated.Uniform(30, 6), 6), new ModelSpec { Barriers = Fault });
        foreach (SpatialModel model in new[] { fitted, SpatialModel.FromJson(fitted.ToJson()) })
        {
            Assert.InRange(model.Members.Count, 2, 100);
            Assert.All(model.Members, member => Assert.Same(model.Barriers, member.Model.Barriers));
        }
    }

    [Fact]
    public void ALiveSensorThatCrossesAFaultInformsItsNewSide()
    {
        (SpatialModel model, Sites targets, float[] means) = (Plain with { Barriers = Fault }, new(new[] { 48.0, 52 }, new[] { 9.0, 9 }), new float[2]);
        using var live = new LiveMap(model, Simulated.Of([49, 10, 90], [10, 90, 90], [1, 0, 0]), targets, means);
        live.Complete();
        live.Move(0, 51, 10);
        live.Complete();
        Simulated.Equal(model.Condition(live.GetSensors()).Predict(targets).Mean, Array.ConvertAll(means, mean => (double)mean), 1e-3);
        Assert.True(means[0] < 0.1 && means[1] > 0.8);
    }

    [Fact]
    public void ABriefModelNamesLargeBarriersAndCannotPassForOneWithout()
    {
        var line = new Barriers(new LineString([.. Enumerable.Range(0, 30_000).Select(i => new Coordinate(i, i % 2))]));
        string brief = ModelJson.WriteBriefly(Plain with { Barriers = line }).ToJsonString();
        Assert.InRange(brief.Length, 0, 2000);
        Assert.Throws<InputException>(() => SpatialModel.FromJson(brief));
        Assert.Equal(Fault, SpatialModel.FromJson(ModelJson.WriteBriefly(Plain with { Barriers = Fault }).ToJsonString()).Barriers);
    }

    [Fact]
    public void ARowJustInsideTakesItsShoreAndOneFarInsideIsRefused()
    {
        SpatialModel model = Plain with { Barriers = Of("POLYGON ((45 -500, 55 -500, 55 90, 45 90, 45 -500))").For(Square) };
        Posterior posterior = model.Condition(Simulated.Of([45.5], [10], [1]));
        double[] means = posterior.Predict(new Sites(new[] { 44.0, 56 }, new[] { 10.0, 10 })).Mean.ToArray();
        Assert.InRange(means[0], 0.9, 1);
        Assert.InRange(means[1], 0, 0.05);
        float[] cells = posterior.Predict(new Grid(CoordinateSystem.None, 35, 20, 10, 10, 3, 1)).Bands[0].Values.ToArray();
        Assert.Equal([false, true, false], cells.Select(float.IsNaN));

        InputException fault = Assert.Throws<InputException>(() => model.Condition(Simulated.Of([10, 49], [10, 10], [1, 2])));
        Assert.Contains("observation 1 (4 from the shore)", fault.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void FaultyPolygonsAreRepairedOrRefused()
    {
        Sites sites = new(new[] { 1, 9, 5.0 }, new[] { 5, 5, 1.0 });
        Barriers bowTie = Of("POLYGON ((0 0, 10 10, 10 0, 0 10, 0 0))");
        Assert.Equal([true, true, false], bowTie.Blocks(sites));
        Assert.Equal("self-intersection at (5, 5)", Assert.Single(bowTie.Repairs));
        Assert.Equal("1 line", Of("POLYGON ((0 0, 5 5, 10 10, 0 0))").ToString());

        // An edge that two parts of a lake share is no shore.
        var halves = new Region(Shape("MULTIPOLYGON (((0 0, 5 0, 5 9, 0 9, 0 0)), ((5 0, 10 0, 10 9, 5 9, 5 4, 5 0)))"), CoordinateSystem.None);
        Assert.Equal(0, DetourAxes.Of(Barriers.Within(halves)).Count);
        Assert.Throws<InputException>(() => Of("POINT (1 1)"));
        Assert.Throws<InputException>(() => Barriers.Within(new Region(Shape("POLYGON ((0 0, 5 5, 10 10, 0 0))"), CoordinateSystem.None)));
        Assert.Throws<InputException>(() => (new SpatialModel(Kernel.Spherical, 1, 9) { Barriers = Fault }).ToJson());
    }

    private static Geometry Shape(string text) => new WKTReader().Read(text);

    private static Barriers Of(string text) => new(Shape(text));

    private static PointSet Embed(Barriers barriers, Sites sites) => new ModelSpace(Plain with { Crs = sites.Crs, Barriers = barriers }).Embed(sites);

    private static double Distance(PointSet points, int i, int j) => Math.Sqrt(PointSet.SquaredDistance(points[i], points[j]));
}
