using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The fall in the targets' mean variance: a candidate's reach over the variance of its reading. The reach is the weighted
/// mean of its squared covariances with the targets.
/// </summary>
internal abstract class VarianceCriterion(Study study, Design design) : Criterion
{
    protected Study Study => study;

    protected Design Design => design;

    /// <summary>By candidate.</summary>
    protected double[] Reaches { get; } = new double[study.Candidates.Count];

    [MethodImpl(Simd.Hot)]
    public override void Score(double[] scores)
    {
        for (int candidate = 0; candidate < scores.Length; candidate++)
        {
            scores[candidate] = Reaches[candidate] / design.ReadingVariance(candidate);
        }
    }

    public override void Evaluate(int[] candidates, double[] gains)
    {
        design.Covariance.Columns.Dot(design.RowWeights, gains, squared: true);
        for (int lane = 0; lane < candidates.Length; lane++)
        {
            Reaches[candidates[lane]] = gains[lane];
            gains[lane] *= study.Network.Unit * study.Network.Unit / design.ReadingVariance(candidates[lane]);
        }
    }
}

/// <summary>
/// Keeps every reach exact. That takes a product for every eight candidates or targets at the start, and one more for each sensor.
/// </summary>
internal sealed class TrackedVariance : VarianceCriterion
{
    public TrackedVariance(Study study, Design design)
        : base(study, design) => Restart();

    public override bool KeepsColumns => false;

    /// <summary>True if the start takes about a second at most.</summary>
    public static bool IsCheap(Design design) =>
        (double)Math.Min(design.CandidateRows.Length, design.TargetRows.Length) * design.Covariance.Count <= 2e8;

    [MethodImpl(Simd.Hot)]
    public override void Restart()
    {
        Panel columns = Design.Covariance.Columns;
        int[] rows = Design.CandidateRows;
        if (rows.Length <= Design.TargetRows.Length)
        {
            double[] gains = new double[Panel.Lanes];
            foreach (int[] candidates in Enumerable.Range(0, rows.Length).Chunk(Panel.Lanes))
            {
                Design.Load(candidates);
                Evaluate(candidates, gains);
            }

            return;
        }

        Array.Clear(Reaches);
        foreach (int[] targets in Design.TargetRows.Distinct().Chunk(Panel.Lanes))
        {
            Design.Covariance.Load(targets);
            double[] weights = Design.RowWeights.Take(targets);
            for (int candidate = 0; candidate < rows.Length; candidate++)
            {
                for (int lane = 0; lane < weights.Length; lane++)
                {
                    Reaches[candidate] += weights[lane] * columns[rows[candidate], lane] * columns[rows[candidate], lane];
                }
            }
        }
    }

    /// <summary>With Σ′ = Σ − u uᵀ, the diagonal of Σ W Σ falls by 2 u ∘ (Σ′ W u) + (uᵀ W u) u ∘ u.</summary>
    [MethodImpl(Simd.Hot)]
    public override void Notice(int candidate, int lane)
    {
        (Panel product, double[] change, double[] weights) = (Design.Covariance.Columns, Design.Covariance.Change, Design.RowWeights);
        product.Entries.Clear();
        double gain = 0;
        for (int row = 0; row < change.Length; row++)
        {
            product[row, 0] = weights[row] > 0 ? weights[row] * change[row] : 0;
            gain += product[row, 0] * change[row];
        }

        Design.Covariance.Multiply(product);
        for (int other = 0; other < Reaches.Length; other++)
        {
            int row = Design.CandidateRows[other];
            Reaches[other] -= change[row] * ((2 * product[row, 0]) + (gain * change[row]));
        }
    }
}
