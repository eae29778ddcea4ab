using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>
/// A nested model, a design, simulated values and targets, all drawn from a seed. Space is a square of side 100, and time is in days.
/// </summary>
internal sealed class RandomJob
{
    private const double Day = 86400;

    private readonly Random _random;
    private readonly double _days;

    public RandomJob(int seed, int leastRows, int mostRows)
    {
        _random = new Random(seed);
        string design = Pick("scattered", "tracks", "stations", "clusters"), target = Pick("points", "points", "grid", "blocks", "periods");
        bool hasTime = design == "stations" || target == "periods" || _random.Next(3) == 0;
        _days = hasTime ? Between(10, 200) : 0;
        Sites sites = Design(design, (int)Between(leastRows, mostRows));
        Model = new SpatialModel(
            [.. Enumerable.Range(0, Pick(1, 2, 2, 2, 3)).Select(index => Structure(hasTime && (index == 0 || _random.Next(2) == 0)))]);
        Model = Model with
        {
            Nugget = _random.Next(10) == 0 && design == "scattered" ? 0 : Model.Variance * Between(1e-3, 1),
            OverpassVariance = design == "tracks" && hasTime && _random.Next(2) == 0 ? Model.Variance * Between(0.05, 1) : 0,
            Trend = Pick(new Trend { Mean = 0 }, Trend.Constant, new Trend { Linear = true }),
        };
        Observations = new Observations(sites, Values(sites, seed));
        Targets = Target(target);
        string structures = string.Join(" + ", Model.Structures.Select(one =>
            $"{one.Variance:G2} {one.Kernel}({one.Range:G2}, ratio {one.Ratio:G2}, {one.TimeRange / Day:G2} d)"));
        Description = $"{seed}: {sites.Count} {design} over {_days:F0} d to {target}; {structures}; "
            + $"nugget {Model.Nugget:G2}, offsets {Model.OverpassVariance:G2}";
    }

    public SpatialModel Model { get; }

    public Observations Observations { get; }

    public Support Targets { get; }

    public string Description { get; }

    public Moments Solve(KrigingMethod method)
    {
        var posterior = new GaussianPosterior(
            StandardizedData.Of(Model, Observations), new KrigingOptions { Method = method }, Execution.Default);
        return Targets.Starts is null
            ? posterior.Predict(Targets.Points, Execution.Default)
            : posterior.PredictSums(Targets.Points, Targets.Starts, [Targets.Weights!], Execution.Default)[0];
    }

    /// <summary>The root mean square error of the means in exact sds, and the relative error that 95% of the sds are within.</summary>
    public static (double Mean, double Sd) Errors(Moments sparse, Moments exact) => (
        Math.Sqrt(exact.Means.Select((mean, i) => Math.Pow(sparse.Means[i] - mean, 2) / exact.Variances[i]).Average()),
        exact.Variances.Select(
            (variance, i) => Math.Abs(Math.Sqrt(sparse.Variances[i] / variance) - 1)).Order().ElementAt(exact.Means.Length * 95 / 100));

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    /// <summary>Uniform in the logarithm.</summary>
    private double Between(double least, double most) => least * Math.Pow(most / least, _random.NextDouble());

    private double Uniform(double most) => most * _random.NextDouble();

    private CovarianceStructure Structure(bool hasTime)
    {
        Kernel kernel = Pick(
            Kernel.Exponential, Kernel.Exponential, Kernel.Matern32, Kernel.Matern32, Kernel.Matern52, Kernel.Gaussian, Kernel.Spherical);
        return new CovarianceStructure(kernel, Between(0.1, 1), Between(3, 150))
        {
            Azimuth = Uniform(180),
            Ratio = _random.Next(2) == 0 ? 1 : Between(0.05, 1),
            TimeRange = hasTime ? Between(1, 300) * Day : null,
        };
    }

    private Sites Design(string design, int count)
    {
        int groups = (int)Between(6, 60);
        (double X, double Y, double Day, double Size)[] centres =
            [.. Enumerable.Range(0, groups).Select(_ => (Uniform(100), Uniform(100), Uniform(_days), Between(1, 20)))];
        return Place(count, row =>
        {
            (double x, double y, double day, double size) = centres[row % groups];
            double along = Uniform(100), slant = row % groups % 2 == 0 ? 0.25 : -0.2;
            return design switch
            {
                "tracks" => (x + ((along - 50) * slant) + Uniform(size * size / 8), along, day + (along / 2 / Day)),
                "stations" => (x, y, _days * (row / groups) * groups / count),
                "clusters" => (x + Uniform(size), y + Uniform(size), Uniform(_days)),
                _ => (Uniform(100), along, Uniform(_days)),
            };
        });
    }

    private Support Target(string target)
    {
        Sites Scattered(int count) => Place(count, _ => (Uniform(100), Uniform(100), Uniform(_days)));
        (double side, double start) = (Between(2, 30), Uniform(_days / 2));
        return target switch
        {
            "grid" => new Support(Place(900, cell => ((cell % 30) / 0.29, (cell / 30) / 0.29, 2 * start))),
            "blocks" => Support.Blocks(Scattered(60), _ => (side, side), 5),
            "periods" => new Support(Scattered(60)).Over(start * Day, (start + (_days / 2)) * Day, 24, TimeAxis.Calendar),
            _ => new Support(Scattered(400)),
        };
    }

    private Sites Place(int count, Func<int, (double X, double Y, double Day)> place)
    {
        (double X, double Y, double Day)[] places = [.. Enumerable.Range(0, count).Select(place)];
        return new Sites(Array.ConvertAll(places, at => at.X), Array.ConvertAll(places, at => at.Y))
        {
            Time = _days > 0 ? Array.ConvertAll(places, at => at.Day * Day) : null,
        };
    }

    /// <summary>
    /// From the dense factor of the field, the offsets and the noise, so that the values owe nothing to the sparse method.
    /// </summary>
    private double[] Values(Sites sites, int seed)
    {
        var data = new StandardizedData(Model, new Observations(sites, new double[sites.Count]));
        TiledCholesky factor = new DenseField(new MergedData(data, data.Noise, []).Rows with { Columns = [] }, Execution.Default).Cholesky;
        double[] normals = [.. Enumerable.Range(0, sites.Count).Select(row => new CounterRandom(seed).Normal(row))];
        return
        [
            .. normals.Select((_, row) => data.Unit * Enumerable.Range(0, row + 1).Sum(column => factor[row, column] * normals[column])),
        ];
    }
}
