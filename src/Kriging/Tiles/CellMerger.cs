using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Replaces the rows in each cell of a lattice by their precision-weighted mean. The mean stands at their centroid, with their
/// pooled noise plus the variance by which the field's mean over them differs from its value there.
/// </summary>
internal static class CellMerger
{
    /// <summary>The rows of a cell from which that variance is computed.</summary>
    private const int Witnesses = 12;

    /// <summary>A harmonic of the year is nearly straight over this time, so its mean is its value at the mean time.</summary>
    private const double SecondsOfOneSeason = 4 * 86400;

    /// <param name="data">The rows.</param>
    /// <param name="points">Their places in the model's metric.</param>
    /// <param name="sides">The side of each row's cell in that metric: a power of two, or zero to keep the row as it is.</param>
    /// <param name="execution">Where to run.</param>
    public static StandardizedData Merge(StandardizedData data, PointSet points, double[] sides, Execution execution)
    {
        (int[] labels, int[] counts) = Label(data, points, sides);
        bool IsMerged(int row) => labels[row] >= 0 && counts[labels[row]] > 1;
        int[] kept = [.. Enumerable.Range(0, labels.Length).Where(row => !IsMerged(row))];
        if (kept.Length == labels.Length)
        {
            return data;
        }

        int[] members = [.. Enumerable.Range(0, labels.Length).Where(IsMerged).OrderBy(row => labels[row])];
        int[] starts =
            [.. Enumerable.Range(0, members.Length).Where(i => i == 0 || labels[members[i]] != labels[members[i - 1]]), members.Length];
        double[] precisions = Array.ConvertAll(members, row => 1 / Math.Max(data.Noise[row], MergedData.Exact));
        double[] totals = new NodeSums([], starts).Apply(precisions);
        var sums = new NodeSums([], starts, precisions);
        double[] Average(ReadOnlySpan<double> column) => [.. sums.Apply(column.Take(members)).Zip(totals, (sum, total) => sum / total)];

        double[] noise = new double[totals.Length];
        execution.For(
            noise.Length,
            (cell, _) => noise[cell] = (1 / totals[cell]) + Unrepresented(data.Covariance, members.AsSpan(starts[cell]..starts[cell + 1])));
        Sites centroids = data.Space.Centroids(data.Sites, Average);
        int[] firsts = [.. kept, .. members.Take(starts[..^1])];
        return data.WithRows(
            kept.Length == 0 ? centroids : Support.Join([new(data.Sites.Subset(kept)), new(centroids)]).Points,
            [.. data.Values.Take(kept), .. Average(data.Values)],
            [.. data.Noise.Take(kept), .. noise],
            data.Covariance.Batches?.Take(firsts));
    }

    /// <summary>The cell of each row, or −1, and the rows in each cell. Rows of different overpasses or seasons never share one.</summary>
    private static (int[] Labels, int[] Counts) Label(StandardizedData data, PointSet points, double[] sides)
    {
        int dimension = points.Dimension;
        double? season = data.Model.Trend.Harmonics > 0 ? SecondsOfOneSeason / data.Sites.TimeAxis.SecondsPerUnit : null;
        var cells = new Dictionary<long[], int>(new KeyComparer());
        List<int> counts = [];
        int[] labels = new int[sides.Length];
        long[] key = new long[dimension + 3];
        for (int row = 0; row < labels.Length; row++)
        {
            if (sides[row] == 0)
            {
                labels[row] = -1;
                continue;
            }

            for (int axis = 0; axis < dimension; axis++)
            {
                key[axis] = (long)Math.Floor(points[row][axis] / sides[row]);
            }

            key[^3] = Math.ILogB(sides[row]);
            key[^2] = data.Covariance.Batches?[row] ?? 0;
            key[^1] = season is { } length ? (long)Math.Floor(data.Sites.Time.Span[row] / length) : 0;
            if (!cells.TryGetValue(key, out labels[row]))
            {
                cells.Add([.. key], labels[row] = counts.Count);
                counts.Add(0);
            }

            counts[labels[row]]++;
        }

        return (labels, [.. counts]);
    }

    /// <summary>The variance of the field's mean over some rows less its value at their centroid.</summary>
    private static double Unrepresented(KernelSum covariance, ReadOnlySpan<int> rows)
    {
        int count = Math.Min(rows.Length, Witnesses), dimension = covariance.Points.Dimension;
        double[] coordinates = new double[(count + 1) * dimension];
        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<double> point = covariance.Points[rows[(int)((long)i * rows.Length / count)]];
            for (int axis = 0; axis < dimension; axis++)
            {
                coordinates[(i * dimension) + axis] = point[axis];
                coordinates[(count * dimension) + axis] += point[axis] / count;
            }
        }

        double variance = 0;
        foreach (KernelTerm term in covariance.Terms)
        {
            PointSet scaled = PointSet.Wrap(coordinates, dimension).Transform(term.Transform);
            double Semivariance(int a, int b) =>
                term.Variance * (1 - term.Kernel.Correlation(Math.Sqrt(PointSet.SquaredDistance(scaled[a], scaled[b]))));
            for (int a = 0; a < count; a++)
            {
                variance += 2 * Semivariance(a, count) / count;
                for (int b = 0; b < a; b++)
                {
                    variance -= 2 * Semivariance(a, b) / (count * count);
                }
            }
        }

        return Math.Max(0, variance);
    }

    private sealed class KeyComparer : IEqualityComparer<long[]>
    {
        public bool Equals(long[]? x, long[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(long[] key)
        {
            var hash = default(HashCode);
            hash.AddBytes(System.Runtime.InteropServices.MemoryMarshal.AsBytes(key.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
