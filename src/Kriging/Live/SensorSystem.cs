using System.Diagnostics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The Cholesky factor L of some rows' covariance, which follows the rows as they come, move and go, at a cost that is quadratic in
/// their number for each. A row that changes is taken out by rotations and appended again, so a sensor that is dragged stays last.
/// Nothing is allocated unless the rows outgrow their room.
/// </summary>
internal sealed unsafe class SensorSystem
{
    /// <summary>So many removals are remembered. A map that is farther behind starts again.</summary>
    public const int Remembered = 32;

    /// <summary>Maps hold L⁻¹ k in singles, so a pivot must stay well above their rounding.</summary>
    private const double LeastNoise = 1e-7;

    /// <summary>
    /// Working noise drifts with every reading. A change within this share moves no mean or sd by more than about half of it.
    /// </summary>
    public const double SameNoise = 0.02;

    /// <summary>Singles round a covariance by about 10⁻⁷, which a weight of this size turns into 10⁻³ of the field's sd.</summary>
    private const double GreatestWeight = 1e4;

    private readonly KernelSum _model;
    private readonly Withdrawal[] _removals = new Withdrawal[Remembered];

    /// <summary>The rows of L, and the row of the caller that each stands for.</summary>
    private double[][] _factor = [];
    private int[] _rows = [], _slots = [];
    private bool[] _isWanted = [];
    private KernelSum _own;
    private MatrixBlock _block = null!;

    /// <summary>L⁻¹ times each direction of the trend's error, and then times the residuals.</summary>
    private double[][] _whitened = [];

    public SensorSystem(KernelSum model) => (_model, _own) = (model, Scratch(model, 0));

    public int Count { get; private set; }

    /// <summary>The rows that there is room for.</summary>
    public int Capacity => _factor.Length;

    /// <summary>How many removals there have been. A fresh start counts as more than are remembered.</summary>
    public long Removals { get; private set; }

    /// <summary>The rows' points and batches, in the factor's order.</summary>
    public KernelSum Sites => _own;

    /// <summary>
    /// Independent directions of the error of the trend's coefficients, each of one sd. One that the rows cannot fix is zero.
    /// </summary>
    public double[][] Directions { get; private set; } = [];

    public double[] Coefficients { get; private set; } = [];

    /// <summary>The covariance's inverse times the rows less their trend.</summary>
    public double[] Weights { get; private set; } = [];

    /// <summary>
    /// True if the weights would magnify the rounding of singles in a mean, as when two exact sensors disagree at nearly one place.
    /// </summary>
    public bool IsStrained { get; private set; }

    /// <summary>The covariance of a model for points that are yet to be filled in.</summary>
    public static KernelSum Scratch(KernelSum model, int count) => model with
    {
        Points = PointSet.Wrap(new double[count * model.Points.Dimension], model.Points.Dimension),
        Noise = new double[count],
        Batches = model.Batches is null ? null : [.. Enumerable.Repeat(-1, count)],
    };

    /// <summary>Copies points with their batches and noise.</summary>
    public static void Copy(KernelSum source, int from, KernelSum destination, int to, int count)
    {
        int dimension = source.Points.Dimension;
        Array.Copy(source.Points.Coordinates, from * dimension, destination.Points.Coordinates, to * dimension, count * dimension);
        source.Noise?.AsSpan(from, count).CopyTo(destination.Noise.AsSpan(to));
        source.Batches?.AsSpan(from, count).CopyTo(destination.Batches.AsSpan(to));
    }

    public ReadOnlySpan<double> Row(int slot) => _factor[slot].AsSpan(0, slot + 1);

    /// <summary>
    /// L⁻¹ times a direction of the trend's error at the rows, or after the last of those, times the rows less their trend.
    /// </summary>
    public ReadOnlySpan<double> Whitened(int index) => _whitened[index].AsSpan(0, Count);

    public Withdrawal RemovalAt(long index) => _removals[index % Remembered];

