using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// One worker's conjugate gradients for (K + R) α = b, where K is the sum of some <see cref="LatentPart"/>s, for eight right-hand
/// sides at once. Rows are in the preconditioner's order. No lane's result depends on the others.
/// </summary>
/// <param name="parts">The parts.</param>
/// <param name="noise">R.</param>
/// <param name="preconditioner">An approximate inverse.</param>
internal sealed class NestedSolver(LatentPart[] parts, double[] noise, NestedPreconditioner preconditioner)
{
    private const int MostIterations = 2000;

    /// <summary>Rounding keeps the energy from falling below about this share of where it starts.</summary>
    private const double Resolution = 1e-22;

    private readonly Panel _direction = new(noise.Length), _work = new(noise.Length);
    private readonly Panel _ofRows = new(preconditioner.NodeCount > 0 ? noise.Length : 0), _ofNodes = new(preconditioner.NodeCount);

    /// <summary>The caller writes b here. A solve leaves b − (K + R) α.</summary>
    public Panel Residual { get; } = new(noise.Length);

    /// <summary>α.</summary>
    public Panel Weights { get; } = new(noise.Length);

    /// <summary>For each part, by rank: the posterior mean of its field of variance 1, given b.</summary>
    public Panel[] Fields { get; } = [.. parts.Select(part => new Panel(part.NodeCount))];

    /// <summary>
    /// Solves until the residual r is small in two senses. Its energy rᵀ (K + R)⁻¹ r bounds the squared error of any mean, but in prior
    /// variances. So a smooth residual has little energy, and may still be large beside a posterior sd; that shows in r itself.
    /// </summary>
    /// <param name="energy">The energy to reach.</param>
    /// <param name="square">The mean square of r to reach, in units of each row's variance given its neighbours.</param>
    /// <param name="execution">Where to run.</param>
    public void Solve(double energy, double square, Execution execution)
    {
        Weights.Entries.Clear();
        preconditioner.Apply(Residual, _direction, _ofRows, _ofNodes);
        double[] energies = Residual.Dot(_direction), least = Array.ConvertAll(energies, first => Resolution * first);
        for (int iteration = 0; ; iteration++)
        {
            // A lane that is done takes steps of zero, and so stays as it is while the others go on.
            double[] squares = new double[Panel.Lanes];
            Residual.Dot(preconditioner.Precisions, squares, squared: true);
            bool[] done =
                [.. energies.Select((left, lane) => left <= least[lane] || (left <= energy && squares[lane] <= square * noise.Length))];
            double[] Ratios(double[] above, double[] below) => [.. above.Select((value, lane) => done[lane] ? 0 : value / below[lane])];
            if (!done.Contains(false))
            {
                break;
            }

            if (iteration == MostIterations)
            {
                throw new ArithmeticException(
                    $"The posterior mean did not converge in {iteration} iterations. "
                        + $"A rougher kernel or a larger nugget is better conditioned.");
            }

            Multiply(_direction, _work, execution);
            double[] lengths = Ratios(energies, _direction.Dot(_work));
            Weights.SetSum(Weights, _direction, lengths);
            Residual.SetSum(Residual, _work, Array.ConvertAll(lengths, length => -length));
            preconditioner.Apply(Residual, _work, _ofRows, _ofNodes);
            double[] next = Residual.Dot(_work);
            _direction.SetSum(_work, _direction, Ratios(next, energies));
            energies = next;
        }

        // This leaves each part's field for the final weights.
        Multiply(Weights, _work, execution);
    }

    /// <summary>result = (K + R) x. A part's covariance is (L Lᵀ)⁻¹, so it costs two triangular sweeps.</summary>
    [MethodImpl(Simd.Hot)]
    private void Multiply(Panel x, Panel result, Execution execution)
    {
        result.Entries.Clear();
        for (int site = 0; site < noise.Length; site++)
        {
            result.AddRow(site, x, site, noise[site]);
        }

        foreach ((LatentPart part, Panel field) in parts.Zip(Fields))
        {
            field.Entries.Clear();
            part.AddToNodes(x, field);
            PanelSweeps.Solve(part.Prior, field);
            PanelSweeps.SolveTransposed(part.Prior, field, execution);
            part.AddToSites(field, result);
        }
    }
}
