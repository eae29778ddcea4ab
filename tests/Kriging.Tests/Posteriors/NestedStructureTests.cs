using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>Structures that disagree on which points are near, by the sparse method against the dense one, on simulated values.</summary>
public class NestedStructureTests
{
    private const double Day = 86400;

    /// <summary>Weather that passes in days, local differences that last, and an offset for each day.</summary>
    private static readonly SpatialModel Weather = new(
        [new(Kernel.Exponential, 10, 150) { TimeRange = 2 * Day }, new(Kernel.Exponential, 2, 10)])
    {
        Nugget = 0.5,
        OverpassVariance = 1,
        Trend = new Trend { Linear = true },
    };

    private static readonly Observations Readings = Simulated.Observe(Weather, Stations(count: 20, days: 50), 1);
    private static readonly Sites Targets = Simulated.Lattice(8).AtTime(20.3 * Day, TimeAxis.Calendar);
    private static readonly Execution Here = Execution.Default;

    [Fact]
    public void TermsAreOneFamilyWhateverTheirRangesUnlessTheirShapesDiffer()
    {
        static int Families(params CovarianceStructure[] structures) =>
            TermFamily.Of(new StandardizedData(new SpatialModel(structures), Readings).Covariance).Length;
        var round = new CovarianceStructure(Kernel.Exponential, 1, 10);

        Assert.Equal(1, Families(round, round with { Range = 500, Ratio = 0.5 }));
        Assert.Equal(1, Families(round with { TimeRange = Day }, round with { Range = 100, TimeRange = 10 * Day }));
        Assert.Equal(2, Families(round, round with { TimeRange = Day }));
        Assert.Equal(2, Families(round with { Ratio = 0.3 }, round with { Ratio = 0.3, Azimuth = 90 }));
    }

    [Fact]
    public void NewRowsShareTheOffsetOfTheirOverpassOrHaveTheirOwn()
    {
        Sites rows = Support.Join([new(Targets), new(Targets.AtTime(20 * Day, TimeAxis.Calendar))]).Points;
        AssertClose(posterior => posterior.PredictRows(rows, inNewPasses: false, Here));
    }

    [Fact]
    public void TargetsOnTheSitesHaveNoOffset() =>
        AssertClose(posterior => posterior.Predict(Readings.Sites.Subset(Arrays.Indices(100)), Here));

    [Fact]
    public void MeansOverALongPeriod()
    {
        Support means = new Support(Simulated.Lattice(6)).Over(0, 49 * Day, 60, TimeAxis.Calendar);
        AssertClose(posterior => posterior.PredictSums(means.Points, means.Starts!, [means.Weights!], Here)[0]);
    }

