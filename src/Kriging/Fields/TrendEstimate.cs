using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Generalised least squares from the Gram matrix of the trend's columns and the values. The matrix has a handful of rows, and
/// is factored here so that a plain kriging run does not load a linear algebra library.
/// </summary>
internal sealed class TrendEstimate
{
    /// <summary>C⁻¹, where C Cᵀ is the information of the coefficients.</summary>
    private readonly double[][] _whitener;

    public TrendEstimate(double[,] gram)
    {
        int count = gram.GetLength(0) - 1;
        _whitener = new double[count][];
        Coefficients = new double[count];
        Misfit = gram[count, count];

        // Gram–Schmidt in the inner product that the matrix defines.
        for (int k = 0; k < count; k++)
        {
            double[] row = new double[count];
            row[k] = 1;
            double remaining = gram[k, k];
            foreach (double[] earlier in _whitener.AsSpan(0, k))
            {
                double shared = Product(earlier, gram, k);
                remaining -= shared * shared;
                AddScaled(row, earlier, -shared);
            }

            if (!(remaining > 1e-14 * gram[k, k]))
            {
                throw new InputException(
                    "The observations cannot tell the terms of the trend apart. Use a simpler trend, or fewer covariates.");
            }

            _whitener[k] = Array.ConvertAll(row, entry => entry / Math.Sqrt(remaining));
            double explained = Product(_whitener[k], gram, count);
            AddScaled(Coefficients, _whitener[k], explained);
            Misfit -= explained * explained;
            LogDeterminant += Math.Log(remaining);
        }
    }

    public double[] Coefficients { get; }

    /// <summary>rᵀ (K + noise)⁻¹ r for the residuals r: about the number of observations, if the model is right.</summary>
    public double Misfit { get; }

    /// <summary>Of the coefficients' information.</summary>
    public double LogDeterminant { get; }

    /// <summary>Independent directions of the coefficients' error, each of one sd.</summary>
    public IReadOnlyList<double[]> ErrorDirections => _whitener;

    /// <summary>The products of each pair of whitened columns.</summary>
    public static double[,] Gram(double[][] whitened)
    {
        var gram = new double[whitened.Length, whitened.Length];
        for (int a = 0; a < whitened.Length; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                gram[a, b] = gram[b, a] = Simd.Dot(whitened[a], whitened[b]);
            }
        }

        return gram;
    }

    /// <summary>A random error of the coefficients.</summary>
    public double[] DrawError(CounterRandom random) =>
        [.. Coefficients.Select((_, k) => _whitener.Select((direction, d) => direction[k] * random.Normal(d)).Sum())];

    public double Covariance(int a, int b) => _whitener.Sum(direction => direction[a] * direction[b]);

    private static double Product(double[] row, double[,] gram, int column)
    {
        double sum = 0;
        for (int i = 0; i < row.Length; i++)
        {
            sum += row[i] * gram[i, column];
        }

        return sum;
    }

    private static void AddScaled(double[] sum, double[] row, double scale)
    {
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] += scale * row[i];
        }
    }
}
