using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>The pattern that kriging and fitting use: compact groups that select from candidates at several scales.</summary>
internal static class MultiScalePattern
{
    /// <param name="own">The points to make columns for, from <see cref="BlockedOrdering"/>.</param>
    /// <param name="count">How many of them, from the coarsest: a wave boundary.</param>
    /// <param name="initial">The points that they were ordered after, which hold the lower ranks.</param>
    /// <param name="matrix">The covariance of both, by rank.</param>
    /// <param name="settings">The effort to spend.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="createBlock">What selection sees in place of the matrix, such as the residual of a low-rank part.</param>
    public static SparsityPattern Build(
        OrderedPoints own, int count, OrderedPoints? initial, KernelSum matrix, SelectionSettings settings, Execution execution, Func<MatrixBlock>? createBlock = null)
    {
        int first = initial?.Count ?? 0;
        Schedule schedule = own.Schedule.Prefix(count);

        // Prediction points beside a track each need their own stretch of it, so their groups are tighter.
        Supernodes groups = CompactGrouping.Group(own, schedule, first, settings.GroupSize, initial is null ? 7 : 6, execution);
        bool rough = matrix.Terms.All(term => term.Kernel.Smoothness <= 0.5);
        return SparsityPattern.Build(first, groups, schedule, () => new Chooser(own, initial, createBlock?.Invoke() ?? matrix.CreateBlock(), settings, rough), execution);
    }

    /// <summary>The factor on that pattern.</summary>
    public static RankedFactor Factor(OrderedPoints own, int count, OrderedPoints? initial, KernelSum matrix, SelectionSettings settings, Execution execution) =>
        RankedFactor.Compute(Build(own, count, initial, matrix, settings, execution), matrix.CreateBlock, execution);

    private sealed class Chooser(OrderedPoints own, OrderedPoints? initial, MatrixBlock block, SelectionSettings settings, bool rough) : IRowChooser
    {
        private readonly MultiScaleCandidates _candidates = new(own, initial);
        private readonly Selector _selector = new(block);

        [MethodImpl(Simd.Hot)]
        public void Choose(int group, ReadOnlySpan<int> members, List<int> rows)
        {
            if (settings.Nearest)
            {
                rows.AddRange(_candidates.FindNearest(members, settings.Neighbors));
                return;
            }

            // The error of a coarse column reaches every finer point, and coarse columns are few: they get more effort.
            double share = (members[^1] - (initial?.Count ?? 0) + 1.0) / own.Count, coarseness = Math.Min(64, 1 / share);
            double tolerance = settings.Tolerance * Math.Sqrt(members.Length / coarseness);

            // Detail far below the noise cannot be seen. A rough field's detail is local, so much more of it can go.
            double unseen = (rough ? initial is null ? 0.1 : 0.02 : 0.003) * settings.Noise * share;
            double neighbors = settings.Neighbors * Math.Pow(coarseness, 1.0 / 6);
            neighbors *= initial is null && rough && unseen > own.Scales[members[0]] / 2 ? 0.7 : 1;
            Span<int> candidates = _candidates.Find(members, neighbors);
            if (initial is not null && !rough && settings.Noiseless && candidates.Length > 8 * neighbors)
            {
                // Exact values of a smooth field on a dense track give away its gradients, which takes many more points to read.
                candidates = _candidates.Find(members, neighbors *= 2.2);
            }

            int budget = (int)(neighbors * settings.PicksPerNeighbor * (initial is null ? 1 : Math.Sqrt(Math.Max(1, members.Length / 4.0))));
            _selector.Start(members, candidates, budget);

            // Noise may loosen the tolerance only so far: smooth kernels amplify a crude column's error in the finer ones.
            for (int picks = 0; picks < budget && 1 - _selector.NextRatio > tolerance * Math.Min(30, 1 + (unseen / _selector.LastVariance)); picks++)
            {
                rows.Add(_selector.Pick());
            }
        }
    }
}
