using System.Numerics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>A set of ranks that gives up its greatest in constant time: three levels of bits, each marking the words below it.</summary>
internal sealed class RankQueue(int capacity)
{
    private readonly ulong[] _ranks = new ulong[(capacity >> 6) + 1];
    private readonly ulong[] _words = new ulong[(capacity >> 12) + 1];
    private readonly ulong[] _pages = new ulong[(capacity >> 18) + 1];
    private int _top;

    [MethodImpl(Simd.Inline)]
    public void Add(int rank)
    {
        _ranks[rank >> 6] |= 1UL << rank;
        _words[rank >> 12] |= 1UL << (rank >> 6);
        _pages[rank >> 18] |= 1UL << (rank >> 12);
        _top = Math.Max(_top, rank >> 18);
    }

    [MethodImpl(Simd.Inline)]
    public bool TryTakeGreatest(out int rank)
    {
        while (_top > 0 && _pages[_top] == 0)
        {
            _top--;
        }

        if (_pages[_top] == 0)
        {
            rank = -1;
            return false;
        }

        int page = (_top << 6) + BitOperations.Log2(_pages[_top]), word = (page << 6) + BitOperations.Log2(_words[page]);
        rank = (word << 6) + BitOperations.Log2(_ranks[word]);
        if ((_ranks[word] ^= 1UL << rank) == 0 && (_words[page] ^= 1UL << word) == 0)
        {
            _pages[_top] ^= 1UL << page;
        }

        return true;
    }
}
