using Geostat.Geo;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging.Tests;

/// <summary>
/// The hand-written model of <c>model-v2-with.json</c>, with its covariance written out again for dense algebra. The second variable's
/// unit is a thousandth of the first's. Here a site's z says which variable it is.
/// </summary>
internal static class TwoVariables
{
    /// <summary>The nuggets have a correlation of 0.4, so 0.6 of each is noise and the rest is shared.</summary>
    public const double NoiseOfFirst = 0.06;

    private static readonly double[,] Rough = { { 0.6, 300 }, { 300, 4e5 } }, Smooth = { { 0.4, -500 }, { -500, 9e5 } },
        Nugget = { { 0.1, 40 }, { 40, 1e5 } };

    public static string Json { get; } = File.ReadAllText(Path.Combine(TestData.Root, "tests", "Kriging.Tests", "Models", "model-v2-with.json"));

    public static SpatialModel Model { get; } = SpatialModel.FromJson(Json);

    /// <summary>Of rows with their nuggets. A target, which has no z, is a new row of the first variable.</summary>
    public static double Covariance(Sites s, int i, Sites t, int j)
    {
        (int a, int b) = (Variable(s, i), Variable(t, j));
        (double east, double north) = (s.X.Span[i] - t.X.Span[j], s.Y.Span[i] - t.Y.Span[j]);
        (double sine, double cosine) = Math.SinCos(Math.PI / 6);
        double stretched = double.Hypot(((east * sine) + (north * cosine)) / 25, ((east * cosine) - (north * sine)) / 12.5);
        double scaled = Math.Sqrt(3) * double.Hypot(east, north) / 10;
        return (Rough[a, b] * Math.Exp(-stretched)) + (Smooth[a, b] * (1 + scaled) * Math.Exp(-scaled)) + (scaled == 0 ? Nugget[a, b] : 0);
    }

    public static int Variable(Sites sites, int row) => sites.HasZ ? (int)sites.Z.Span[row] : 0;

    /// <summary>An exact draw, both as the library takes it and as one table. The second variable's mean is 5,000.</summary>
    public static (Observations Rows, Observations Table) Observe(Sites first, Sites second, int seed)
    {
        double[] variables = [.. new double[first.Count], .. Enumerable.Repeat(1.0, second.Count)];
        var all = new Sites((double[])[.. first.X.Span, .. second.X.Span], (double[])[.. first.Y.Span, .. second.Y.Span]) { Z = variables };
        Matrix<double> root = Matrix<double>.Build.Dense(all.Count, all.Count, (i, j) => Covariance(all, i, all, j)).Cholesky().Factor;
        Vector<double> field = root * Vector<double>.Build.Random(all.Count, new Normal(new Random(seed)));
        double[] values = [.. field.Select((value, row) => value + (5000 * variables[row]))];
        var other = new Observations(second, values.AsMemory(first.Count..)) { Name = "b" };
        var rows = new Observations(first, values.AsMemory(..first.Count)) { Secondary = [other] };
        return (rows, new Observations(all, values));
    }

    /// <summary>Cokriging from the bordered system, with a mean and perhaps slopes for each variable. The variances are the field's.</summary>
    public static (Vector<double> Mean, Matrix<double> Covariance) Krige(Observations table, Sites targets, bool linear = false)
    {
        double[] Trend(Sites sites, int row)
        {
            double[] own = linear ? [1, sites.X.Span[row], sites.Y.Span[row]] : [1];
            return Variable(sites, row) == 0 ? [.. own, .. new double[own.Length]] : [.. new double[own.Length], .. own];
        }

        (Vector<double> mean, Matrix<double> covariance) = Textbook.Krige(table, targets, Covariance, (_, _) => 0, Trend);
        return (mean, covariance - (NoiseOfFirst * Matrix<double>.Build.DenseIdentity(targets.Count)));
    }
}
