using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The factors of the field's precision at the sites, before and after noisy observations.</summary>
internal sealed record NoisyFactors(SpareFactor Prior, RankedFactor Posterior, double[] Precisions)
{
    /// <summary>The plain incomplete factor is kept up to this <see cref="Defect"/>.</summary>
    private const double SmallDefect = 0.04;

    /// <summary>About the relative error of the variances that come from <see cref="Posterior"/>. Means do not depend on it.</summary>
    public double Defect { get; private init; }

    private bool KeepsRowSums { get; init; }

    /// <summary>With the plain or the modified incomplete factor, whichever a trial draw shows to be nearer the truth.</summary>
    /// <param name="prior">The prior factor.</param>
    /// <param name="precisions">Of the rows.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="before">The factors under other noise. Their kind is kept while it does about as well as it did.</param>
    public static NoisyFactors Create(SpareFactor prior, double[] precisions, Execution execution, NoisyFactors? before = null)
    {
        NoisyFactors Try(bool keepRowSums)
        {
            RankedFactor posterior = IncompleteCholesky.Compute(prior.Get(execution), precisions, execution, keepRowSums);
            var factors = new NoisyFactors(prior, posterior, precisions) { KeepsRowSums = keepRowSums };
            return factors with { Defect = factors.CreateSolver(execution).Defect() };
        }

        NoisyFactors first = Try(before?.KeepsRowSums ?? false);
        bool mayImprove = !(first.Defect <= Math.Max(SmallDefect, 1.5 * before?.Defect ?? 0));
        return mayImprove && Try(!first.KeepsRowSums) is var other && other.Defect < first.Defect ? other : first;
    }

    public NoisySolver CreateSolver(Execution execution) => new(Prior.Get(execution), Posterior, Precisions, execution);
}
