using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// Greedy conditional selection (Huan et al. 2023): each pick is the candidate that most lowers the sum of the targets'
/// log variances, where a target is conditioned on the picks and targets of lower rank. One target gives single-target
/// selection (section 3.1), candidates that all rank below the targets give multiple-target selection (5.2), and
/// candidates between the targets give partial selection (appendix C.3).
/// </summary>
/// <remarks>
/// The state is the candidates' rows of a Cholesky factor whose columns are the picks and the targets in order of rank.
/// Its head holds the picks below every target, and only grows. Its tail holds the rest: a pick inserts a column, and the
/// later columns take a rank-one downdate. The pick's own row gives all the downdate's coefficients beforehand (Gill,
/// Golub, Murray and Saunders 1974), so one pass over the candidates computes the column, downdates and scores.
/// <para>
/// The candidates lie across the lanes. Each eight have a panel, which holds one tile for each column: first the head's, then from
/// <c>_tailOffset</c> the tail's. A pass therefore reads memory in order, and k picks among c candidates take about c k² / 2
/// multiply-adds. Variances are differences of numbers near the diagonal, so they are good to about <see cref="Resolution"/> of it.
/// </para>
/// </remarks>
internal sealed unsafe class Selector(MatrixBlock block)
{
    private const int Tile = Simd.Tile;

    /// <summary>A variance below this share of the diagonal is rounding error.</summary>
    private const double Resolution = 1e-15;

    private readonly AlignedBuffer _factor = new();
    private readonly AlignedBuffer _vectors = new();
    private int[] _indices = [];
    private int _candidates, _rows, _panelStride, _tailOffset, _headCount, _tailCount, _best;

    // One entry for each row.
    private double* _diagonal, _headVariances, _ranks, _scores, _column;

    // One entry for each column. A threshold is a target's rank, and −∞ for a pick.
    private double* _headWeights, _thresholds, _weights, _pulls, _stretches;

    /// <summary>The fall in the sum of the targets' log variances that the next pick gives; zero when no candidate helps.</summary>
    public double NextGain => _best < 0 ? 0 : -Math.Log(NextRatio);

    /// <summary>The factor by which the next pick shrinks the product of the targets' variances; 1 when no candidate helps.</summary>
    public double NextRatio => _best < 0 ? 1 : _scores[_best];

    /// <summary>The variance of the last target, given the picks and the other targets.</summary>
    public double LastVariance { get; private set; }

    /// <summary>For each candidate, the factor by which picking it would shrink the product of the targets' variances.</summary>
    public ReadOnlySpan<double> Ratios => new(_scores, _candidates);

    /// <summary>The place among the candidates of the next pick, or −1. A caller may set another whose ratio is below 1.</summary>
    public int Next { get => _best; set => _best = value; }

    /// <summary>Starts a selection.</summary>
    /// <param name="targets">The targets' ranks, ascending.</param>
    /// <param name="candidates">The candidates' ranks, distinct from each other and from the targets.</param>
    /// <param name="capacity">The most picks that will be made.</param>
    /// <param name="partial">False to let every candidate condition every target, whatever their ranks.</param>
    /// <exception cref="NotPositiveDefiniteException">A target is determined by the targets before it.</exception>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<int> targets, ReadOnlySpan<int> candidates, int capacity, bool partial = true)
    {
        int count = candidates.Length + targets.Length;
        Reserve(count, Math.Min(capacity, candidates.Length), targets.Length);
        (_candidates, _headCount, _tailCount) = (candidates.Length, 0, 0);
        candidates.CopyTo(_indices);
        targets.CopyTo(_indices.AsSpan(candidates.Length));
        block.Gather(_indices.AsSpan(0, count));
        block.Diagonal(_diagonal);
        for (int row = 0; row < _rows; row++)
        {
            _headVariances[row] = _diagonal[row];

            // An infinite rank conditions no target, so its ratio stays 1 and it is never picked.
            _ranks[row] = double.PositiveInfinity;
            if (row < candidates.Length)
            {
                _ranks[row] = partial ? candidates[row] : -1;
            }
        }

        for (int t = 0; t < targets.Length; t++)
        {
            if (!Insert(candidates.Length + t, _tailCount, targets[t]))
            {
                throw new NotPositiveDefiniteException(targets[t]);
            }
        }

        // The targets' own rows are needed no more.
        _rows = Simd.Pad(candidates.Length);
    }

