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

    /// <summary>The sills after one variable's own is multiplied by a factor. The correlations stay.</summary>
    public CrossSills Scaled(int variable, double factor) =>
        Of(Rows.Length + 1, (a, b) => Rows[a - 1][b] * Math.Sqrt(a == variable ? factor : 1) * Math.Sqrt(b == variable ? factor : 1));

    /// <summary>
    /// The correlation of variable a with an earlier one b, given those before b. Any set of these from −1 to 1 makes a valid matrix.
    /// </summary>
    public double PartialCorrelation(double first, int a, int b)
    {
        double[] loadings = Loadings(first)![a];
        return loadings[b] / Math.Sqrt(loadings[b..].Sum(loading => loading * loading));
    }

    /// <summary>The sills with another <see cref="PartialCorrelation"/>. The variances stay.</summary>
    public CrossSills WithPartialCorrelation(double first, int a, int b, double correlation)
    {
        double[][] loadings = Loadings(first)!;
        double left = Math.Sqrt(loadings[a][(b + 1)..].Sum(loading => loading * loading)), whole = double.Hypot(left, loadings[a][b]);
        loadings[a][b] = correlation * whole;
        for (int later = b + 1; later <= a; later++)
        {
            loadings[a][later] *= whole * Math.Sqrt(1 - (correlation * correlation)) / left;
        }

        return Of(loadings.Length, (row, column) => loadings[row].Zip(loadings[column], (x, y) => x * y).Sum());
    }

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
