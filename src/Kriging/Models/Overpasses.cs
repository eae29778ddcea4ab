using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The overpasses of a record: runs of soundings with no pause longer than a gap.</summary>
internal sealed class Overpasses
{
    private readonly double[] _starts, _ends;
    private readonly double _gap;

    public Overpasses(Sites sites, double gap)
    {
        if (!sites.HasTime)
        {
            throw new InputException(
                $"The model works overpass by overpass, but the observations have no time. Name its column with `Time`.");
        }

        double[] times = sites.Time.ToArray();
        Array.Sort(times);
        _starts = [.. times.Where((time, i) => i == 0 || time - times[i - 1] > gap)];
        _ends = [.. times.Where((time, i) => i == times.Length - 1 || times[i + 1] - time > gap)];
        _gap = gap;
    }

    public int Count => _starts.Length;

    /// <summary>The length of the longest overpass.</summary>
    public double Longest => _ends.Zip(_starts, (end, start) => end - start).Max();

    /// <summary>The median time from one overpass to the next; zero if there is only one.</summary>
    public double UsualPause => _starts.Skip(1).Zip(_starts, (next, start) => next - start).Order().ElementAtOrDefault((Count - 1) / 2);

    /// <summary>The overpass of each site, or −1 where its time lies in none.</summary>
    public int[] Of(Sites sites) => Array.ConvertAll(sites.Time.ToArray(), time =>
    {
        int found = Array.BinarySearch(_starts, time + (_gap / 2)), last = found >= 0 ? found : ~found - 1;
        return last >= 0 && time <= _ends[last] + (_gap / 2) ? last : -1;
    });
}