    /// <summary>Makes the factor that of some rows, and estimates the trend from them. False if the time ran out first.</summary>
    /// <param name="rows">All the rows.</param>
    /// <param name="wanted">The indices of those to hold.</param>
    /// <param name="deadline">A time stamp.</param>
    [MethodImpl(Simd.Hot)]
    public bool Follow(LiveRows rows, ReadOnlySpan<int> wanted, long deadline = long.MaxValue)
    {
        Reserve(wanted.Length, rows);
        foreach (int row in wanted)
        {
            _isWanted[row] = true;
        }

        // Each removal costs a map about four rows of a fresh start for every row that it holds.
        int stale = Match(rows, wanted);
        if (stale > Math.Min(Remembered, 1 + (Count / 4)))
        {
            foreach (int row in wanted)
            {
                _isWanted[row] = true;
            }

            (Count, Removals) = (0, Removals + Remembered + 1);
        }

        for (int slot = Count - 1; slot >= 0; slot--)
        {
            if (_rows[slot] < 0)
            {
                Remove(slot);
            }
        }

        bool inTime = true;
        foreach (int row in wanted)
        {
            if (_isWanted[row] && inTime)
            {
                Append(rows, row);
                inTime = Stopwatch.GetTimestamp() < deadline;
            }

            _isWanted[row] = false;
        }

        if (Count == wanted.Length)
        {
            Estimate(rows);
        }

        return Count == wanted.Length;
    }

    [MethodImpl(Simd.Inline)]
    private static void AddScaled(Span<double> sum, double[] vector, double scale)
    {
        Debug.Assert(sum.Length <= vector.Length, "The vector must be as long as the sum.");
        fixed (double* target = sum, source = vector)
        {
            Simd.AddScaled<NativeLanes<double>>(target, source, scale, sum.Length);
        }
    }

    private void Reserve(int count, LiveRows rows)
    {
        _isWanted = _isWanted.Length < rows.Count ? new bool[2 * rows.Count] : _isWanted;
        int terms = rows.Columns.Length;
        if (count > Capacity)
        {
            Grow(Simd.Pad(count + (count / 16) + 1));
        }

        if (_whitened.Length != terms + 1)
        {
            _whitened = Matrix(terms + 1, Capacity);
            (Directions, Coefficients) = (Matrix(terms, terms), new double[terms]);
        }
    }

    private void Grow(int capacity)
    {
        KernelSum larger = Scratch(_model, capacity);
        Copy(_own, 0, larger, 0, Count);
        (_own, _block, _slots, _whitened) = (larger, larger.CreateBlock(), Arrays.Indices(capacity), []);
        _block.Gather(_slots);
        Weights = new double[capacity];
        Array.Resize(ref _rows, capacity);
        Array.Resize(ref _factor, capacity);
        foreach (ref double[] row in _factor.AsSpan())
        {
            Array.Resize(ref row, capacity);
        }

        foreach (ref Withdrawal removal in _removals.AsSpan())
        {
            (float, float)[] turns = removal.Turns;
            Array.Resize(ref turns, capacity);
            removal = removal with { Turns = turns };
        }
    }

    private static double[][] Matrix(int rows, int columns) => [.. Enumerable.Range(0, rows).Select(_ => new double[columns])];

    /// <summary>Finds each slot's row by its site and noise, since indices shift when a sensor goes. It counts those with none.</summary>
    private int Match(LiveRows rows, ReadOnlySpan<int> wanted)
    {
        int stale = 0;
        for (int slot = 0; slot < Count; slot++)
        {
            int found = Claim(rows, slot, _rows[slot]) ? _rows[slot] : -1;
            for (int k = 0; found < 0 && k < wanted.Length; k++)
            {
                found = Claim(rows, slot, wanted[k]) ? wanted[k] : -1;
            }

            _rows[slot] = found;
            stale += found < 0 ? 1 : 0;
        }

        return stale;
    }

    [MethodImpl(Simd.Inline)]
    private bool Claim(LiveRows rows, int slot, int row)
    {
        bool isSame = row < rows.Count && _isWanted[row] && rows.Points[row].SequenceEqual(_own.Points[slot])
            && Math.Abs(Math.Max(rows.Noise[row], LeastNoise) - _own.Noise![slot]) <= SameNoise * _own.Noise[slot]
            && rows.Batch(row) == (_own.Batches?[slot] ?? -1);
        if (isSame)
        {
            _isWanted[row] = false;
        }

        return isSame;
    }

