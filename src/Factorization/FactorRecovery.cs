using System.Runtime.InteropServices;

namespace Geostat.Factorization;

/// <summary>The work of <see cref="SparseFactor.Recover"/>.</summary>
internal static class FactorRecovery
{
    public static SparseFactor Recover(PositiveDefiniteMatrix matrix, int nonzeros, int sparePicks, Execution execution)
    {
        matrix.RequireDistinctRows();
        int[] ranks = Arrays.Indices(matrix.Size), order = [.. Enumerable.Reverse(ranks)];
        Func<MatrixBlock> createBlock = matrix.Reordered(order);
        SparsityPattern Build(Func<IRowChooser> createChooser) =>
            SparsityPattern.Build(0, Supernodes.Singletons(0, ranks.Length), Schedule.Sequential(ranks.Length), createChooser, execution);

        return ColumnOrder.NamingRows(order, () =>
        {
            int picks = (int)Math.Min(matrix.Size, (long)nonzeros + sparePicks);
            SparsityPattern wide = Build(() => new FromAllRows(matrix.CreateSelector(createBlock()), ranks, picks));
            RankedFactor draft = RankedFactor.Compute(wide, createBlock, execution);
            double[] deviations = Array.ConvertAll(order, row => Math.Sqrt(matrix.Diagonal(row)));
            return new SparseFactor(matrix, order, Build(() => new LargestEntries(draft, deviations, nonzeros)), null, execution);
        });
    }

    private sealed class FromAllRows(Selector selector, int[] ranks, int picks) : IRowChooser
    {
        public void Choose(int group, ReadOnlySpan<int> members, List<int> rows)
        {
            selector.Start(members, ranks.AsSpan(0, members[0]), picks);
            for (int count = 0; count < picks && selector.NextGain > GroupPicker.LeastGain; count++)
            {
                rows.Add(selector.Pick());
            }
        }
    }

    /// <summary>An entry is weighed by its row's standard deviation, so that the units of the rows do not matter.</summary>
    private sealed class LargestEntries(RankedFactor draft, double[] deviations, int count) : IRowChooser
    {
        /// <summary>The same bound as on the gain of a pick, which is about the square of such a weight.</summary>
        private static readonly double LeastWeight = Math.Sqrt(GroupPicker.LeastGain);

        private readonly List<(double Weight, int Rank)> _entries = [];

        public void Choose(int group, ReadOnlySpan<int> members, List<int> rows)
        {
            ReadOnlySpan<int> ranks = draft.Pattern.ColumnRows(members[0])[..^1];
            _entries.Clear();
            for (int i = 0; i < ranks.Length; i++)
            {
                _entries.Add((Math.Abs(draft.Column(members[0])[i]) * deviations[ranks[i]], ranks[i]));
            }

            _entries.Sort();
            foreach ((double weight, int rank) in CollectionsMarshal.AsSpan(_entries)[Math.Max(0, ranks.Length - count)..])
            {
                if (weight > LeastWeight)
                {
                    rows.Add(rank);
                }
            }
        }
    }
}