    /// <summary>Picks the best candidate and gives its rank. <see cref="NextGain"/> must be positive.</summary>
    [MethodImpl(Simd.Hot)]
    public int Pick()
    {
        Debug.Assert((uint)_best < _candidates, "No candidate helps, so there is none to pick.");
        int row = _best, place = 0;
        while (place < _tailCount && _thresholds[place] <= _ranks[row])
        {
            place++;
        }

        _ranks[row] = double.PositiveInfinity;
        if (!Insert(row, place, double.NegativeInfinity))
        {
            throw new NotPositiveDefiniteException(_indices[row]);
        }

        return _indices[row];
    }

    private void Reserve(int count, int picks, int targets)
    {
        if (_indices.Length < count)
        {
            _indices = new int[2 * count];
        }

        // An odd number of cache lines keeps the panels out of each other's cache sets.
        int columns = Simd.Pad(picks + targets + 1);
        (_rows, _tailOffset, _panelStride) = (Simd.Pad(count), picks * Tile, (((2 * picks) + targets) | 1) * Tile);
        _factor.Reserve(((long)_rows / Tile * _panelStride) + Tile);
        _diagonal = _vectors.Reserve(5L * (_rows + columns));
        _headVariances = _diagonal + _rows;
        _ranks = _headVariances + _rows;
        _scores = _ranks + _rows;
        _column = _scores + _rows;
        _headWeights = _column + _rows;
        _thresholds = _headWeights + columns;
        _weights = _thresholds + columns;
        _pulls = _weights + columns;
        _stretches = _pulls + columns;
    }

    /// <summary>Makes a row into the column at a place of the tail; a pick at place 0 joins the head.</summary>
    [MethodImpl(Simd.Hot)]
    private bool Insert(int row, int place, double threshold)
    {
        Debug.Assert(_headCount * Tile <= _tailOffset && _tailOffset + (_tailCount * Tile) <= _panelStride, "More picks than the capacity.");

        // The row's own entries, negated, are the weights that condition every other row's covariance with it.
        double* head = _factor.Pointer + ((long)(row / Tile) * _panelStride) + (row % Tile), tail = head + _tailOffset;
        for (int c = 0; c < _headCount; c++)
        {
            _headWeights[c] = -head[c * Tile];
        }

        double variance = _headVariances[row];
        for (int c = 0; c < place; c++)
        {
            _weights[c] = -tail[c * Tile];
            variance -= _weights[c] * _weights[c];
        }

        if (!(variance > 0))
        {
            return false;
        }

        // For each later column, the downdate is entry′ = (entry + pull × covariance) × stretch. The floor keeps a stretch finite
        // where the later targets determine the pick.
        double scale = 1 / Math.Sqrt(variance), least = Resolution * _diagonal[row], inserted = variance;
        for (int c = place; c < _tailCount; c++)
        {
            double entry = tail[c * Tile], remaining = double.MaxNative(variance - (entry * entry), least);
            _weights[c] = -entry;
            _pulls[c] = -entry / variance;
            _stretches[c] = Math.Sqrt(variance / remaining);
            variance = remaining;
        }

        LastVariance = place == _tailCount ? inserted : LastVariance / (_stretches[_tailCount - 1] * _stretches[_tailCount - 1]);
        bool toHead = place == 0 && double.IsNegativeInfinity(threshold);
        block.Column(row, 0, _rows, _column);
        _best = Simd.Wide ? Pass<WideLanes>(place, toHead, scale, threshold) : Pass<NativeLanes>(place, toHead, scale, threshold);
        if (toHead)
        {
            _headCount++;
            return true;
        }

        for (int c = _tailCount++; c > place; c--)
        {
            _thresholds[c] = _thresholds[c - 1];
        }

        _thresholds[place] = threshold;
        return true;
    }

