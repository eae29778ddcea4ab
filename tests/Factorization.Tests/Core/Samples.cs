using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Factorization.Tests.Core;

/// <summary>Seeded inputs, and their dense forms by textbook formulas.</summary>
internal static class Samples
{
    /// <summary>Runs a property on a fixed sequence of random generators.</summary>
    public static void ForSeeds(int count, Action<Random> property)
    {
        var source = new PCG(1, 2026);
        for (int i = 0; i < count; i++)
        {
            int seed = Gen.Int.Generate(source, null, out _);
            Gen.Const(seed).Sample(value => property(new Random(value)), iter: 1, threads: 1);
        }
    }

    /// <summary>Uniform points, half of them in a tight cluster if asked.</summary>
    public static PointSet Points(Random random, int count, int dimension, bool clustered = false) =>
        new([.. Enumerable.Range(0, count * dimension).Select(i => random.NextDouble() * (clustered && i / dimension % 2 == 0 ? 0.02 : 1))], dimension);

    public static double Distance(PointSet points, int i, PointSet others, int j) =>
        Math.Sqrt(points[i].ToArray().Zip(others[j].ToArray(), (a, b) => (a - b) * (a - b)).Sum());

    /// <summary>A Matérn matrix of smoothness 1/2, 3/2 or 5/2, in the product's form and as a dense matrix.</summary>
    public static (KernelSum Matrix, Matrix<double> Dense) Matern(Random random, PointSet points)
    {
        (int order, double range, double variance) = (random.Next(3), 0.1 + (0.4 * random.NextDouble()), Math.Pow(10, random.Next(-6, 7)));
        double Entry(int i, int j)
        {
            double x = Math.Sqrt((2 * order) + 1) * Distance(points, i, points, j) / range;
            return variance * (((1 + (order > 0 ? x : 0) + (order > 1 ? x * x / 3 : 0)) * Math.Exp(-x)) + (i == j ? 1e-4 : 0));
        }

        return (
            new KernelSum(points, [KernelTerm.Isotropic(Kernel.Matern(order + 0.5), variance, range, points.Dimension)]) { Nugget = 1e-4 * variance },
            Matrix<double>.Build.Dense(points.Count, points.Count, Entry));
    }

    /// <summary>The variance of one row given others.</summary>
    public static double ConditionalVariance(Matrix<double> dense, int target, IEnumerable<int> given)
    {
        int[] rows = [.. given, target];
        double pivot = Matrix<double>.Build.Dense(rows.Length, rows.Length, (i, j) => dense[rows[i], rows[j]]).Cholesky().Factor[rows.Length - 1, rows.Length - 1];
        return pivot * pivot;
    }

    public static Matrix<double> Dense(RankedFactor factor)
    {
        Matrix<double> dense = Matrix<double>.Build.Dense(factor.Pattern.Count, factor.Pattern.Count);
        for (int column = 0; column < dense.ColumnCount; column++)
        {
            for (int i = 0; i < factor.Column(column).Length; i++)
            {
                dense[factor.Pattern.ColumnRows(column)[i], column] = factor.Column(column)[i];
            }
        }

        return dense;
    }

    public static void Close(double[] expected, double[] actual, double tolerance)
    {
        double scale = expected.Max(Math.Abs);
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, tolerance * scale));
    }
}
