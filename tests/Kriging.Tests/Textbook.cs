using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging.Tests;

/// <summary>Universal kriging from the bordered system, with a covariance and a trend that the test writes out itself.</summary>
internal static class Textbook
{
    public static (Vector<double> Mean, Matrix<double> Covariance) Krige(
        Observations observations, Sites targets, Func<Sites, int, Sites, int, double> covariance, Func<int, int, double> noise, Func<Sites, int, double[]> trend)
    {
        (Sites sites, int n, int q) = (observations.Sites, observations.Count, trend(observations.Sites, 0).Length);
        Matrix<double> system = Matrix<double>.Build.Dense(n + q, n + q, (i, j) =>
            i < n && j < n ? covariance(sites, i, sites, j) + noise(i, j) : Math.Min(i, j) < n ? trend(sites, Math.Min(i, j))[Math.Max(i, j) - n] : 0);
        Matrix<double> right = Matrix<double>.Build.Dense(n + q, targets.Count, (i, t) => i < n ? covariance(sites, i, targets, t) : trend(targets, t)[i - n]);
        Matrix<double> weights = system.Solve(right);
        return (
            weights.TransposeThisAndMultiply(Vector<double>.Build.Dense(n + q, i => i < n ? observations.Values.Span[i] : 0)),
            Matrix<double>.Build.Dense(targets.Count, targets.Count, (s, t) => covariance(targets, s, targets, t)) - weights.TransposeThisAndMultiply(right));
    }

    public static double Distance(Sites a, int i, Sites b, int j) => double.Hypot(a.X.Span[i] - b.X.Span[j], a.Y.Span[i] - b.Y.Span[j]);

    public static void Matches((Vector<double> Mean, Matrix<double> Covariance) expected, Prediction actual, double tolerance)
    {
        Simulated.Equal(expected.Mean.ToArray(), actual.Mean, tolerance);
        Simulated.Equal(expected.Covariance.Diagonal().PointwiseSqrt().ToArray(), actual.Sd, tolerance);
    }
}
