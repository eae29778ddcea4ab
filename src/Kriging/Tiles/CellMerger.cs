using System.Runtime.CompilerServices;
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

    /// <summary>Room for the pairs among them and their centroid, in whole tiles.</summary>
    private const int Pairs = (Witnesses * (Witnesses + 1) / 2) + Simd.Tile;

    /// <summary>A harmonic of the year is nearly straight over this time, so its mean is its value at the mean time.</summary>
    private const double SecondsOfOneSeason = 4 * 86400;

    /// <param name="data">The rows.</param>
    /// <param name="points">Their places in the model's metric.</param>
    /// <param name="sides">The side of each row's cell in that metric: a power of two, or zero to keep the row as it is.</param>
    /// <param name="execution">Where to run.</param>
    public static StandardizedData Merge(StandardizedData data, PointSet points, double[] sides, Execution execution)
    {
        int[] labels = Label(data, points, sides);
        if (labels.Length == 0 || labels.Max() + 1 == labels.Length)
        {
            return data;
        }

        // Single rows are not averaged, so that rounding cannot move them off a target or off another variable's row.
        double[] counts = new Pool(labels).Counts;
        int[] all = Arrays.Indices(labels.Length);
        (int[] kept, int[] merged) =
            (Array.FindAll(all, row => counts[labels[row]] == 1), Array.FindAll(all, row => counts[labels[row]] > 1));
        double[] precisions = Array.ConvertAll(merged, row => 1 / Math.Max(data.Noise[row], MergedData.Exact));
        var cells = new Pool(Pool.Number(labels.Take(merged))!, precisions);
        (double[] noise, int[][] members) = (cells.Sum(precisions), cells.Members());
        execution.ForRanges(noise.Length, 256, (start, end, _) =>
        {
            for (int cell = start; cell < end; cell++)
            {
                noise[cell] = (1 / noise[cell]) + Unrepresented(data.Covariance, merged.Take(members[cell]));
            }
        });
        Sites centroids = cells.Centroids(data.Sites.Subset(merged));
        int[] firsts = [.. kept, .. merged.Take(cells.Firsts)];
        return data.WithRows(
            (kept.Length == 0 ? centroids : Support.Join([new(data.Sites.Subset(kept)), new(centroids)]).Points)
                .InGroups(data.Sites.Groups?.Take(firsts)),
            [.. data.Values.Take(kept), .. cells.Average(data.Values.Take(merged))],
            [.. data.Noise.Take(kept), .. noise],
            data.Covariance.Batches?.Take(firsts));
    }

    /// <summary>
    /// The cell of each row; a row that stays has its own. Rows of different overpasses, groups or seasons never share one.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static int[] Label(StandardizedData data, PointSet points, double[] sides)
    {
        double? season = data.Model.Trend.Harmonics > 0 ? SecondsOfOneSeason / data.Sites.TimeAxis.SecondsPerUnit : null;
        int[] rows = Array.FindAll(Arrays.Indices(sides.Length), row => sides[row] > 0), labels = new int[sides.Length];
        int dimension = points.Dimension + (season is null ? 1 : 2), next = 0;
        double[] keys = LargePages.Uninitialized<double>(rows.Length * dimension);
        foreach (int row in rows)
        {
            foreach (double coordinate in points[row])
            {
                keys[next++] = Math.Floor(coordinate / sides[row]);
            }

            keys[next++] = Math.ILogB(sides[row]);
            if (season is { } length)
            {
                keys[next++] = Math.Floor(data.Sites.Time.Span[row] / length);
            }
        }

        Pool cells = Pool.InCells(PointSet.Wrap(keys, dimension), 0, data.Covariance.Batches?.Take(rows), data.Sites.Groups?.Take(rows));
        for (int row = 0, inCells = 0, single = cells.Count; row < labels.Length; row++)
        {
            labels[row] = sides[row] > 0 ? cells.Labels[inCells++] : single++;
        }

        return labels;
    }

    /// <summary>The variance of the field's mean over some rows less its value at their centroid.</summary>
    [MethodImpl(Simd.Hot)]
    private static unsafe double Unrepresented(KernelSum covariance, ReadOnlySpan<int> rows)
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

        // The difference gives each witness the weight 1 / count, and the centroid −1.
        double* squared = stackalloc double[Pairs], correlations = stackalloc double[Pairs];
        double variance = 0;
        foreach (KernelTerm term in covariance.Terms)
        {
            PointSet scaled = PointSet.Wrap(coordinates, dimension).Transform(term.Transform);
            double sill = term.Sills is { } sills && (int)coordinates[sills.Axis] is int variable
                ? sills.Matrix[variable][variable]
                : term.Variance;
            new Span<double>(squared, Pairs).Clear();
            new Span<double>(correlations, Pairs).Clear();
            int pairs = 0;
            for (int a = count; a > 0; a--)
            {
                for (int b = 0; b < a; b++)
                {
                    squared[pairs++] = PointSet.SquaredDistance(scaled[a], scaled[b]);
                }
            }

            term.Kernel.Add(squared, 1, correlations, Simd.Pad(pairs));
            for (int pair = 0; pair < pairs; pair++)
            {
                variance += 2 * sill * (1 - correlations[pair]) * (pair < count ? 1.0 : -1.0 / count) / count;
            }
        }

        return Math.Max(0, variance);
    }
}
