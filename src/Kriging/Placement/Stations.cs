using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The rows of a record by station, and which stations still report.</summary>
internal sealed class Stations
{
    /// <summary>A station may miss a reading and be late for the next.</summary>
    private const double MissedIntervals = 2.5;

    /// <summary>A silence of this share of the record, up to a year, is an outage however often the station read.</summary>
    private const double OutageShare = 0.1, Year = 365.2425 * 86400;

    private readonly double _start;

    /// <param name="sites">The rows.</param>
    /// <param name="byHeight">True if each height at a position is a station of its own.</param>
    public Stations(Sites sites, bool byHeight = false)
    {
        PointSet positions = ModelSpace.Horizontally(sites);
        int[] labels = new DistinctPoints(positions, null).Labels;
        Rows =
        [
            .. Enumerable.Range(0, sites.Count)
                .GroupBy(row => (labels[row], byHeight && sites.HasZ ? sites.Z.Span[row] : 0), (_, rows) => rows.ToArray()),
        ];
        double[][] times =
            Array.ConvertAll(Rows, double[] (rows) => sites.HasTime ? [.. sites.Time.Span.Take(rows).Distinct().Order()] : [0]);
        (_start, End, Last) = (times.Min(own => own[0]), times.Max(own => own[^1]), Array.ConvertAll(times, own => own[^1]));
        Intervals = Array.ConvertAll(times, own => Median(own.Zip(own.Skip(1), (earlier, later) => later - earlier)));

        // Where most places were read once, as in a survey or along a track, nothing says that any was given up.
        IsRepeated = 2 * Intervals.Count(double.IsFinite) >= Count;
        double usual = IsRepeated ? Median(Intervals.Where(double.IsFinite)) : double.PositiveInfinity;
        double outage = Math.Min(OutageShare * (End - _start), Year / sites.TimeAxis.SecondsPerUnit ?? double.PositiveInfinity);
        double Patience(int station) => MissedIntervals * (IsRepeated && double.IsFinite(Intervals[station]) ? Intervals[station] : usual);
        Closed = [.. Enumerable.Range(0, Count).Where(station => End - Last[station] > Math.Max(outage, Patience(station)))];
    }

    public int Count => Rows.Length;

    /// <summary>Each station's rows, in order.</summary>
    public int[][] Rows { get; }

    /// <summary>The time of each station's last reading.</summary>
    public double[] Last { get; }

    /// <summary>The median time between a station's readings; infinite if it was read once.</summary>
    public double[] Intervals { get; }

    /// <summary>The time of the last reading of all.</summary>
    public double End { get; }

    /// <summary>True if most stations were read at several times.</summary>
    public bool IsRepeated { get; }

    /// <summary>The stations that no longer report, in order.</summary>
    public int[] Closed { get; }

    public int[] Reporting => [.. Enumerable.Range(0, Count).Except(Closed)];

    /// <summary>The middle of the time since a station last closed, in which the network was as it is now.</summary>
    public double MiddleTime => (Closed.Select(station => Last[station]).DefaultIfEmpty(_start).Max() + End) / 2;

    private static double Median(IEnumerable<double> values) =>
        values.Order().ToArray() is [_, ..] sorted ? sorted[sorted.Length / 2] : double.PositiveInfinity;
}
