using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>Partial sorting of distinct keys, without branches that depend on the data.</summary>
internal static unsafe class QuickSelect
{
    /// <summary>Puts the key of rank <paramref name="rank"/> in its sorted place, with the smaller keys before it.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Place(ulong* keys, int count, int rank)
    {
        for (int low = 0, high = count - 1; low < high;)
        {
            int a = low + ((high - low) >> 2), b = (low + high) >>> 1, c = high - ((high - low) >> 2);
            int median = keys[a] < keys[b] == keys[b] < keys[c] ? b : keys[b] < keys[a] == keys[a] < keys[c] ? a : c;
            ulong pivot = keys[median];
            keys[median] = keys[high];

            ulong* split = keys + low;
            for (ulong* next = split, end = keys + high; next < end; next++)
            {
                ulong key = *next;
                *next = *split;
                *split = key;
                split += key < pivot ? 1 : 0;
            }

            keys[high] = *split;
            *split = pivot;
            int place = (int)(split - keys);
            low = place <= rank ? place + 1 : low;
            high = place >= rank ? place - 1 : high;
        }
    }
}