    /// <summary>
    /// Adds the column, downdates those after it, scores every candidate, and gives the first with the least score below 1, or −1.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private int Pass<T>(int place, bool toHead, double scale, double threshold)
        where T : unmanaged, ILanes<T>
    {
        int headCount = _headCount, tailCount = _tailCount;
        double* thresholds = _thresholds, weights = _weights, pulls = _pulls, stretches = _stretches;
        T best = T.All(1), bestRows = default, rows = T.Indices;
        for (int row = 0; row < _rows; row += T.Count)
        {
            // The candidates' covariance with the new row, given the head and then the part of the tail that stands before it.
            double* head = _factor.Pointer + ((long)(row >> 3) * _panelStride) + (row & (Tile - 1)), tail = head + _tailOffset;
            T covariance = Condition(T.Load(_column + row), head, _headWeights, headCount);
            var score = new Score<T>(T.Load(_headVariances + row), T.Load(_diagonal + row) * T.All(Resolution), T.Load(_ranks + row));
            for (nint c = 0; c < place; c++)
            {
                T entry = T.Load(tail + (c * Tile));
                covariance = T.MulAdd(entry, T.All(weights[c]), covariance);
                score.Pass(entry, thresholds[c]);
            }

            // The entry at the place is read before the new column overwrites it.
            T added = covariance * T.All(scale);
            score.Pass(added, threshold);
            T entryAhead = T.Load(tail + (place * Tile));
            T.Store(toHead ? head + (headCount * Tile) : tail + (place * Tile), added);
            if (toHead)
            {
                T.Store(_headVariances + row, score.Variance);
            }

            // A column inserted in the tail moves the later ones up by one.
            double* destination = toHead ? tail : tail + Tile;
            for (nint c = place; c < tailCount; c++)
            {
                T entry = entryAhead;
                entryAhead = T.Load(tail + ((c + 1) * Tile));
                T downdated = T.MulAdd(covariance, T.All(pulls[c]), entry) * T.All(stretches[c]);
                covariance = T.MulAdd(entry, T.All(weights[c]), covariance);
                T.Store(destination + (c * Tile), downdated);
                score.Pass(downdated, thresholds[c]);
            }

            // Each lane keeps its own best row, so the loop has no branch that depends on the data.
            T ratio = score.Ratio;
            T.Store(_scores + row, ratio);
            bestRows = T.IfLess(ratio, best, rows, bestRows);
            best = T.IfLess(ratio, best, ratio, best);
            rows += T.All(T.Count);
        }

        // Of the lanes that tie, the lowest row wins, which makes the pick the same for any vector width.
        double least = -T.Largest(default(T) - best);
        T negatedRows = T.IfLess(T.All(least), best, T.All(double.NegativeInfinity), default(T) - bestRows);
        return least < 1 ? -(int)T.Largest(negatedRows) : -1;
    }

    [MethodImpl(Simd.Inline)]
    private static T Condition<T>(T covariance, double* columns, double* weights, int count)
        where T : unmanaged, ILanes<T>
    {
        // Four sums hide the latency of the multiply-add.
        T b = default, c = default, d = default;
        double* end = weights + count;
        for (; weights + 4 <= end; weights += 4, columns += 4 * Tile)
        {
            covariance = T.MulAdd(T.Load(columns), T.All(weights[0]), covariance);
            b = T.MulAdd(T.Load(columns + Tile), T.All(weights[1]), b);
            c = T.MulAdd(T.Load(columns + (2 * Tile)), T.All(weights[2]), c);
            d = T.MulAdd(T.Load(columns + (3 * Tile)), T.All(weights[3]), d);
        }

        for (; weights < end; weights++, columns += Tile)
        {
            b = T.MulAdd(T.Load(columns), T.All(*weights), b);
        }

        return covariance + c + (b + d);
    }

    /// <summary>
    /// Candidates' scores, column by column. Picking a candidate shrinks a target's variance by the same ratio as that target
    /// shrinks the candidate's (equation 5.4), so the score is the product of those ratios over the targets that it conditions.
    /// </summary>
    [method: MethodImpl(Simd.Inline)]
    private struct Score<T>(T variance, T least, T ranks)
        where T : unmanaged, ILanes<T>
    {
        /// <summary>Dividing is slow, but the products must not underflow. Nine factors of at least 10⁻²¹ each cannot.</summary>
        private const int FactorsBetweenDivisions = 9;

        private T _variance = variance;
        private T _after = T.All(1);
        private T _before = T.All(1);
        private int _factors;

        public readonly T Variance => _variance;

        public readonly T Ratio
        {
            [MethodImpl(Simd.Inline)]
            get => _after / _before;
        }

        [MethodImpl(Simd.Inline)]
        public void Pass(T entry, double threshold)
        {
            T before = _variance;
            _variance = T.SubMul(_variance, entry, entry);
            if (threshold < 0)
            {
                return;
            }

            _after = T.IfLess(ranks, T.All(threshold), _after * T.Max(_variance, least), _after);
            _before = T.IfLess(ranks, T.All(threshold), _before * T.Max(before, least), _before);

            if (++_factors == FactorsBetweenDivisions)
            {
                _factors = 0;
                _after /= _before;
                _before = T.All(1);
            }
        }
    }
}
