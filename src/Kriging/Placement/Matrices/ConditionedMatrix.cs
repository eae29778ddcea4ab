using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The Schur complement of an <see cref="ImplicitMatrix"/> as rows are observed one by one. It needs only the Cholesky factor
/// of the observed rows. For a covariance this conditions on a noisy reading; for a precision, with no noise, it leaves the
/// reading out.
/// </summary>
/// <param name="matrix">The matrix before any row is observed.</param>
/// <param name="isExact">False if its own error is far above the rounding of singles.</param>
/// <param name="execution">Where to run.</param>
internal sealed class ConditionedMatrix(ImplicitMatrix matrix, bool isExact, Execution execution)
{
    private const int Lanes = Panel.Lanes;

    /// <summary>Keeping each <see cref="Change"/> halves the cost of a column. They may hold this many singles, which is 128 MB.</summary>
    private const int MostKept = 32_000_000;

    private readonly List<int> _observed = [];
    private readonly List<double[]> _cholesky = [];
    private readonly List<float[]> _changes = [];
    private Panel? _correction;

    /// <summary>For each lane of <see cref="Columns"/>, its row, and what that row would add to the Cholesky factor.</summary>
    private readonly int[] _loaded = new int[Lanes];
    private readonly List<double>[] _whitened = [.. Enumerable.Range(0, Lanes).Select(_ => new List<double>())];

    public int Count => matrix.Count;

    public int ObservedCount => _observed.Count;

    public double[] Diagonal { get; } = [.. matrix.Diagonal];

    /// <summary>The columns of the last <see cref="Load"/>.</summary>
    public Panel Columns { get; } = new(matrix.Count);

    /// <summary>
    /// The last <see cref="Observe"/> took this vector's outer product from the matrix, or <see cref="Forget"/> added it.
    /// </summary>
    public double[] Change { get; } = new double[matrix.Count];

    /// <summary>Computes up to eight columns, and with them mends their entries of <see cref="Diagonal"/>.</summary>
    public void Load(ReadOnlySpan<int> rows)
    {
        Columns.SetUnits(rows);
        rows.CopyTo(_loaded);
        if (_changes.Count < _observed.Count)
        {
            Multiply(Columns);
        }
        else
        {
            // A column is the first matrix times a unit vector less the row's regression on the observed rows.
            for (int lane = 0; lane < rows.Length; lane++)
            {
                _whitened[lane] = [.. _changes.Select(change => (double)change[_loaded[lane]])];
                SubtractRegression(Columns, lane);
            }

            matrix.Multiply(Columns, execution);
        }

        for (int lane = 0; lane < rows.Length; lane++)
        {
            Diagonal[rows[lane]] = Math.Max(0, Columns[rows[lane], lane]);
        }
    }

    /// <summary>Replaces each lane by its product with the matrix. Loaded columns can no longer be observed.</summary>
    public void Multiply(Panel panel)
    {
        matrix.Multiply(panel, execution);
        if (_observed.Count == 0)
        {
            return;
        }

        _correction ??= new Panel(Count);
        _correction.Entries.Clear();
        double[] solved = new double[_observed.Count];
        for (int lane = 0; lane < Lanes; lane++)
        {
            for (int k = 0; k < solved.Length; k++)
            {
                solved[k] = (panel[_observed[k], lane] - Simd.Dot(_cholesky[k].AsSpan(0, k), solved)) / _cholesky[k][k];
            }

            _whitened[lane] = [.. solved];
            SubtractRegression(_correction, lane);
        }

        matrix.Multiply(_correction, execution);
        panel.Add(_correction);
    }

    /// <summary>Observes the row of a loaded lane. The other lanes stay current.</summary>
    [MethodImpl(Simd.Hot)]
    public void Observe(int lane, double noise)
    {
        int row = _loaded[lane];
        double pivot = Math.Sqrt(Math.Max(0, Columns[row, lane]) + noise);
        _observed.Add(row);
        _cholesky.Add([.. _whitened[lane], pivot]);
        (double[] change, double[] diagonal) = (Change, Diagonal);
        Columns.CopyLane(lane, 1 / pivot, change);
        for (int i = 0; i < change.Length; i++)
        {
            diagonal[i] = double.MaxNative(0, diagonal[i] - (change[i] * change[i]));
        }

        if (!isExact && _changes.Count + 1 == _observed.Count && (long)_observed.Count * Count <= MostKept)
        {
            float[] kept = GC.AllocateUninitializedArray<float>(Count);
            for (int i = 0; i < kept.Length; i++)
            {
                kept[i] = (float)change[i];
            }

            _changes.Add(kept);
        }

        double[] shares = new double[Lanes];
        for (int other = 0; other < Lanes; other++)
        {
            _whitened[other].Add(change[_loaded[other]]);
            shares[other] = -change[_loaded[other]];
        }

        Columns.AddOuter(change, shares);
    }

    /// <summary>Undoes the observation of a row. No column is loaded afterwards.</summary>
    /// <remarks>
    /// With A the observed rows' matrix, what that row alone took from the matrix is u uᵀ, where u is the first matrix times
    /// A⁻¹ e / √(eᵀ A⁻¹ e) for its unit vector e. Unlike an observation with negative noise, this form does not cancel.
    /// </remarks>
    public void Forget(int row)
    {
        int gone = _observed.IndexOf(row);
        double[] solved = new double[_observed.Count];
        for (int k = gone; k < solved.Length; k++)
        {
            solved[k] = ((k == gone ? 1 : 0) - Simd.Dot(_cholesky[k].AsSpan(0, k), solved)) / _cholesky[k][k];
        }

        _whitened[0] = [.. solved];
        Columns.Entries.Clear();
        SubtractRegression(Columns, 0);
        matrix.Multiply(Columns, execution);
        Columns.CopyLane(0, 1 / Math.Sqrt(Simd.Dot(solved, solved)), Change);
        for (int i = 0; i < Count; i++)
        {
            Diagonal[i] += Change[i] * Change[i];
        }

        _observed.RemoveAt(gone);
        _cholesky.RemoveAt(gone);
        _changes.Clear();

        // Each later row of the factor now has one entry too many, which a rotation of two columns folds into its diagonal.
        for (int k = gone; k < _cholesky.Count; k++)
        {
            double length = double.Hypot(_cholesky[k][k], _cholesky[k][k + 1]);
            (double cosine, double sine) = (_cholesky[k][k] / length, _cholesky[k][k + 1] / length);
            foreach (double[] later in _cholesky.Skip(k))
            {
                (later[k], later[k + 1]) = ((cosine * later[k]) + (sine * later[k + 1]), (cosine * later[k + 1]) - (sine * later[k]));
            }

            _cholesky[k] = _cholesky[k][..(k + 1)];
        }
    }

    [MethodImpl(Simd.Hot)]
    private void SubtractRegression(Panel panel, int lane)
    {
        double[] solved = [.. _whitened[lane]];
        for (int k = solved.Length - 1; k >= 0; k--)
        {
            double[] row = _cholesky[k];
            double weight = solved[k] / row[k];
            panel[_observed[k], lane] -= weight;
            for (int i = 0; i < k; i++)
            {
                solved[i] -= weight * row[i];
            }
        }
    }
}
