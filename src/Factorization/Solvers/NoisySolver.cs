namespace Geostat.Factorization;

/// <summary>
/// Solves with the posterior precision A = L Lᵀ + diag(precisions) of a field observed with noise, preconditioned by A's
/// incomplete Cholesky factor. It serves one caller at a time, and allocates nothing after its first solve.
/// </summary>
internal sealed class NoisySolver
{
    /// <summary>A sound factor takes under ten. Hundreds mean that rounding has taken over.</summary>
    private const int MostIterations = 2000;

    /// <summary>An observation whose precision is this many times its prior conditional one is nearly the answer at its site.</summary>
    private const double Dominant = 100;

    /// <summary>Rounding keeps the energy from falling below about this share of where it starts.</summary>
    private const double Resolution = 1e-24;

    private readonly RankedFactor _prior, _posterior;
    private readonly double[] _precisions;
    private readonly Execution _execution;
    private readonly FactorSweeps _sweeps;
    private readonly ConjugateGradients _gradients;
    private double[]? _diagonal;

    /// <param name="prior">L.</param>
    /// <param name="posterior">The incomplete factor. It may be that of other precisions, at the cost of iterations.</param>
    /// <param name="precisions">The reciprocal noise variances; zero where there is no observation. They are read at each solve.</param>
    /// <param name="execution">Where to run.</param>
    public NoisySolver(RankedFactor prior, RankedFactor posterior, double[] precisions, Execution execution)
    {
        (_prior, _posterior, _precisions, _execution, _sweeps) = (prior, posterior, precisions, execution, new FactorSweeps(prior.Pattern));
        _gradients = new ConjugateGradients(precisions.Length, Multiply, Precondition);
    }

    /// <summary>The steps that the last solve took.</summary>
    public int Iterations { get; private set; }

    /// <summary>Writes the field's posterior mean given <paramref name="values"/>.</summary>
    /// <param name="values">The observations, by rank.</param>
    /// <param name="mean">The result.</param>
    /// <param name="tolerance">The error allowed in any linear function of the field, as a share of its posterior sd.</param>
    /// <param name="isSmooth">True if the values vary so slowly that the mean is close to them, which saves a third of the steps.</param>
    public void Smooth(ReadOnlySpan<double> values, double[] mean, double tolerance, bool isSmooth = false)
    {
        // Starting at the value where it outweighs the prior, and at zero elsewhere, keeps the residual free of cancellation.
        double[] diagonal = _diagonal ??= _prior.Diagonals(_execution);
        for (int j = 0; j < _precisions.Length; j++)
        {
            mean[j] = isSmooth || _precisions[j] > diagonal[j] * diagonal[j] * Dominant ? values[j] : 0;
        }

        double[] residual = _gradients.Residual;
        _sweeps.MultiplyBoth(_prior, mean, residual, _execution);
        for (int j = 0; j < residual.Length; j++)
        {
            residual[j] = (_precisions[j] > 0 ? _precisions[j] * (values[j] - mean[j]) : 0) - residual[j];
        }

        Iterate(mean, tolerance);
    }

    /// <summary>Turns two vectors of independent standard normals into a draw from N(0, A⁻¹), which replaces the first.</summary>
    public void Draw(double[] normals, ReadOnlySpan<double> moreNormals, double tolerance)
    {
        // L z + √precisions z′ has the covariance A.
        double[] residual = _gradients.Residual;
        _sweeps.Multiply(_prior, normals, residual, _execution);
        for (int j = 0; j < residual.Length; j++)
        {
            residual[j] += Math.Sqrt(_precisions[j]) * moreNormals[j];
            normals[j] = 0;
        }

        Iterate(normals, tolerance);
    }

    /// <summary>
    /// About the relative error of the variances that the incomplete factor gives. A draw x from it solves A x = b if it is exact, so
    /// this is the size of the first correction to x, against x.
    /// </summary>
    public double Defect()
    {
        double[] draw = new double[_precisions.Length], product = new double[draw.Length], residual = _gradients.Residual;
        var random = new CounterRandom(0, 1);
        for (int j = 0; j < draw.Length; j++)
        {
            draw[j] = random.Uniform(j) - 0.5;
        }

        _sweeps.Multiply(_posterior, draw, residual, _execution);
        _sweeps.SolveTransposed(_posterior, draw, _execution);
        Multiply(draw, product);
        for (int j = 0; j < draw.Length; j++)
        {
            residual[j] -= product[j];
        }

        Precondition(residual, product);
        return Math.Sqrt(Simd.Dot(product, product) / Simd.Dot(draw, draw));
    }

    private void Precondition(double[] residual, double[] result)
    {
        _sweeps.Solve(_posterior, residual, result, _execution);
        _sweeps.SolveTransposed(_posterior, result, _execution);
    }

    private void Iterate(Span<double> x, double tolerance)
    {
        // The energy is the squared error in the norm of A, which bounds any linear function's error in units of its posterior sd.
        _gradients.Start();
        double goal = Math.Max(tolerance * tolerance, Resolution * _gradients.Energy);
        for (Iterations = 0; !(_gradients.Energy <= goal); Iterations++)
        {
            if (Iterations == MostIterations || !_gradients.Step(x))
            {
                throw new ArithmeticException(
                    $"The posterior mean did not converge in {Iterations} iterations. A rougher kernel or a larger nugget is better conditioned.");
            }
        }
    }

    private void Multiply(double[] x, double[] result)
    {
        _sweeps.MultiplyBoth(_prior, x, result, _execution);
        for (int j = 0; j < _precisions.Length; j++)
        {
            result[j] += _precisions[j] * x[j];
        }
    }
}
