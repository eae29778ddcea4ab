using System.Runtime.InteropServices;

namespace Geostat.Factorization;

/// <summary>
/// Conditional k-nearest neighbours (Huan et al. 2023, section 6.4): each neighbour of a query is the point that tells most about it
/// given the neighbours before, so near copies of those are passed over. It is immutable and safe to share between threads.
/// </summary>
public sealed class ConditionalNeighbors
{
    private readonly KernelSum _matrix;
    private readonly KdTree? _tree;
    private readonly int _candidates;

    /// <summary>Prepares searches among some points.</summary>
    /// <param name="points">The points to choose from.</param>
    /// <param name="kernel">Their correlation.</param>
    /// <param name="range">The unit of distance of the kernel.</param>
    /// <param name="nugget">A noise variance, as a share of the kernel's.</param>
    /// <param name="candidates">A query chooses among this many nearest points. The default is all of them.</param>
    public ConditionalNeighbors(PointSet points, Kernel kernel, double range, double nugget = 0, int? candidates = null)
    {
        ArgumentNullException.ThrowIfNull(points);
        ArgumentOutOfRangeException.ThrowIfZero(points.Count);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(_candidates = candidates ?? points.Count, nameof(candidates));
        _matrix = new KernelSum(points, [KernelMatrix.Term(kernel, 1, range, points.Dimension)]) { Nugget = KernelMatrix.Nugget(nugget) };
        _tree = _candidates < points.Count ? new KdTree(points, points.Count, Execution.Default.Serial) : null;
    }

    /// <summary>
    /// For each query, the indices of <paramref name="count"/> points in the order of choice, or of all its candidates if they are fewer.
    /// Where no candidate tells anything more, as for a query on a point or far from all, the nearest ones fill the list.
    /// </summary>
    public int[][] Find(PointSet queries, int count, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(queries);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfNotEqual(queries.Dimension, _matrix.Points.Dimension);
        execution ??= Execution.Default;
        KernelSum joint = _matrix with { Points = _matrix.Points.Concat(queries) };
        var workers = new PerWorker<Searcher>(execution, () => new Searcher(this, joint));
        int[][] found = new int[queries.Count][];
        execution.ForRanges(queries.Count, 8, stage: "selection", job: (start, end, worker) =>
        {
            for (int query = start; query < end; query++)
            {
                found[query] = workers[worker].Find(_matrix.Points.Count + query, count);
            }
        });
        return found;
    }

    /// <summary>For each query, the commonest label of its neighbours. Of labels that tie, the one that was chosen first wins.</summary>
    /// <param name="labels">One for each point.</param>
    /// <param name="queries">The points to label.</param>
    /// <param name="count">The number of neighbours that vote.</param>
    /// <param name="execution">Where to run.</param>
    public T[] Classify<T>(IReadOnlyList<T> labels, PointSet queries, int count, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(labels);
        ArgumentOutOfRangeException.ThrowIfNotEqual(labels.Count, _matrix.Points.Count);
        return Array.ConvertAll(Find(queries, count, execution), neighbors => Vote(labels, neighbors));
    }

    internal static T Vote<T>(IReadOnlyList<T> labels, IEnumerable<int> neighbors) =>
        neighbors.GroupBy(index => labels[index]).MaxBy(voters => voters.Count())!.Key;

    private sealed class Searcher(ConditionalNeighbors owner, KernelSum joint)
    {
        private readonly Selector _selector = new(joint.CreateBlock());
        private readonly NeighborSearch _search = new();
        private readonly List<int> _candidates = owner._tree is null ? [.. Enumerable.Range(0, owner._matrix.Points.Count)] : [];

        public int[] Find(int query, int count)
        {
            if (owner._tree is not null)
            {
                _candidates.Clear();
                _candidates.AddRange(_search.Nearest(owner._tree, joint.Points[query], owner._candidates));
            }

            count = Math.Min(count, _candidates.Count);
            List<int> picks = new(count);
            _selector.Start([query], CollectionsMarshal.AsSpan(_candidates), count, partial: false);
            while (picks.Count < count && _selector.NextGain > GroupPicker.LeastGain
                && _selector.LastVariance > 10 * PositiveDefiniteMatrix.Resolution)
            {
                picks.Add(_selector.Pick());
            }

            return picks.Count == count
                ? [.. picks]
                : [.. picks, .. _candidates.Except(picks).OrderBy(index => PointSet.SquaredDistance(joint.Points[index], joint.Points[query])).Take(count - picks.Count)];
        }
    }
}
