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
    private readonly FactorSweeps _sweeps;
    private readonly double[] _lane, _whitened;

    /// <param name="readings">Their sites may repeat if they have noise.</param>
    /// <param name="exact">True for a full factor.</param>
    /// <param name="execution">Where to run.</param>
    public FactoredPrecision(FieldProblem readings, bool exact, Execution execution)
        : base(readings.Noise.Length)
    {
        KernelSum covariance = readings.Covariance with { Noise = readings.Noise };
        RowPattern pattern = RowPattern.Build(covariance, readings.Metric, Neighbors, exact ? int.MaxValue : 0, execution);
        _factor = RankedFactor.Compute(pattern.Pattern, covariance.Subset(pattern.Order).CreateBlock, execution);
        (_sweeps, _lane, _whitened, Ranks) = (new FactorSweeps(_factor.Pattern), new double[Count], new double[Count], pattern.Ranks());
        double[][] columns = [.. readings.Columns.Select(_ => new double[Count])];
        for (int k = 0; k < columns.Length; k++)
        {
            _sweeps.MultiplyTransposed(_factor, readings.Columns[k].Take(pattern.Order), columns[k], execution);
        }

        var trend = new TrendEstimate(TrendEstimate.Gram(columns));
        Array.ForEach(columns, column => _sweeps.Multiply(_factor, column, column, execution));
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

    protected override void MultiplyMain(Panel panel, Execution execution)
    {
        for (int lane = 0; lane < Panel.Lanes; lane++)
        {
            panel.CopyLane(lane, 1, _lane);
            if (Array.Exists(_lane, entry => entry != 0))
            {
                _sweeps.MultiplyTransposed(_factor, _lane, _whitened, execution);
                _sweeps.Multiply(_factor, _whitened, _lane, execution);
                for (int rank = 0; rank < Count; rank++)
                {
                    panel[rank, lane] = _lane[rank];
                }
            }
        }
    }
}
