using System.Globalization;
using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Mapping.Tests;

/// <summary>What a C# program sees of the jobs. The tool's tests cover each setting.</summary>
public sealed class JobTests : IDisposable
{
    private static readonly SpatialModel Model = new(Kernel.Exponential, variance: 2, range: 3, nugget: 0.1) { Trend = new() { Mean = 0 } };
    private static readonly Grid Cells = Grid.FromExtent(new(0, 0, 10, 8), 0.5, CoordinateSystem.None);

    private readonly ScratchFolder _folder = new();

    private static MapJob Job => new() { Observations = Wave(), Model = Model, Where = new() { Grid = Cells } };

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void OneObservationGivesTheTextbookMapWithoutAnyFile()
    {
        var one = new Observations(new Sites(new[] { 2.0 }, new[] { 3.0 }), new[] { 5.0 });
        JobResult<MapLayers> result = (Job with { Observations = one, Bands = new() { Quantiles = [0.975] } }).Run();
        Sites centres = Cells.Centers();
        double[] covariances = [.. centres.X.ToArray().Zip(centres.Y.ToArray(), (x, y) => 2 * Math.Exp(-double.Hypot(x - 2, y - 3) / 3))];
        double[] means = [.. covariances.Select(covariance => covariance / 2.1 * 5)];
        double[] sds = [.. covariances.Select(covariance => Math.Sqrt(2 - (covariance * covariance / 2.1)))];

        Assert.Equal(["mean", "sd", "q97_5"], result.Value.Bands);
        AssertClose(means, result.Value.Values("mean"), 1e-9);
        AssertClose(sds, result.Value.Values("sd"), 1e-9);
        AssertClose([.. means.Zip(sds, (mean, sd) => mean + (1.959964 * sd))], result.Value.Values("q97_5"), 1e-5);
        Assert.Equal((Cells, Model, 0), (result.Value.Grid, result.Model, result.Files.Count));
        Assert.Contains("'mean', 'sd'", Assert.Throws<ArgumentException>(() => result.Value.Values("median")).Message);
    }

    [Theory]
    [InlineData(KrigingMethod.Exact)]
    [InlineData(KrigingMethod.Sparse)]
    public void APosteriorsOwnMapIsTheJobs(KrigingMethod method)
    {
        var options = new KrigingOptions { Method = method };
        (Job with { Kriging = options, Out = [_folder["map.tif"]] }).Run();
        (Raster direct, Raster written) = (Model.Condition(Wave(), options).Predict(Cells), RasterFile.Read(_folder["map.tif"]));
        Assert.Equal(direct.Bands.Select(band => band.Values.ToArray()), written.Bands.Select(band => band.Values.ToArray()));
    }

    [Fact]
    public void ASeriesGivesEachTimeItsOwnValues()
    {
        var one = new Observations(new Sites(new[] { 0.25 }, new[] { 7.75 }).AtTime(0, TimeAxis.Numbers()), new[] { 2.1 });
        SpatialModel model = Model with { Structures = [Model.Structures[0] with { TimeRange = 4 }], TimeAxis = TimeAxis.Numbers() };
        MapLayers series = (Job with { Observations = one, Model = model, When = new() { AtTime = "0,4" } }).Run().Value;
        Assert.Equal(["0", "4"], series.Times);
        AssertClose([2, 2 / Math.E], [series.Values("mean", 0)[0], series.Values("mean", 1)[0]], 1e-9);
    }

    [Fact]
    public void NoticesComeAtOnceWithTheirCodesAndNumbers()
    {
        List<Notice> heard = [];
        MapJob job = Job with { Bands = new() { MinExplained = 0.999 }, Out = [_folder["map.csv"]] };
        JobResult<MapLayers> result = job.Run(onNotice: notice =>
        {
            Assert.False(File.Exists(_folder["map.csv"]));
            heard.Add(notice);
        });
        Notice blank = Assert.Single(result.Notices, notice => notice.Code == "all-blank");
        Assert.Equal(result.Notices, heard);
        Assert.InRange(blank.Values["explained"], 0.5, 0.999);
        Assert.StartsWith("`MinExplained` leaves", blank.Message);
        Assert.StartsWith("<MinExplained> leaves", blank.Spell(name => $"<{name}>"));
    }

