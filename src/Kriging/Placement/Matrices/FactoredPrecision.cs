using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The precision L Lᵀ of noisy readings, with the trend projected out, by rank. The reciprocal of a diagonal entry is the
/// variance of a reading given all the others, and with a sparse L the whole diagonal costs one pass.
/// </summary>
internal sealed class FactoredPrecision : ImplicitMatrix
{
    private const int Neighbors = 30;

    private readonly RankedFactor _factor;
    private readonly Panel _product;

    /// <param name="readings">Their sites may repeat if they have noise.</param>
    /// <param name="exact">True for a full factor.</param>
    /// <param name="execution">Where to run.</param>
    public FactoredPrecision(FieldProblem readings, bool exact, Execution execution)
        : base(readings.Noise.Length)
    {
        KernelSum covariance = readings.Covariance with { Noise = readings.Noise };
        RowPattern pattern = RowPattern.Build(covariance, readings.Metric, Neighbors, exact ? int.MaxValue : 0, execution);
        _factor = RankedFactor.Compute(pattern.Pattern, covariance.Subset(pattern.Order).CreateBlock, execution);
        (_product, Ranks, var sweeps) = (new Panel(Count), pattern.Ranks(), new FactorSweeps(_factor.Pattern));
        double[][] columns = [.. readings.Columns.Select(_ => new double[Count])], whitened = [.. columns.Select(_ => new double[Count])];
        for (int k = 0; k < columns.Length; k++)
        {
            sweeps.MultiplyBoth(_factor, readings.Columns[k].Take(pattern.Order), columns[k], execution, whitened[k]);
        }

        var trend = new TrendEstimate(TrendEstimate.Gram(whitened));
        TrendVectors = Network.TrendErrors(trend, columns[..^1]);
        _factor.RowNormsSquared().CopyTo(Diagonal, 0);
        foreach (double[] vector in TrendVectors)
        {
            for (int rank = 0; rank < Count; rank++)
            {
                Diagonal[rank] -= vector[rank] * vector[rank];
            }
        }
    }

    /// <summary>The rank of each reading.</summary>
    public int[] Ranks { get; }

    protected override double TrendSign => -1;

    /// <summary>The vectors have few nonzeros, so only the few groups that hold those rows take part.</summary>
    [MethodImpl(Simd.Hot)]
    protected override void MultiplyMain(Panel panel, Execution execution)
    {
        SparsityPattern pattern = _factor.Pattern;
        ((int[] starts, RowUse[] uses), SortedSet<int> groups) = (pattern.Transpose, []);
        for (int rank = 0; rank < Count; rank++)
        {
            for (int use = starts[rank]; use < starts[rank + 1] && !panel.IsZero(rank); use++)
            {
                groups.Add(uses[use].Group);
            }
        }

        ColumnLayout[] columns = [.. groups.SelectMany(group => pattern.Groups[group].ToArray()).Select(rank => pattern.Columns[rank])];
        PanelSweeps.MultiplyBoth(_factor, panel, _product, columns);
        _product.Entries.CopyTo(panel.Entries);
    }
}