    /// <summary>
    /// Without its row, each later row of L has one entry too many. A rotation of two columns folds that into the diagonal.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Remove(int gone)
    {
        double[] freed = _factor[gone];
        int later = --Count - gone;
        Array.Copy(_factor, gone + 1, _factor, gone, later);
        Array.Copy(_rows, gone + 1, _rows, gone, later);
        Copy(_own, gone + 1, _own, gone, later);
        _factor[Count] = freed;

        Withdrawal removal = _removals[Removals % Remembered] = RemovalAt(Removals) with { Slot = gone };
        Removals++;
        for (int k = gone; k < Count; k++)
        {
            double length =
                double.Hypot(_factor[k][k], _factor[k][k + 1]), cosine = _factor[k][k] / length, sine = _factor[k][k + 1] / length;
            removal.Turns[k] = ((float)cosine, (float)sine);
            foreach (double[] row in _factor.AsSpan(k..Count))
            {
                (row[k], row[k + 1]) = ((cosine * row[k]) + (sine * row[k + 1]), (cosine * row[k + 1]) - (sine * row[k]));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Append(LiveRows rows, int row)
    {
        int slot = Count++;
        Copy(rows.Data.Covariance, row, _own, slot, 1);
        (_rows[slot], _own.Noise![slot]) = (row, Math.Max(rows.Noise[row], LeastNoise));
        _block.Gather(_slots.AsSpan(0, Count));
        double[] entries = _factor[slot];
        Debug.Assert(Simd.Pad(Count) <= entries.Length, "A column is written in whole tiles.");
        fixed (double* column = entries)
        {
            _block.Column(slot, 0, Simd.Pad(Count), column);
        }

        Whiten(entries.AsSpan(0, slot));
        entries[slot] = Math.Sqrt(Math.Max(_own.Noise[slot], entries[slot] - Simd.Dot(entries.AsSpan(0, slot), entries)));
    }

    [MethodImpl(Simd.Hot)]
    private void Whiten(Span<double> vector)
    {
        for (int slot = 0; slot < vector.Length; slot++)
        {
            vector[slot] = (vector[slot] - Simd.Dot(vector[..slot], _factor[slot])) / _factor[slot][slot];
        }
    }

    /// <summary>Generalised least squares, by Gram–Schmidt on the whitened columns and then the values.</summary>
    [MethodImpl(Simd.Hot)]
    private void Estimate(LiveRows rows)
    {
        for (int k = 0; k < _whitened.Length; k++)
        {
            bool isTerm = k < Directions.Length;
            (double[] source, double[] combination) = isTerm ? (rows.Columns[k], Directions[k]) : (rows.Values, Coefficients);
            Span<double> vector = _whitened[k].AsSpan(0, Count);
            for (int slot = 0; slot < Count; slot++)
            {
                vector[slot] = source[_rows[slot]];
            }

            Whiten(vector);
            Array.Clear(combination);
            double whole = Simd.Dot(vector, vector);
            for (int earlier = 0; earlier < k; earlier++)
            {
                double shared = Simd.Dot(vector, _whitened[earlier]);
                AddScaled(vector, _whitened[earlier], -shared);
                AddScaled(combination, Directions[earlier], isTerm ? -shared : shared);
            }

            if (isTerm)
            {
                double left = Simd.Dot(vector, vector), scale = left > 1e-12 * whole ? 1 / Math.Sqrt(left) : 0;
                combination[k] = 1;
                AddScaled(vector, _whitened[k], scale - 1);
                AddScaled(combination, combination, scale - 1);
            }
        }

        Whitened(Directions.Length).CopyTo(Weights);
        IsStrained = false;
        for (int slot = Count - 1; slot >= 0; slot--)
        {
            Weights[slot] /= _factor[slot][slot];
            AddScaled(Weights.AsSpan(0, slot), _factor[slot], -Weights[slot]);
            IsStrained |= Math.Abs(Weights[slot]) > GreatestWeight;
        }
    }

    /// <summary>A row that was taken out, and the rotation of each later pair of columns.</summary>
    public readonly record struct Withdrawal(int Slot, (float Cosine, float Sine)[] Turns);
}
