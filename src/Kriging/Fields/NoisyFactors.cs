using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The factors of the field's precision at the sites, before and after noisy observations.</summary>
internal sealed record NoisyFactors(SpareFactor Prior, RankedFactor Posterior, double[] Precisions)
{
    /// <summary>The plain incomplete factor is kept up to this <see cref="Defect"/>.</summary>
    private const double SmallDefect = 0.04;

    /// <summary>About the relative error of the variances that come from <see cref="Posterior"/>. Means do not depend on it.</summary>
    public double Defect { get; private init; }

    /// <summary>With the plain or the modified incomplete factor, whichever a trial draw shows to be nearer the truth.</summary>
    public static NoisyFactors Create(SpareFactor prior, double[] precisions, Execution execution)
    {
        NoisyFactors Try(bool keepRowSums)
        {
            RankedFactor posterior = IncompleteCholesky.Compute(prior.Get(execution), precisions, execution, keepRowSums);
            var factors = new NoisyFactors(prior, posterior, precisions);
            return factors with { Defect = factors.CreateSolver(execution).Defect() };
        }

        NoisyFactors plain = Try(keepRowSums: false);
        return plain.Defect > SmallDefect && Try(keepRowSums: true) is var modified && modified.Defect < plain.Defect ? modified : plain;
    }

    public NoisySolver CreateSolver(Execution execution) => new(Prior.Get(execution), Posterior, Precisions, execution);
}