    [Fact]
    public void AnErrorNamesThePropertyAndAUsersTextStaysText()
    {
        InputException fault = Assert.Throws<InputException>(() => (Job with { Where = new() { Cell = "`Mask`" } }).Run());
        Assert.StartsWith("`Cell` '`Mask`' is not", fault.Message);
        Assert.StartsWith("cell '`Mask`' is not", fault.Spell(name => name.ToLowerInvariant()));
    }

    [Fact]
    public void ProgressNamesTheStagesAndCancellingLeavesTheEarlierFile()
    {
        using var source = new CancellationTokenSource();
        List<string> stages = [];
        var progress = new Listener(step =>
        {
            stages.Add(step.Stage.Split(':')[0]);
            if (step.Stage == "write")
            {
                source.Cancel();
            }
        });
        MapJob job = Job with { Out = [_folder.Write("map.csv", "earlier"), _folder["map.tif"]] };
        Assert.ThrowsAny<OperationCanceledException>(
            () => job.Run(new() { Threads = 1, Progress = progress, Cancellation = source.Token }));
        Assert.Equal(["targets", "condition", "predict", "write"], stages.Distinct());
        Assert.Equal(["earlier"], Directory.GetFiles(_folder.Root).Select(File.ReadAllText));
    }

    [Fact]
    public void TheHostsLanguageChangesNoFileAndIsLeftAsItWas()
    {
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        (Job with { Report = _folder["first.html"] }).Run();
        CultureInfo.CurrentCulture = commas;
        (Job with { Report = _folder["second.html"] }).Run();
        Assert.Same(commas, CultureInfo.CurrentCulture);
        Assert.Equal(File.ReadAllText(_folder["first.html"]), File.ReadAllText(_folder["second.html"]));
    }

    [Fact]
    public void NoInputIsReplacedEvenIfTheCallerDoesNotProtectIt()
    {
        string points = _folder.Write("points.csv", "x,y\n1,2\n"), model = _folder.Write("model.json", Model.ToJson());
        Assert.Throws<InputException>(() => (Job with { Where = new() { At = points }, Out = [points] }).Run());
        Assert.Throws<InputException>(() => new FitJob { Observations = Wave(), Model = ModelSource.Load(model), Out = [model] }.Run());
        Assert.Equal("x,y\n1,2\n", File.ReadAllText(points));
    }

    [Fact]
    public void TilesOfObservationsInMemoryJoinAndAreSkippedOnceDone()
    {
        bool Tile(int index) => (Job with { Out = [_folder[$"{index}.tif"]] }).RunTile(index, 2).Value;
        Assert.Equal([true, true, false], [Tile(0), Tile(1), Tile(0)]);
        using MapLayers joined = new MosaicJob { Inputs = [_folder.Root] }.Run().Value;
        AssertClose(Job.Run().Value.Values("mean"), joined.Values("mean"), 0.01);
    }

