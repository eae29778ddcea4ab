using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>A small set of ranks with open addressing, several times quicker to fill and clear than a <see cref="HashSet{T}"/>.</summary>
internal sealed class RankSet
{
    /// <summary>A rank with the number of its filling above it, so that clearing touches nothing.</summary>
    private long[] _slots = new long[2048];
    private long _filling = 1L << 32;
    private int _count;

    public void Clear() => (_filling, _count) = (_filling + (1L << 32), 0);

    /// <summary>False if the rank was there already.</summary>
    [MethodImpl(Simd.Inline)]
    public bool Add(int rank)
    {
        long[] slots = _slots;
        int slot = (int)((rank * 2654435761L) >> 16) & (slots.Length - 1);
        for (; slots[slot] >= _filling; slot = (slot + 1) & (slots.Length - 1))
        {
            if ((int)slots[slot] == rank)
            {
                return false;
            }
        }

        slots[slot] = _filling + rank;
        if (++_count > slots.Length / 2)
        {
            Grow();
        }

        return true;
    }

    private void Grow()
    {
        long[] old = _slots;
        (_slots, _count) = (new long[4 * old.Length], 0);
        foreach (long entry in old)
        {
            if (entry >= _filling)
            {
                Add((int)entry);
            }
        }
    }
}