    [Fact]
    public void LeavingOneOutWithRepeatedRows() =>
        AssertClose(posterior => posterior.LeaveOneOut(Here), Readings.Subset([.. Arrays.Indices(Readings.Count), .. Arrays.Indices(50)]));

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(45)]
    public void FewRowsAndNoTargets(int count)
    {
        var data = new StandardizedData(Weather with { Trend = Trend.Constant }, Readings.Subset(Arrays.Indices(count)));
        GaussianPosterior By(KrigingMethod method) => new(data, Simulated.Method(method), Here);

        (double mean, double sd) =
            RandomJob.Errors(By(KrigingMethod.Sparse).Predict(Targets, Here), By(KrigingMethod.Exact).Predict(Targets, Here));

        Assert.InRange(Math.Max(mean, sd), 0, 0.07);
        Assert.Empty(By(KrigingMethod.Sparse).CreateDrawer(Targets.Subset([]), rough: false, Here)(1, 1)[0]);
    }

    [Fact]
    public void PointsOneAtATime() => AssertClose(posterior => posterior.CreateSampler(Here)(Targets));

    [Fact]
    public void OtherValuesAndNoiseOnTheSameFactors()
    {
        double[] values = [.. Readings.Values.ToArray().Select(value => 3 - value)];
        double[] noise = [.. values.Select((_, row) => 0.5 + (row % 7))];
        AssertClose(posterior => posterior.With(values, noise, Here).Predict(Targets, Here));
    }

    [Fact]
    public void DenseExactRowsLeaveSdsFarBelowThePriors()
    {
        var model = new SpatialModel([new(Kernel.Exponential, 1, 300), new(Kernel.Exponential, 6, 20_000) { Azimuth = 45, Ratio = 0.05 }]);
        var data = new StandardizedData(model, Simulated.Observe(model, Simulated.Lattice(45), 1));
        Moments Krige(KrigingMethod method) =>
            new GaussianPosterior(data, Simulated.Method(method), Here).Predict(Simulated.Uniform(200, 1), Here);

        (double mean, double sd) = RandomJob.Errors(Krige(KrigingMethod.Sparse), Krige(KrigingMethod.Exact));

        Assert.InRange(mean, 0, 0.07);
        Assert.InRange(sd, 0, 0.03);
    }

    [Fact]
    public void RealisationsHaveThePosteriorsMeanAndVariance()
    {
        double[][] draws = Solve(KrigingMethod.Sparse).CreateDrawer(Targets, rough: false, Here)(400, 1);
        Moments exact = Solve(KrigingMethod.Exact).Predict(Targets, Here);

        double[][] scores =
            [.. exact.Means.Select((mean, i) => Array.ConvertAll(draws, draw => (draw[i] - mean) / Math.Sqrt(exact.Variances[i])))];
        Assert.All(scores, ofTarget => Assert.Equal(0, ofTarget.Average(), 0.2));
        Assert.Equal(1, scores.Average(ofTarget => ofTarget.Average(score => score * score)), 0.08);
    }

    [Fact]
    public void NoResultDependsOnTheThreadsOnEarlierCallsOrOnOtherDraws()
    {
        double[] Run(int threads, int draws)
        {
            var execution = new Execution { Threads = threads };
            var posterior =
                new GaussianPosterior(new StandardizedData(Weather, Readings), Simulated.Method(KrigingMethod.Sparse), execution);
            posterior.Predict(Readings.Sites.Subset(Arrays.Indices(draws)), execution);
            Moments moments = posterior.Predict(Targets, execution);
            double[] second = posterior.CreateDrawer(Targets, false, execution)(draws, 1)[1];
            return [.. moments.Means, .. moments.Variances, moments.Accuracy!.Value, .. second];
        }

        Assert.Equal(Run(threads: 1, draws: 2), Run(threads: 3, draws: 20));
    }

    [Fact]
    public void AnErrorWithinEachBatchIsInTheRowsAndInNoTarget()
    {
        Sites sites = Simulated.Tracks(6, 60, 1), targets = Simulated.Lattice(6);
        var observations = new Observations(sites, Simulated.Uniform(360, 2, side: 3).X);
        var space = new ModelSpace(CoordinateSystem.None, false, false, TimeAxis.Calendar);
        KernelTerm alongPass = KernelTerm.Isotropic(Kernel.Exponential, 0.5, 8, 2) with { WithinBatch = true };
        KernelTerm[] terms = [KernelTerm.Isotropic(Kernel.Exponential, 1, 30, 2), alongPass];
        var covariance =
            new KernelSum(space.Embed(sites), terms) { Nugget = 1e-10, Batches = [.. Enumerable.Range(0, 360).Select(row => row / 60)] };
        var problem = new FieldProblem(
            covariance, terms[0].Transform, Arrays.Filled(360, 0.2), [Arrays.Filled(360, 1), observations.Values.ToArray()], true);
        double Error(int i, int j) =>
            (i == j ? 0.2 : 0) + (i / 60 == j / 60 ? 0.5 * Math.Exp(-Textbook.Distance(sites, i, sites, j) / 8) : 0);
        var (means, variances) =
            Textbook.Krige(observations, targets, (a, i, b, j) => Math.Exp(-Textbook.Distance(a, i, b, j) / 30), Error, (_, _) => [1]);

        foreach ((bool exact, double tolerance) in new[] { (true, 1e-6), (false, 0.07) })
        {
            Solution solution = new Solutions(new MergedData(problem, []), new KrigingOptions()).Solve(exact, Here);
            Moments kriged = new SolvedTargets(
                solution, space.Embed(targets), null, false, Here).Krige(null, null, [Arrays.Filled(36, 1)], Here);
            (double mean, double sd) = RandomJob.Errors(kriged, new Moments([.. means], [.. variances.Diagonal()]));
            Assert.InRange(Math.Max(mean, sd), 0, tolerance);
        }
    }

    private static Sites Stations(int count, int days)
    {
        Sites places = Simulated.Uniform(count, 1).Subset([.. Enumerable.Range(0, count * days).Select(row => row % count)]);
        return new Sites(places.X, places.Y) { Time = Enumerable.Range(0, count * days).Select(row => row / count * Day).ToArray() };
    }

    private static GaussianPosterior Solve(KrigingMethod method, Observations? rows = null) =>
        new(new StandardizedData(Weather, rows ?? Readings), Simulated.Method(method), Here);

    private static void AssertClose(Func<GaussianPosterior, Moments> ask, Observations? rows = null)
    {
        (double mean, double sd) = RandomJob.Errors(ask(Solve(KrigingMethod.Sparse, rows)), ask(Solve(KrigingMethod.Exact, rows)));

        Assert.InRange(mean, 0, 0.07);
        Assert.InRange(sd, 0, 0.08);
    }
}
