using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging;

/// <summary>
/// The sills of the secondary variables in one structure, or in the nugget. With the mapped variable's own variance, which its
/// structure holds, they make the lower triangle of a covariance matrix.
/// </summary>
/// <param name="Rows">For each secondary variable: its sill with the mapped one, with each earlier secondary one, and with itself.</param>
internal sealed record CrossSills(double[][] Rows)
{
    /// <summary>Sills that are printed to six digits may miss a valid matrix by this share.</summary>
    private const double Rounding = 1e-5;

    /// <summary>The sills of a matrix that is given entry by entry.</summary>
    public static CrossSills Of(int variables, Func<int, int, double> sill) =>
        new([.. Enumerable.Range(1, variables - 1).Select(a => Enumerable.Range(0, a + 1).Select(b => sill(a, b)).ToArray())]);

    /// <summary>The sills of L Lᵀ, which are valid whatever the loadings L are.</summary>
    public static CrossSills OfLoadings(double[][] loadings) =>
        Of(loadings.Length, (a, b) => Enumerable.Range(0, b + 1).Sum(factor => loadings[a][factor] * loadings[b][factor]));

    /// <summary>The whole symmetric matrix, given the mapped variable's variance.</summary>
    public double[][] Whole(double first)
    {
        double Sill(int a, int b) => a == 0 ? first : Rows[a - 1][b];
        int[] all = [.. Enumerable.Range(0, Rows.Length + 1)];
        return Array.ConvertAll(all, a => Array.ConvertAll(all, b => Sill(Math.Max(a, b), Math.Min(a, b))));
    }

    /// <summary>
    /// The Cholesky factor, by which each variable loads on its own factor and those of the earlier ones. Null if there is none.
    /// </summary>
    public double[][]? Loadings(double first)
    {
        double[][] sills = Whole(first), loadings = Array.ConvertAll(sills, row => new double[row.Length]);
        for (int a = 0; a < sills.Length; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                double left = sills[a][b] - Enumerable.Range(0, b).Sum(factor => loadings[a][factor] * loadings[b][factor]);
                double slack = Rounding * Math.Sqrt(sills[a][a] * sills[b][b]);
                if (!double.IsFinite(left + slack)
                    || (a == b && left < -slack)
                    || (a != b && loadings[b][b] == 0 && Math.Abs(left) > slack))
                {
                    return null;
                }

                if (a == b)
                {
                    loadings[a][a] = Math.Sqrt(Math.Max(0, left));
                }
                else if (loadings[b][b] > 0)
                {
                    loadings[a][b] = left / loadings[b][b];
                }
            }
        }

        return loadings;
    }

    /// <summary>The sills after each variable is multiplied by its scale.</summary>
    public CrossSills Scaled(double[] scales) => Of(scales.Length, (a, b) => scales[a] * scales[b] * Rows[a - 1][b]);

    /// <summary>
    /// The part of each variable's nugget that is its own noise. What is left of the matrix is variation on the finest scale, which the
    /// variables share. With P the inverse of the correlations, the share 1 / Σ|P_ab| always leaves a valid matrix. For two variables
    /// it is 1 − |correlation|, and a variable that shares nothing keeps its whole nugget as noise.
    /// </summary>
    public double[] OwnNoise(double first)
    {
        double[][] sills = Whole(first);
        double Correlation(int a, int b) => sills[a][b] == 0 ? 0 : sills[a][b] / Math.Sqrt(sills[a][a] * sills[b][b]);
        if (!IsShared)
        {
            return [.. sills.Select((row, a) => row[a])];
        }

        Matrix<double> inverse = Matrix<double>.Build.Dense(sills.Length, sills.Length, (a, b) => a == b ? 1 + 1e-12 : Correlation(a, b))
            .Inverse();
        return [.. sills.Select((row, a) => row[a] / Math.Max(1, inverse.Row(a).L1Norm()))];
    }

    /// <summary>True if any two variables are correlated.</summary>
    public bool IsShared => Rows.Any(row => row.AsSpan(..^1).ContainsAnyExcept(0));

    public bool Equals(CrossSills? other) =>
        other is not null && Rows.SelectMany(row => row).SequenceEqual(other.Rows.SelectMany(row => row));

    public override int GetHashCode() => Rows.Length;
}
