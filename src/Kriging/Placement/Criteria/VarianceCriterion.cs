using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Scores a candidate by its reach over the variance of its reading. The reach is the weighted sum of its squared covariances with the
/// targets, so the score is the fall in a weighted sum of their variances. A loss that is not linear lends its slopes as the weights.
/// </summary>
internal abstract class VarianceCriterion(Study study, Design design) : LossCriterion(study, design)
{
    /// <summary>Each candidate's true gain over its score, when it was last evaluated. Null if the loss is linear.</summary>
    private readonly double[]? _corrections = study.Aim.IsLinear ? null : Arrays.Filled(study.Candidates.Count, 1);
    private double _unit;

    /// <summary>A transform's loss bends gently, so its slopes rank the candidates well. A threshold's do not.</summary>
    public override int Rounds => _corrections is null
        ? 0
        : Math.Min(Design.AffordableRounds, Study.Options.Exceed is null ? 1 : int.MaxValue);

    public override bool ScoresAreBounds => false;

    /// <summary>By candidate.</summary>
    protected double[] Reaches { get; } = new double[study.Candidates.Count];

    /// <summary>By target.</summary>
    protected double[] Weights { get; } = new double[study.Targets.Count];

    /// <summary>The same, by row of the covariance.</summary>
    protected double[] RowWeights { get; private set; } = [];

    [MethodImpl(Simd.Hot)]
    public override void Score(double[] scores)
    {
        for (int candidate = 0; candidate < scores.Length; candidate++)
        {
            scores[candidate] = (_corrections?[candidate] ?? 1) * _unit * Reaches[candidate] / Design.ReadingVariance(candidate);
        }
    }

    public override void Evaluate(int[] candidates, double[] gains)
    {
        Design.Covariance.Columns.Dot(RowWeights, gains, squared: true);
        for (int lane = 0; lane < candidates.Length; lane++)
        {
            Reaches[candidates[lane]] = gains[lane];
            gains[lane] *= _unit / Design.ReadingVariance(candidates[lane]);
        }

        if (_corrections is not null)
        {
            double[] scores = [.. gains];
            base.Evaluate(candidates, gains);
            for (int lane = 0; lane < candidates.Length; lane++)
            {
                _corrections[candidates[lane]] = scores[lane] > 0 ? gains[lane] / scores[lane] : 1;
            }
        }
    }

    public sealed override void Notice(int candidate, int lane) => Follow(1);

    public sealed override void Forget(int candidate) => Follow(-1);

    /// <summary>The covariance has just lost this multiple of the outer product of its <see cref="ConditionedMatrix.Change"/>.</summary>
    protected abstract void Follow(int sign);

    /// <summary>Takes the weights from the loss at the targets' present variances. The reaches must then be made again.</summary>
    [MethodImpl(Simd.Hot)]
    protected void Reweigh()
    {
        (int[] rows, double[] variances) = (Design.TargetRows, Design.Covariance.Diagonal);
        RowWeights = new double[variances.Length];
        for (int target = 0; target < rows.Length; target++)
        {
            Weights[target] = Study.Targets.Weights[target] * Math.Max(0, Study.Aim.Slope(target, variances[rows[target]]));
            RowWeights[rows[target]] += Weights[target];
        }

        // Weights that add up to 1 keep the user's units out of the sketch's singles.
        _unit = Math.Max(Weights.Sum(), 1e-300);
        foreach (double[] weights in (double[][])[Weights, RowWeights])
        {
            foreach (ref double weight in weights.AsSpan())
            {
                weight /= _unit;
            }
        }

        _corrections?.AsSpan().Fill(1);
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
        Reweigh();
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
            double[] weights = RowWeights.Take(targets);
            for (int candidate = 0; candidate < rows.Length; candidate++)
            {
                for (int lane = 0; lane < weights.Length; lane++)
                {
                    Reaches[candidate] += weights[lane] * columns[rows[candidate], lane] * columns[rows[candidate], lane];
                }
            }
        }
    }

    /// <summary>With Σ′ = Σ − s u uᵀ, the diagonal of Σ W Σ falls by 2 s u ∘ (Σ′ W u) + (uᵀ W u) u ∘ u.</summary>
    [MethodImpl(Simd.Hot)]
    protected override void Follow(int sign)
    {
        (Panel product, double[] change, double[] weights) = (Design.Covariance.Columns, Design.Covariance.Change, RowWeights);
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
            Reaches[other] -= change[row] * ((2 * sign * product[row, 0]) + (gain * change[row]));
        }
    }
}
