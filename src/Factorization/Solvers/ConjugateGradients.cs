using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>Preconditioned conjugate gradients for A x = b. An instance holds the work vectors, so a solve allocates nothing.</summary>
/// <param name="size">The length of the vectors.</param>
/// <param name="multiply">Writes A times its first argument to its second.</param>
/// <param name="precondition">Writes an approximation of A⁻¹ times its first argument to its second.</param>
internal sealed class ConjugateGradients(int size, Action<double[], double[]> multiply, Action<double[], double[]> precondition)
{
    private readonly double[] _direction = LargePages.Zeros<double>(size);
    private readonly double[] _work = LargePages.Zeros<double>(size);

    /// <summary>The caller sets this to b − A x before <see cref="Start"/>; each step keeps it so.</summary>
    public double[] Residual { get; } = LargePages.Zeros<double>(size);

    /// <summary>rᵀM⁻¹r, which estimates the squared error of x in the norm of A.</summary>
    public double Energy { get; private set; }

    public void Start()
    {
        precondition(Residual, _direction);
        Energy = Simd.Dot(Residual, _direction);
    }

    /// <summary>Improves x. False, with x unchanged, if A is not positive along the search direction.</summary>
    [MethodImpl(Simd.Hot)]
    public bool Step(Span<double> x)
    {
        (double[] direction, double[] work, double[] residual) = (_direction, _work, Residual);
        multiply(direction, work);
        double curvature = Simd.Dot(direction, work), length = Energy / curvature;
        if (!(curvature > 0))
        {
            return false;
        }

        for (int i = 0; i < residual.Length; i++)
        {
            x[i] += length * direction[i];
            residual[i] -= length * work[i];
        }

        precondition(residual, work);
        double energy = Simd.Dot(residual, work), kept = energy / Energy;
        for (int i = 0; i < direction.Length; i++)
        {
            direction[i] = work[i] + (kept * direction[i]);
        }

        Energy = energy;
        return true;
    }
}
