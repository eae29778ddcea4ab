using System.Collections.Concurrent;
using System.Globalization;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// How rough the ground is at each row, and the local sd that follows. A row's innovation is its error from the coarser rows, in the
/// model's sds. Innovations are independent under a stationary model, so squares that cluster show a variance that varies.
/// </summary>
internal sealed class Roughness
{
    /// <summary>A knot has at least this many rows. There are at most so many knots, which keeps a model file small.</summary>
    private const int RowsOfKnot = 8, MostKnots = 1000;

    /// <summary>Ground that is quite flat counts as having this share of the mean variance.</summary>
    private const double Calmest = 0.003;

    private readonly Sites _sites;
    private readonly double[] _squares;
    private readonly ConcurrentDictionary<int[], (LocalSd, double)> _surfaces = [];

    /// <param name="model">A fitted model.</param>
    /// <param name="rows">Its rows.</param>
    /// <param name="fitted">A likelihood of those rows, whose weights and pattern then serve.</param>
    /// <param name="execution">Where to run.</param>
    public Roughness(SpatialModel model, Observations rows, VecchiaLikelihood? fitted, Execution execution)
    {
        var data = new StandardizedData(model, rows);
        data = (fitted is null ? RowWeights.Find(data, execution) : fitted.Weights)?.Apply(data) ?? data;
        double[] innovations =
            new LeaveOneOutResiduals(data, fitted?.Pattern ?? RowWeights.ThinPattern(data, execution)).Innovations(execution);
        (_sites, _squares) = (rows.Sites, [.. innovations.Take(rows.Count).Select(innovation => innovation * innovation)]);
    }

    /// <summary>The surface from all the rows, and by how many standard errors neighbouring knots go together.</summary>
    public (LocalSd Surface, double Significance) Surface() => Estimate(Arrays.Indices(_squares.Length));

    /// <summary>The same from some of the rows.</summary>
    public (LocalSd Surface, double Significance) Surface(int[] rows) => _surfaces.GetOrAdd(rows, Estimate);

    /// <summary>
    /// The knots' logarithms are shrunk by their regression on what their neighbours say. That is near 1 where the ground truly varies,
    /// and near 0 where they scatter by chance, so the surface does no harm on even data.
    /// </summary>
    private (LocalSd Surface, double Significance) Estimate(int[] rows)
    {
        (Sites sites, double[] squares) = (_sites.Subset(rows), _squares.Take(rows));
        var cells = new Pool(Pool.Number(Folds.BlockLabels(sites, Math.Clamp(rows.Length / RowsOfKnot, 2, MostKnots)))!);
        Sites centroids = cells.Centroids(sites);
        var knots = new Sites(Rounded(centroids.X.ToArray(), "G8"), Rounded(centroids.Y.ToArray(), "G8"), sites.Crs);
        double floor = Calmest * squares.Average();
        double[] logs = Array.ConvertAll(cells.Average(squares), variance => Math.Log(variance + floor + 1e-300) / 2);
        double mean = logs.Average();
        logs = Array.ConvertAll(logs, log => log - mean);
        double[] others = new LocalSd(knots, logs).FromOthers();
        double shared = Simd.Dot(logs, others), slope = shared > 0 ? Math.Min(1, shared / Simd.Dot(others, others)) : 0;

        // The mean variance stays 1, so that a given variance keeps its meaning. Each pair of neighbours is in the correlation twice.
        double level = Math.Log(logs.Average(log => Math.Exp(2 * slope * log))) / 2;
        double significance = slope > 0
            ? shared / Math.Sqrt(Simd.Dot(logs, logs) * Simd.Dot(others, others)) * Math.Sqrt(logs.Length / 2.0)
            : 0;
        return (new LocalSd(knots, Rounded(Array.ConvertAll(logs, log => (slope * log) - level), "F3")), significance);
    }

    private static double[] Rounded(double[] values, string format) =>
        Array.ConvertAll(values, value => double.Parse(value.ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));
}
