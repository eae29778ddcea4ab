namespace Geostat.Kriging;

/// <summary>The sums over columns from which a Vecchia likelihood, its gradient and its information follow (Guinness 2021).</summary>
/// <param name="columns">The trend's columns and the values.</param>
/// <param name="parameters">The directions of the derivatives.</param>
internal sealed class LikelihoodSums(int columns, int parameters)
{
    public double LogDeterminant { get; set; }

    /// <summary>Vᵀ K⁻¹ V for the columns V.</summary>
    public double[,] Gram { get; } = new double[columns, columns];

    public double[] LogDeterminantSlopes { get; } = new double[parameters];

    /// <summary>The derivative of <see cref="Gram"/> in parameter p is this at [p, a, b] plus this at [p, b, a].</summary>
    public double[,,] HalfGramSlopes { get; } = new double[parameters, columns, columns];

    /// <summary>The lower triangle of the expected information.</summary>
    public double[,] Information { get; } = new double[parameters, parameters];

    public void Add(LikelihoodSums other)
    {
        LogDeterminant += other.LogDeterminant;
        for (int p = 0; p < parameters; p++)
        {
            LogDeterminantSlopes[p] += other.LogDeterminantSlopes[p];
            for (int q = 0; q <= p; q++)
            {
                Information[p, q] += other.Information[p, q];
            }
        }

        for (int a = 0; a < columns; a++)
        {
            for (int b = 0; b < columns; b++)
            {
                Gram[a, b] += other.Gram[a, b];
                for (int p = 0; p < parameters; p++)
                {
                    HalfGramSlopes[p, a, b] += other.HalfGramSlopes[p, a, b];
                }
            }
        }
    }
}
