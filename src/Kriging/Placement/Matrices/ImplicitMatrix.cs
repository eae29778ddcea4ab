using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// A symmetric matrix that is never formed: only its diagonal and its products are known. It is a main part plus or minus
/// the few outer products that a trend contributes. It serves one caller at a time.
/// </summary>
internal abstract class ImplicitMatrix(int count)
{
    public int Count => count;

    /// <summary>With the trend's part.</summary>
    public double[] Diagonal { get; } = new double[count];

    /// <summary>One vector for each independent error of the trend's coefficients.</summary>
    public double[][] TrendVectors { get; set; } = [];

    /// <summary>An unknown trend adds to a covariance, and takes from a precision.</summary>
    protected virtual double TrendSign => 1;

    /// <summary>Replaces each lane by its product with the matrix.</summary>
    public void Multiply(Panel panel, Execution execution)
    {
        Span<double> shares = stackalloc double[TrendVectors.Length * Panel.Lanes];
        for (int k = 0; k < TrendVectors.Length; k++)
        {
            panel.Dot(TrendVectors[k], shares[(k * Panel.Lanes)..]);
        }

        foreach (ref double share in shares)
        {
            share *= TrendSign;
        }

        MultiplyMain(panel, execution);
        for (int k = 0; k < TrendVectors.Length; k++)
        {
            panel.AddOuter(TrendVectors[k], shares[(k * Panel.Lanes)..]);
        }
    }

    protected abstract void MultiplyMain(Panel panel, Execution execution);
}
