using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Items that are joined into sets, by union and find.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parents = Arrays.Indices(count);

    public void Join(int first, int second)
    {
        (first, second) = (Find(first), Find(second));
        _parents[Math.Max(first, second)] = Math.Min(first, second);
    }

    /// <summary>The number of each item's set, or −1 for a set that is not wanted; and the first item of each set.</summary>
    public (int[] Sets, int[] Firsts) Number(Func<int, bool> isWanted)
    {
        (int[] sets, List<int> firsts) = (new int[count], []);
        for (int item = 0; item < count; item++)
        {
            int first = Find(item);
            sets[item] = first < item ? sets[first] : isWanted(item) ? firsts.Count : -1;
            if (sets[item] == firsts.Count)
            {
                firsts.Add(item);
            }
        }

        return (sets, [.. firsts]);
    }

    private int Find(int item)
    {
        while (_parents[item] != item)
        {
            item = _parents[item] = _parents[_parents[item]];
        }

        return item;
    }
}
