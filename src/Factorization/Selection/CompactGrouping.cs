namespace Geostat.Factorization;

/// <summary>
/// Groups points that are close in space and in length scale. Each chunk of a <see cref="BlockedOrdering"/> holds one band
/// of scales, and is halved until its parts are small and compact. That leaves fewer stray columns, each as costly as a
/// whole group, than growing groups around leaders does.
/// </summary>
internal static class CompactGrouping
{
    /// <param name="ordered">The points.</param>
    /// <param name="schedule">The chunks to group.</param>
    /// <param name="first">Added to every rank.</param>
    /// <param name="size">The most members of a group.</param>
    /// <param name="width">The longest side of a group's box, in the length scale of its coarsest member.</param>
    /// <param name="execution">Where to run.</param>
    public static Supernodes Group(OrderedPoints ordered, Schedule schedule, int first, int size, double width, Execution execution)
    {
        int count = schedule.ChunkStarts[^1];
        int[] members = Arrays.Indices(count);
        bool[] opens = new bool[count];
        ulong[] keys = LargePages.Uninitialized<ulong>(count);
        void SplitChunk(int start, int end, int worker) =>
            Split(ordered, members.AsSpan(start..end), opens.AsSpan(start..end), keys.AsSpan(start..end), size, width);
        new Sweep(schedule, SplitChunk).InAnyOrder(execution);

        List<int> starts = [];
        for (int i = 0; i < count; i++)
        {
            members[i] += first;
            if (opens[i])
            {
                starts.Add(i);
            }
        }

        return new Supernodes([.. starts, count], members);
    }

    private static unsafe void Split(OrderedPoints ordered, Span<int> members, Span<bool> opens, Span<ulong> keys, int size, double width)
    {
        double[] coordinates = ordered.Points.Coordinates;
        int dimension = ordered.Points.Dimension, longest = 0;
        double side = -1, origin = 0;
        for (int axis = 0; axis < dimension; axis++)
        {
            double least = double.PositiveInfinity, greatest = double.NegativeInfinity;
            foreach (int member in members)
            {
                least = double.MinNative(least, coordinates[(member * dimension) + axis]);
                greatest = double.MaxNative(greatest, coordinates[(member * dimension) + axis]);
            }

            (longest, side, origin) = greatest - least > side ? (axis, greatest - least, least) : (longest, side, origin);
        }

        double coarsest = 0;
        foreach (int member in members)
        {
            coarsest = double.MaxNative(coarsest, ordered.Scales[member]);
        }

        if (members.Length <= size && side <= width * coarsest)
        {
            members.Sort();
            opens[0] = true;
            return;
        }

        // A key is the coordinate, to 31 bits of the side, above the rank. Ties so break the same way on every machine.
        double scale = side > 1e-290 ? int.MaxValue / side : 0;
        for (int i = 0; i < members.Length; i++)
        {
            keys[i] = ((ulong)(long)((coordinates[(members[i] * dimension) + longest] - origin) * scale) << 32) | (uint)members[i];
        }

        // The cut leaves whole groups on its left.
        int groups = (members.Length + size - 1) / size, cut = groups > 2 ? groups / 2 * size : members.Length / 2;
        fixed (ulong* pointer = keys)
        {
            QuickSelect.Place(pointer, members.Length, cut);
        }

        for (int i = 0; i < members.Length; i++)
        {
            members[i] = (int)(uint)keys[i];
        }

        Split(ordered, members[..cut], opens[..cut], keys[..cut], size, width);
        Split(ordered, members[cut..], opens[cut..], keys[cut..], size, width);
    }
}