    [Fact]
    public void TheOtherJobsGiveWhatTheirLibrariesGive()
    {
        Observations wave = Wave();
        Assert.Equal(SpatialModel.Fit(wave).ToJson(), new FitJob { Observations = wave }.Run().Value.ToJson());
        Assert.Equal(Variogram.Compute(wave).Classes, new VariogramJob { Observations = wave, NoFit = true }.Run().Value.Classes);

        JobResult<HoldOut> scored =
            new ValidationJob { Observations = wave, Model = Model, LeaveOneOut = true, Out = [_folder["rows.csv"]] }.Run();
        Assert.Equal(HoldOut.LeaveOneOut(Model, wave).Scores.Rmse, (double)JsonNode.Parse(scored.ToJson().ToJsonString())!["rmse"]!);
        Assert.Equal(scored.Value.Predicted.Mean.ToArray(), TestData.Columns(_folder["rows.csv"])["mean"]);

        MapLayers draws = new SimulationJob { Observations = wave, Model = Model, Where = Job.Where, Count = 2, Seed = 5 }.Run().Value;
        Assert.Equal(Model.Condition(wave).Simulate(Cells.Centers(), 2, seed: 5)[1], draws.Values("sim_2"));

        RankedSites ranked = new PlacementJob { Observations = wave, Model = Model, Where = Job.Where, Count = 3 }.Run().Value;
        Assert.Equal(SensorPlacement.Add(Model.Condition(wave), Cells.Centers(), new() { Count = 3 }).Choices, ranked.Plan.Choices);
        Assert.Equal(ranked.Plan.Choices.Select(choice => Cells.Centers().X.Span[choice.Index]), ranked.Sites.Sites.X.ToArray());
    }

    [Fact]
    public void AKernelOfOnesOwnGoesThroughEveryStep()
    {
        MapJob own = Job with { Model = Model with { Structures = [new(new OwnExponential(), Variance: 2, Range: 3)] } };
        JobResult<MapLayers> result = (own with { Out = [_folder["map.nc"]], Report = _folder["map.html"] }).Run();
        AssertClose(Job.Run().Value.Values("mean"), result.Value.Values("mean"), 1e-9);
        Assert.Contains("own-exponential", result.ToJson().ToJsonString());

        (own with { Out = [_folder["tile.tif"]] }).RunTile(0, 1);
        using MapLayers joined = new MosaicJob { Inputs = [_folder["tile.tif"]] }.Run().Value;
        AssertClose(result.Value.Values("mean"), joined.Values("mean"), 1e-5);
    }

    [Fact]
    public void AnInspectionSuggestsAJobThatRuns()
    {
        string file = _folder.Write("few.csv", "x,y,zinc\n0,0,1\n100,5,2\n40,20,3\n50,10,1\n");
        MapJob suggested = new InspectionJob { Inputs = [file] }.Run().Value!;
        Assert.Equal(("zinc", "0.5"), (suggested.Reading.Value, suggested.Where.Cell));
        Assert.Equal(0.5, (suggested with { Model = Model }).Run().Value.Grid!.CellWidth);
    }

    [Fact]
    public void SettingsThatWouldBeIgnoredAreRefused()
    {
        MapJob[] faulty =
        [
            Job with { Inputs = ["also.csv"] },
            Job with { Observations = null },
            Job with { Reading = new() { Where = "x > 5" } },
            Job with { Where = new() { Grid = Cells, Cell = "1" } },
            Job with { Where = new() { Grid = Cells, AtZ = double.NaN } },
            Job with { Bands = new() { Exceed = [double.NaN] } },
            new() { Inputs = ["any.csv"], Reading = new() { Covariates = ["height"] } },
        ];
        Assert.All(faulty, job => Assert.Throws<InputException>(() => job.Run()));
    }

    private static Observations Wave()
    {
        var random = new Random(1);
        double[] x = [.. Enumerable.Range(0, 120).Select(_ => 10 * random.NextDouble())], y = [.. x.Select(_ => 8 * random.NextDouble())];
        return new(new Sites(x, y), x.Zip(y, (east, north) => Math.Sin(east) + Math.Cos(north) + (0.2 * random.NextDouble())).ToArray());
    }

    private static void AssertClose(double[] expected, double[] actual, double tolerance) =>
        Assert.Equal(expected, actual, (first, second) => Math.Abs(first - second) <= tolerance);

    private sealed class OwnExponential() : CustomKernel("own-exponential", smoothness: 0.5)
    {
        protected override double Between(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
            Math.Exp(-double.Hypot(first[0] - second[0], first[1] - second[1]));
    }

    private sealed class Listener(Action<StageProgress> listen) : IProgress<StageProgress>
    {
        public void Report(StageProgress value) => listen(value);
    }
}
