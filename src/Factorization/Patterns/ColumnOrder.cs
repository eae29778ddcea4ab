namespace Geostat.Factorization;

/// <summary>One worker's searches in a <see cref="ColumnOrder"/>.</summary>
internal interface INeighborFinder
{
    /// <summary>
    /// In no order, the <paramref name="count"/> ranks from the floor to below <paramref name="limit"/> that are nearest to
    /// <paramref name="rank"/> and within <paramref name="radius"/> of it. The result is good until the next call.
    /// </summary>
    ReadOnlySpan<int> Find(int rank, int limit, int count, double radius);
}

/// <summary>
/// A matrix's rows from coarse to fine, and the distance between them. Some leading rows, pivots or observations, may take the lowest
/// ranks as they are given; they get no columns.
/// </summary>
internal abstract class ColumnOrder(int[] order, double[] scales, bool offersLeading)
{
    /// <summary>The input row of each rank.</summary>
    public int[] Order => order;

    /// <summary>The rank of the first column.</summary>
    public int First => order.Length - scales.Length;

    /// <summary>The number of columns.</summary>
    public int Count => scales.Length;

    /// <summary>The lowest rank that a search finds.</summary>
    public int Floor => offersLeading ? 0 : First;

    /// <summary>The p-maximin order after the leading rows: by distance if the matrix has points, and else by correlation.</summary>
    public static ColumnOrder Maximin(PositiveDefiniteMatrix matrix, int[] leading, bool offersLeading, int p, Execution execution)
    {
        int[] rest = leading.Length == 0 ? Arrays.Indices(matrix.Size) : [.. Enumerable.Range(0, matrix.Size).Except(leading)];
        return matrix.Points is { } points
            ? DistanceOrder.Create(points, leading, rest, offersLeading, p, execution)
            : CorrelationOrder.Create(matrix, leading, rest, offersLeading, p, execution);
    }

    /// <summary>Runs work on ranks, and makes its failure name the input row.</summary>
    public static T NamingRows<T>(int[] order, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (NotPositiveDefiniteException fault)
        {
            throw new NotPositiveDefiniteException(order[fault.Index]);
        }
    }

    public double Scale(int rank) => scales[rank - First];

    public abstract INeighborFinder CreateFinder();

    /// <summary>Every group once, such that the next one reads much the same memory.</summary>
    public virtual int[] Tour(Supernodes groups) => Arrays.Indices(groups.Count);
}
