using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Smooths new values of one set of reporting sensors, and estimates the trend from them, without allocating.</summary>
internal sealed class LiveSensors
{
    /// <summary>The noise variance of a sensor that has dropped out.</summary>
    public const double Silent = 1e30;

    private readonly SparseField _field;
    private readonly NoisySolver _solver;

    /// <summary>Each sensor's site, and its share of the value there.</summary>
    private readonly int[] _ranks;
    private readonly double[] _shares;

    /// <summary>
    /// For each trend column u, the three parts of uᵀ (K + R)⁻¹ y in the form that <see cref="SparseField"/> uses: the vectors
    /// that multiply the smoothed values, what smoothing takes from them, and the sensors' own values.
    /// </summary>
    private readonly (double[] OfMean, double[] OfResidual, double[] OfSensors)[] _terms;
    private readonly double[][] _directions;
    private readonly double[] _siteValues, _means, _products, _coefficients;

    /// <param name="solution">With a noisy <see cref="SparseField"/>.</param>
    /// <param name="execution">Where to prepare.</param>
    /// <param name="updates">Where <see cref="Smooth"/> runs.</param>
    public LiveSensors(Solution solution, Execution execution, Execution updates)
    {
        (Solution, _field) = (solution, (SparseField)solution.Field);
        int sites = _field.Sites.Count, terms = solution.Trend.Coefficients.Length;
        _ranks = _field.Sites.Ranks.Take(solution.Data.Sites.Labels);
        double[] totals = new double[sites], precisions = Array.ConvertAll(Noise, noise => 1 / Math.Max(noise, MergedData.Exact));
        for (int sensor = 0; sensor < _ranks.Length; sensor++)
        {
            totals[_ranks[sensor]] += precisions[sensor];
        }

        _shares = [.. precisions.Select((precision, sensor) => precision / totals[_ranks[sensor]])];
        var sweeps = new FactorSweeps(_field.Noisy!.Prior.Pattern);
        _terms = [.. Enumerable.Range(0, terms).Select(term => Prepare(term, sweeps, execution))];
        _directions = [.. solution.Trend.ErrorDirections];
        (_siteValues, _means, _products, _coefficients) =
            (new double[sites], new double[sites], new double[terms], new double[terms]);

        // The solver allocates at its first solve, and one of zeros takes no iteration.
        execution.Checkpoint();
        _solver = _field.Noisy.CreateSolver(updates);
        _solver.Smooth(_siteValues, _means, SparseField.Tolerance);
    }

    public Solution Solution { get; }

    public double[] Noise => Solution.Data.Rows.Noise;

    /// <summary>The same sensors with other noise, on the same order and prior factor.</summary>
    public LiveSensors WithNoise(double[] noise, Execution updates)
    {
        FieldProblem rows = Solution.Data.Rows;
        var merged = new MergedData(rows with { Noise = noise, Columns = [.. rows.Columns[..^1], new double[noise.Length]] }, []);
        return new LiveSensors(new Solution(merged, _field.With(merged.Problem, updates)), updates, updates);
    }

    /// <summary>Writes the field less its trend at the sites, by rank, and gives the trend's coefficients.</summary>
    [MethodImpl(Simd.Hot)]
    public ReadOnlySpan<double> Smooth(double[] values, Span<double> field)
    {
        Array.Clear(_siteValues);
        for (int sensor = 0; sensor < values.Length; sensor++)
        {
            _siteValues[_ranks[sensor]] += _shares[sensor] * values[sensor];
        }

        _solver.Smooth(_siteValues, _means, SparseField.Tolerance);
        double[] residuals = _siteValues;
        for (int rank = 0; rank < residuals.Length; rank++)
        {
            residuals[rank] -= _means[rank];
        }

        for (int k = 0; k < _terms.Length; k++)
        {
            _products[k] =
                Simd.Dot(_terms[k].OfMean, _means)
                    + Simd.Dot(_terms[k].OfResidual, residuals)
                    + Simd.Dot(_terms[k].OfSensors, values);
        }

        _means.CopyTo(field);
        for (int k = 0; k < _terms.Length; k++)
        {
            _coefficients[k] = 0;
            foreach (double[] direction in _directions)
            {
                _coefficients[k] += direction[k] * Simd.Dot(direction, _products);
            }

            double[] smoothed = _field.Means[k];
            for (int rank = 0; rank < smoothed.Length; rank++)
            {
                field[rank] -= _coefficients[k] * smoothed[rank];
            }
        }

        return _coefficients;
    }

    private (double[] OfMean, double[] OfResidual, double[] OfSensors) Prepare(int term, FactorSweeps sweeps, Execution execution)
    {
        (SpareFactor prior, _, double[] precisions) = _field.Noisy!;
        double[] smoothed = _field.Means[term];
        double[] atSites = Solution.Data.Problem.Columns[term].Take(_field.Sites.Order);
        double[] ofMean = new double[smoothed.Length];
        sweeps.MultiplyBoth(prior.Get(execution), smoothed, ofMean, execution);
        double[] ofResidual = [.. precisions.Select((precision, rank) => precision * (atSites[rank] - smoothed[rank]))];
        double[] ofSensors =
        [
            .. Solution.Data.Rows.Columns[term].Select((entry, sensor) =>
                Noise[sensor] > MergedData.Exact ? (entry - atSites[_ranks[sensor]]) / Noise[sensor] : 0),
        ];
        return (ofMean, ofResidual, ofSensors);
    }
}
