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
        (int[] kept, int[] members, int[] starts) = Group(Label(data, points, sides));
        if (members.Length == 0)
        {
            return data;
        }

        double[] precisions = Array.ConvertAll(members, row => 1 / Math.Max(data.Noise[row], MergedData.Exact));
        double[] totals = new NodeSums([], starts).Apply(precisions);
        var sums = new NodeSums([], starts, precisions);
        double[] Average(ReadOnlySpan<double> column) => [.. sums.Apply(column.Take(members)).Zip(totals, (sum, total) => sum / total)];

        double[] noise = new double[totals.Length];
        execution.ForRanges(noise.Length, 256, (start, end, _) =>
        {
            for (int cell = start; cell < end; cell++)
            {
                noise[cell] = (1 / totals[cell]) + Unrepresented(data.Covariance, members.AsSpan(starts[cell]..starts[cell + 1]));
            }
        });
        Sites centroids = data.Space.Centroids(data.Sites, Average);
        int[] firsts = [.. kept, .. members.Take(starts[..^1])];
        return data.WithRows(
            kept.Length == 0 ? centroids : Support.Join([new(data.Sites.Subset(kept)), new(centroids)]).Points,
            [.. data.Values.Take(kept), .. Average(data.Values)],
            [.. data.Noise.Take(kept), .. noise],
            data.Covariance.Batches?.Take(firsts));
    }

    /// <summary>The cell of each row, or −1. Rows of different overpasses or seasons never share one.</summary>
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

        int[] cells = new DistinctPoints(PointSet.Wrap(keys, dimension), data.Covariance.Batches?.Take(rows)).Labels;
        Array.Fill(labels, -1);
        for (int i = 0; i < rows.Length; i++)
        {
            labels[rows[i]] = cells[i];
        }

        return labels;
    }

    /// <summary>The rows that stay single, then the others cell by cell, and where each of those cells starts.</summary>
    private static (int[] Kept, int[] Members, int[] Starts) Group(int[] labels)
    {
        int[] counts = new int[labels.Max() + 1], places = new int[counts.Length];
        foreach (int label in labels)
        {
            if (label >= 0)
            {
                counts[label]++;
            }
        }

        (List<int> kept, List<int> starts) = ([], [0]);
        for (int cell = 0; cell < counts.Length; cell++)
        {
            if (counts[cell] > 1)
            {
                places[cell] = starts[^1];
                starts.Add(starts[^1] + counts[cell]);
            }
        }

        int[] members = new int[starts[^1]];
        for (int row = 0; row < labels.Length; row++)
        {
            if (labels[row] >= 0 && counts[labels[row]] > 1)
            {
                members[places[labels[row]]++] = row;
            }
            else
            {
                kept.Add(row);
            }
        }

        return ([.. kept], members, [.. starts]);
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
                variance += 2 * term.Variance * (1 - correlations[pair]) * (pair < count ? 1.0 : -1.0 / count) / count;
            }
        }

        return Math.Max(0, variance);
    }
}
