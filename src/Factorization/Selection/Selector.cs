using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>Selection in doubles.</summary>
internal sealed class Selector(MatrixBlock block) : Selector<double>(block);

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
/// The candidates lie across the lanes. Each two vectors of them have a panel, which holds their variances, floors and levels, then the
/// head's columns, and then the tail's in the order in which they came. Among c candidates, k picks take about c k² / 2 multiply-adds
/// in the head, and 4 c k for each column of the tail.
/// </para>
/// </remarks>
/// <typeparam name="TNumber">
/// Doubles, or singles, which take half the time and serve while <see cref="LeastShare"/> is far above <see cref="Resolution"/>.
/// </typeparam>
internal unsafe class Selector<TNumber>(MatrixBlock block)
    where TNumber : unmanaged, IBinaryFloatingPointIeee754<TNumber>
{
    /// <summary>The first columns of a panel. A candidate's level is the number of targets that rank below it.</summary>
    private const int VarianceColumn = 0, FloorColumn = 1, LevelColumn = 2, HeadColumn = 3;

    /// <summary>A target's variance is judged against at least this, because singles cannot hold the squares of much smaller ones.</summary>
    private const double LeastDiagonal = 1e-9;

    private readonly AlignedBuffer _factor = new(), _vectors = new(), _columns = new();
    private int[] _indices = [];
    private int _candidates, _rows, _panelStride, _tailColumn, _headCount, _tailCount, _best, _firstBetween;

    // One entry for each row.
    private double* _diagonal;
    private TNumber* _scores, _column;

    /// <summary>In order of rank. A column for the head stands just before them during its pass.</summary>
    private TailColumn* _tail;

    /// <summary>The fall in the sum of the targets' log variances that the next pick gives; zero when no candidate helps.</summary>
    public double NextGain => _best < 0 ? 0 : -Math.Log(NextRatio);

    /// <summary>The factor by which the next pick shrinks the product of the targets' variances; 1 when no candidate helps.</summary>
    public double NextRatio => _best < 0 ? 1 : double.CreateTruncating(_scores[_best]);

    /// <summary>The variance of the last target, given the picks and the other targets.</summary>
    public double LastVariance => double.CreateTruncating(_tail[_tailCount - 1].Root * _tail[_tailCount - 1].Root);

    /// <summary>The least share of its variance that any target has had left.</summary>
    public double LeastShare { get; private set; }

    /// <summary>For each candidate, the factor by which picking it would shrink the product of the targets' variances.</summary>
    public ReadOnlySpan<TNumber> Ratios => new(_scores, _candidates);

    /// <summary>The place among the candidates of the next pick, or −1. A caller may set another whose ratio is below 1.</summary>
    public int Next { get => _best; set => _best = value; }

    private static bool IsSingle
    {
        [MethodImpl(Simd.Inline)]
        get => typeof(TNumber) == typeof(float);
    }

    /// <summary>A variance below this share of the diagonal is rounding error.</summary>
    private static double Resolution
    {
        [MethodImpl(Simd.Inline)]
        get => IsSingle ? 1e-6 : 1e-15;
    }

    /// <summary>The rows of a panel. Two vectors share each coefficient's load, and hide each other's latency.</summary>
    private static int Width
    {
        [MethodImpl(Simd.Inline)]
        get => 2 * (Simd.Wide ? WideLanes<TNumber>.Count : NativeLanes<TNumber>.Count);
    }

    /// <summary>Starts a selection.</summary>
    /// <param name="targets">The targets' ranks, ascending.</param>
    /// <param name="candidates">
    /// The candidates' ranks, distinct from each other and from the targets. It is quickest if those between the targets come last.
    /// </param>
    /// <param name="capacity">The most picks that will be made.</param>
    /// <param name="partial">False to let every candidate condition every target, whatever their ranks.</param>
    /// <exception cref="NotPositiveDefiniteException">A target is determined by the targets before it.</exception>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<int> targets, ReadOnlySpan<int> candidates, int capacity, bool partial = true)
    {
        int count = candidates.Length + targets.Length;
        Reserve(count, Math.Min(capacity, candidates.Length), targets.Length);
        (_candidates, _firstBetween, _headCount, _tailCount, LeastShare) = (candidates.Length, int.MaxValue, 0, 0, 1);
        candidates.CopyTo(_indices);
        targets.CopyTo(_indices.AsSpan(candidates.Length));
        block.Gather(_indices.AsSpan(0, count));
        block.Diagonal(_diagonal);

        // With a little more on its diagonal, a matrix stays positive definite when it is rounded to singles.
        double raised = IsSingle ? 1 + (2 * Resolution) : 1;
        for (int row = 0; row < count; row++)
        {
            int level = 0;
            if (partial && row < candidates.Length && candidates[row] > targets[0])
            {
                _firstBetween = Math.Min(_firstBetween, row);
                foreach (int target in targets)
                {
                    level += target < candidates[row] ? 1 : 0;
                }
            }

            Describe(row, _diagonal[row] * raised, _diagonal[row] * Resolution, level);
        }

        for (int row = count; row % Width != 0; row++)
        {
            Describe(row, -1, 1, 0);
        }

        for (int t = 0; t < targets.Length; t++)
        {
            Insert(candidates.Length + t, _tailCount, level: t + 1);
        }

        // The targets' own rows are needed no more.
        _rows = candidates.Length;
    }

    /// <summary>Picks the best candidate and gives its rank. <see cref="NextGain"/> must be positive.</summary>
    [MethodImpl(Simd.Hot)]
    public int Pick()
    {
        Debug.Assert((uint)_best < _candidates, "No candidate helps, so there is none to pick.");
        int row = _best, place = 0;
        TNumber level = Entries(row)[LevelColumn * Width];
        while (level > TNumber.Zero && _tail[place].Level <= level)
        {
            place++;
        }

        Insert(row, place, level: 0);
        return _indices[row];
    }

    /// <summary>A row's entry in the first column of its panel.</summary>
    [MethodImpl(Simd.Inline)]
    private TNumber* Entries(int row) => (TNumber*)_factor.Pointer + ((long)((uint)row / Width) * _panelStride) + ((uint)row % Width);

    [MethodImpl(Simd.Inline)]
    private void Describe(int row, double variance, double floor, int level)
    {
        TNumber* entries = Entries(row);
        entries[VarianceColumn * Width] = TNumber.CreateTruncating(variance);
        entries[FloorColumn * Width] = TNumber.CreateTruncating(floor);
        entries[LevelColumn * Width] = TNumber.CreateTruncating((double)level);
    }

    [MethodImpl(Simd.Hot)]
    private void Reserve(int count, int picks, int targets)
    {
        if (_indices.Length < count)
        {
            _indices = new int[2 * count];
        }

        // An odd number of columns keeps the panels out of each other's cache sets.
        int padded = Simd.Pad(count + Width) + Simd.Tile;
        (_rows, _tailColumn, _panelStride) = (count, HeadColumn + picks, ((HeadColumn + (2 * picks) + targets) | 1) * Width);
        _factor.Reserve((long)(count + Width - 1) / Width * _panelStride * sizeof(TNumber) / sizeof(double));
        _diagonal = _vectors.Reserve(3L * padded);
        _scores = (TNumber*)(_diagonal + padded);
        _column = (TNumber*)(_diagonal + (2L * padded));
        new Span<TNumber>(_column, padded).Clear();
        _tail = (TailColumn*)_columns.Reserve((picks + targets + 1L) * ((sizeof(TailColumn) / sizeof(double)) + 1)) + 1;
    }

    /// <summary>Makes a row into the column at a place of the tail; a pick at place 0 joins the head.</summary>
    [MethodImpl(Simd.Hot)]
    private void Insert(int row, int place, int level)
    {
        bool toHead = place == 0 && level == 0;
        int offset = (toHead ? HeadColumn + _headCount : _tailColumn + _tailCount) * Width;
        Debug.Assert(offset < (toHead ? _tailColumn * Width : _panelStride), "More picks than the capacity.");
        TNumber* own = Entries(row);
        TailColumn* tail = _tail;
        TNumber variance = own[VarianceColumn * Width], floor = own[FloorColumn * Width];

        // The row's own entries are the weights that condition every other row's covariance with it.
        for (TailColumn* column = tail; column < tail + place; column++)
        {
            (column->Weight, column->Pull, column->Stretch) = (own[column->Offset], TNumber.Zero, TNumber.One);
            variance -= column->Weight * column->Weight;
        }

        if (!(variance > TNumber.Zero))
        {
            throw new NotPositiveDefiniteException(_indices[row]);
        }

        int count = _tailCount + 1;
        TailColumn* added = toHead ? tail - 1 : tail + place;
        for (int c = _tailCount; !toHead && c > place; c--)
        {
            tail[c] = tail[c - 1];
        }

        TNumber root = TNumber.Sqrt(variance), reciprocal = TNumber.One / root;
        TNumber inverseDiagonal = TNumber.CreateTruncating(level == 0 ? 0 : 1 / Math.Max(_diagonal[row], LeastDiagonal));
        *added = new TailColumn { Offset = offset, Level = TNumber.CreateTruncating((double)level), Pull = reciprocal, Root = root };
        (added->InverseDiagonal, added->IsTarget) = (inverseDiagonal, level > 0);

        // A negative variance keeps the row's own score at 1 from now on.
        own[VarianceColumn * Width] = -TNumber.One;

        // The floor keeps a stretch finite where the later targets determine the pick.
        TailColumn* first = toHead ? added : tail;
        TNumber least = level == 0 ? TNumber.One : variance * inverseDiagonal;
        for (TailColumn* column = added + 1; column < first + count; column++)
        {
            TNumber entry = own[column->Offset];
            variance = TNumber.MaxNative(variance - (entry * entry), floor);
            TNumber nextRoot = TNumber.Sqrt(variance), nextReciprocal = TNumber.One / nextRoot, shrunk = column->Root * nextRoot * reciprocal;
            (column->Weight, column->Pull, column->Stretch) = (entry, -entry * reciprocal * nextReciprocal, root * nextReciprocal);
            (column->Root, root, reciprocal) = (shrunk, nextRoot, nextReciprocal);
            least = column->IsTarget ? TNumber.MinNative(least, shrunk * shrunk * column->InverseDiagonal) : least;
        }

        LeastShare = Math.Min(LeastShare, double.CreateTruncating(least));
        if (IsSingle)
        {
            block.SingleColumn(row, Simd.Pad(_rows), (float*)_column);
        }
        else
        {
            block.Column(row, 0, Simd.Pad(_rows), (double*)_column);
        }

        _best = Simd.Wide ? Pass<WideLanes<TNumber>>(own, first, added) : Pass<NativeLanes<TNumber>>(own, first, added);
        (_headCount, _tailCount) = toHead ? (_headCount + 1, _tailCount) : (_headCount, count);
    }

    /// <summary>
    /// Adds the column, downdates those after it, scores every candidate, and gives the first with the least score below 1, or −1.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private int Pass<T>(TNumber* own, TailColumn* first, TailColumn* added)
        where T : unmanaged, ILanes<T>
    {
        nint headEnd = (HeadColumn + _headCount) * 2 * T.Count;
        TailColumn* end = first + _tailCount + 1;
        TNumber* panel = (TNumber*)_factor.Pointer;
        T best = T.All(1);
        for (nint row = 0; row < _rows; row += 2 * T.Count, panel += _panelStride)
        {
            // The candidates' covariance with the new row, given the head. Two more sums hide the latency of the multiply-add.
            T left = T.Load(_column + row), right = T.Load(_column + row + T.Count), moreLeft = default, moreRight = default;
            nint at = HeadColumn * 2 * T.Count;
            for (; at + (2 * T.Count) < headEnd; at += 4 * T.Count)
            {
                T even = T.Spread(own + at), odd = T.Spread(own + at + (2 * T.Count));
                left = T.SubMul(left, even, T.Load(panel + at));
                right = T.SubMul(right, even, T.Load(panel + at + T.Count));
                moreLeft = T.SubMul(moreLeft, odd, T.Load(panel + at + (2 * T.Count)));
                moreRight = T.SubMul(moreRight, odd, T.Load(panel + at + (3 * T.Count)));
            }

            if (at < headEnd)
            {
                left = T.SubMul(left, T.Spread(own + at), T.Load(panel + at));
                right = T.SubMul(right, T.Spread(own + at), T.Load(panel + at + T.Count));
            }

            (left, right) = (left + moreLeft, right + moreRight);
            T.Store(panel + added->Offset, default);
            T.Store(panel + added->Offset + T.Count, default);
            Score<T> leftScore = new(panel), rightScore = new(panel + T.Count);
            bool hasBetween = row + (2 * T.Count) > _firstBetween, inRun = false;
            for (TailColumn* column = first; column < end; column++)
            {
                TNumber* entries = panel + column->Offset;
                T leftOld = T.Load(entries), rightOld = T.Load(entries + T.Count);
                T factor = T.Spread(&column->Stretch), leftNew = leftOld * factor, rightNew = rightOld * factor;
                factor = T.Spread(&column->Pull);
                leftNew = T.MulAdd(left, factor, leftNew);
                rightNew = T.MulAdd(right, factor, rightNew);
                factor = T.Spread(&column->Weight);
                left = T.SubMul(left, leftOld, factor);
                right = T.SubMul(right, rightOld, factor);
                T.Store(entries, leftNew);
                T.Store(entries + T.Count, rightNew);
                if (column->IsTarget)
                {
                    leftScore.PassTarget(leftNew, hasBetween, panel, &column->Level);
                    rightScore.PassTarget(rightNew, hasBetween, panel + T.Count, &column->Level);
                    inRun = true;
                    continue;
                }

                if (inRun)
                {
                    leftScore.EndRun(panel);
                    rightScore.EndRun(panel + T.Count);
                    inRun = false;
                }

                leftScore.PassPick(leftNew);
                rightScore.PassPick(rightNew);
            }

            if (added < _tail)
            {
                T leftAdded = T.Load(panel + added->Offset), rightAdded = T.Load(panel + added->Offset + T.Count);
                T.Store(panel, T.SubMul(T.Load(panel), leftAdded, leftAdded));
                T.Store(panel + T.Count, T.SubMul(T.Load(panel + T.Count), rightAdded, rightAdded));
            }

            leftScore.EndRun(panel);
            rightScore.EndRun(panel + T.Count);
            T.Store(_scores + row, leftScore.Ratio);
            T.Store(_scores + row + T.Count, rightScore.Ratio);
            best = T.IfLess(leftScore.Ratio, best, leftScore.Ratio, best);
            best = T.IfLess(rightScore.Ratio, best, rightScore.Ratio, best);
        }

        // Of the rows that tie, the lowest wins, which makes the pick the same for any vector width.
        TNumber least = TNumber.CreateTruncating(-T.Largest(default(T) - best)), bound = TNumber.BitIncrement(least);
        for (int row = 0; least < TNumber.One; row += T.Count)
        {
            if (T.LessBits(T.Load(_scores + row), T.Spread(&bound)) is not 0 and uint hits)
            {
                return row + BitOperations.TrailingZeroCount(hits);
            }
        }

        return -1;
    }

    /// <summary>
    /// A column of the tail, with what the next pass does to it. With s a row's covariance with the new row given the earlier columns,
    /// the entry becomes entry × stretch + s × pull, and s falls by entry × weight.
    /// </summary>
    private struct TailColumn
    {
        public TNumber Weight, Pull, Stretch;

        /// <summary>A target's number, from 1; zero for a pick.</summary>
        public TNumber Level;

        /// <summary>The column's diagonal entry, and for a target the reciprocal of its first variance.</summary>
        public TNumber Root, InverseDiagonal;

        /// <summary>Where it lies in each panel.</summary>
        public int Offset;

        public bool IsTarget;
    }

    /// <summary>
    /// One vector of candidates' scores, column by column. Picking a candidate shrinks a target's variance by the same ratio as that
    /// target shrinks the candidate's (equation 5.4), so the score is the product of those ratios over the targets that it conditions.
    /// In a run of targets with no pick between them, all but the first and the last variance cancel.
    /// </summary>
    [method: MethodImpl(Simd.Inline)]
    private struct Score<T>(TNumber* panel)
        where T : unmanaged, ILanes<T>
    {
        public T Ratio = T.All(1);
        private T _variance = T.Load(panel);
        private T _beforeRun = T.Load(panel);

        [MethodImpl(Simd.Inline)]
        public void PassPick(T entry) => _beforeRun = _variance = T.SubMul(_variance, entry, entry);

        /// <summary>For a candidate that ranks above the target, the run starts later.</summary>
        [MethodImpl(Simd.Inline)]
        public void PassTarget(T entry, bool hasBetween, TNumber* panel, TNumber* level)
        {
            _variance = T.SubMul(_variance, entry, entry);
            if (hasBetween)
            {
                _beforeRun = T.IfLess(T.Load(panel + (LevelColumn * 2 * T.Count)), T.Spread(level), _beforeRun, _variance);
            }
        }

        [MethodImpl(Simd.Inline)]
        public void EndRun(TNumber* panel)
        {
            T floor = T.Load(panel + (FloorColumn * 2 * T.Count));
            Ratio *= T.Max(_variance, floor) / T.Max(_beforeRun, floor);
        }
    }
}
