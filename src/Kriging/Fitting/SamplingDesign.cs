using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What the places and times of some rows can tell, whatever their values are.</summary>
internal sealed class SamplingDesign
{
    /// <summary>Time is foretold from place among this many rows, each from this many neighbours.</summary>
    private const int SampleRows = 1500, Neighbors = 12;

    /// <summary>The share of the times' variance that place must leave unexplained, among neighbours or at the very same sites.</summary>
    private const double ShareAmongNeighbors = 0.5, ShareAtStations = 0.02;

    /// <summary>The fewest rows that can show passes, in all and on average in each.</summary>
    private const int FewestRows = 30, FewestInPass = 10;

    /// <summary>
    /// A moving instrument's usual step is less than this share of the extent. Rows in no such order are a third of it apart.
    /// </summary>
    private const double LongestStep = 0.1;

    private const int FewestOccasionsForSlope = 6, FewestMonthsForSeason = 9;

    private readonly Sites _sites;

    /// <param name="sites">In order of time.</param>
    /// <param name="width">Their extent.</param>
    /// <param name="execution">Where to run.</param>
    public SamplingDesign(Sites sites, double width, Execution execution)
    {
        _sites = sites;
        PointSet places = ModelSpace.Horizontally(sites);
        var distinct = new DistinctPoints(places, null);
        SiteCount = distinct.Points.Count;
        if (DataScales.Span(sites.Time.Span) == 0)
        {
            return;
        }

        double[] times = sites.Time.ToArray();
        bool stations = SiteCount <= sites.Count / 2;
        SeesPlacesAgain = (stations && ShareWithin(times, distinct.Labels) >= ShareAtStations)
            || ShareNotForetold(times, places, execution) >= ShareAmongNeighbors;
        if (width > 0 && !stations && sites.Count >= FewestRows && sites.TimeAxis.SecondsPerUnit is not null)
        {
            var passes = new Overpasses(sites, SpatialModel.UsualOverpassGap(sites.TimeAxis));
            double SquaredStep(int row) => PointSet.SquaredDistance(places[row], places[row + 1]);
            double step = Quantiles.Of(Guard.EvenSample(sites.Count - 1, SampleRows).Select(SquaredStep), 0.5);
            Passes = sites.Count >= FewestInPass * passes.Count && passes.Longest > 0 && Math.Sqrt(step) < LongestStep * width
                ? passes
                : null;
        }
    }

    /// <summary>The distinct positions. However long their records, a few stations say little about direction.</summary>
    public int SiteCount { get; }

    /// <summary>True if a change in time can be told from a change in place.</summary>
    public bool SeesPlacesAgain { get; }

    /// <summary>The passes, if the rows come from an instrument on the move: a satellite, a ship, a harvester.</summary>
    public Overpasses? Passes { get; }

    /// <summary><see cref="SeesPlacesAgain"/> for sites in any order.</summary>
    public static bool TellsTimeFromPlace(Sites sites, Execution execution) =>
        new SamplingDesign(sites, 0, execution.Silent).SeesPlacesAgain;

    /// <summary>The azimuth of the longer principal axis of some planar sites, and their sd across it over that along it.</summary>
    public static (double Azimuth, double Ratio) Shape(Sites sites)
    {
        (double[] x, double[] y) = (sites.X.ToArray(), sites.Y.ToArray());
        (double east, double north) = (DataScales.VarianceOf(x, null), DataScales.VarianceOf(y, null));
        double mixed = DataScales.VarianceOf([.. x.Zip(y, (a, b) => a + b)], null) - east - north;
        double split = double.Hypot(north - east, mixed);
        double azimuth = (double.RadiansToDegrees(Math.Atan2(mixed, north - east)) / 2 + 180) % 180;
        return (azimuth, Math.Sqrt(Math.Max(0, east + north - split) / (east + north + split)));
    }

    /// <summary>The trends in time that these places and times can support.</summary>
    public IEnumerable<Trend> TimeTrends(Trend trend)
    {
        double[] times = _sites.Time.ToArray();
        if (!SeesPlacesAgain || (Passes?.Count ?? times.Distinct().Take(FewestOccasionsForSlope).Count()) < FewestOccasionsForSlope)
        {
            yield break;
        }

        yield return trend with { LinearInTime = true };
        static double Month(double year) => Math.Floor(12 * (year - Math.Floor(year)));
        if (_sites.TimeAxis.SecondsPerUnit / TrendBasis.SecondsPerYear is { } years
            && times.Select(time => Month(time * years)).Distinct().Count() >= FewestMonthsForSeason)
        {
            yield return trend with { Harmonics = 1 };
            yield return trend with { Harmonics = 2 };
            yield return trend with { Harmonics = 2, LinearInTime = true };
        }
    }

    private static double ShareWithin(double[] times, int[] sites) =>
        times.Index().GroupBy(row => sites[row.Index], row => row.Item).Sum(own => own.Count() * DataScales.VarianceOf([.. own], null))
        / times.Length / DataScales.VarianceOf(times, null);

    private static double ShareNotForetold(double[] allTimes, PointSet allPlaces, Execution execution)
    {
        int[] rows = Guard.EvenSample(allTimes.Length, SampleRows);
        double[] times = allTimes.Take(rows);
        PointSet places = allPlaces.Subset(rows);
        int count = Math.Clamp(rows.Length / 5, 1, Neighbors);
        (var tree, var search) = (new KdTree(places, places.Count, execution), new NeighborSearch());
        double Foretold(int row) =>
            search.Nearest(tree, places[row], count + 1).ToArray().Where(other => other != row).Average(other => times[other]);
        return times.Select((time, row) => Math.Pow(time - Foretold(row), 2)).Average() / DataScales.VarianceOf(times, null);
    }
}
