using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What the places and times of some rows can tell, whatever their values are.</summary>
internal sealed class SamplingDesign
{
    /// <summary>Time is foretold from place among this many rows, each from this many neighbours, one for each cell of a pass.</summary>
    private const int SampleRows = 1500, Neighbors = 12, CellsAcross = 100;

    /// <summary>The share of the times' variance that place must leave unexplained, among neighbours or at the very same sites.</summary>
    private const double ShareAmongNeighbors = 0.5, ShareAtStations = 0.02;

    /// <summary>The fewest rows that can show passes, in all and on average in each.</summary>
    private const int FewestRows = 30, FewestInPass = 10;

    /// <summary>
    /// A moving instrument's usual step is less than this share of the extent. Rows in no such order are a third of it apart.
    /// </summary>
    private const double LongestStep = 0.1;

    private const int FewestSitesForSlope = 15, FewestOccasionsForSlope = 6, FewestMonthsForSeason = 9;

    /// <summary>
    /// The Mahalanobis distance of the box's corners that a slope may reach. It is 2.4 if the sites fill a square, and 2.8 a disc.
    /// </summary>
    private const double FarthestCorner = 4;

    /// <summary>The extent holds at least this many pooling cells.</summary>
    private const int FewestCellsAcross = 8;

    private readonly Sites _sites;
    private readonly PointSet _places;
    private StrongBox<(double, double)>? _cell;

    public SamplingDesign(Sites sites, Execution execution)
    {
        (_sites, _places) = (sites, ModelSpace.Horizontally(sites));
        var distinct = new DistinctPoints(_places, null);
        (SiteCount, Width) = (distinct.Points.Count, DataScales.Diagonal(_places));
        if (DataScales.Span(sites.Time.Span) == 0)
        {
            return;
        }

        double[] times = sites.Time.ToArray();
        if (Width > 0 && !HasStations && sites.Count >= FewestRows && sites.TimeAxis.SecondsPerUnit is not null)
        {
            var passes = new Overpasses(sites, SpatialModel.UsualOverpassGap(sites.TimeAxis));
            int[] order = [.. Arrays.Indices(sites.Count).OrderBy(row => times[row])];
            double SquaredStep(int k) => PointSet.SquaredDistance(_places[order[k]], _places[order[k + 1]]);
            double step = Quantiles.Of(Guard.EvenSample(sites.Count - 1, SampleRows).Select(SquaredStep), 0.5);
            Passes = sites.Count >= FewestInPass * passes.Count && passes.Longest > 0
                && Math.Sqrt(step) < LongestStep * Width ? passes : null;
        }

        // A dense scan would fill the neighbours with its own rows, so it counts once.
        int[] rows = Passes is null ? Arrays.Indices(sites.Count) : Pool.InCells(_places, Width / CellsAcross, Passes.Of(sites)).Firsts;
        SeesPlacesAgain = (HasStations && ShareWithin(times, distinct.Labels) >= ShareAtStations)
            || (rows.Length > 1 && ShareNotForetold(times.Take(rows), _places.Subset(rows), execution.Silent) >= ShareAmongNeighbors);
    }

    /// <summary>The diagonal of the sites' horizontal box.</summary>
    public double Width { get; }

    /// <summary>True if most rows repeat the position of another.</summary>
    public bool HasStations => SiteCount <= _sites.Count / 2;

    /// <summary>The distinct positions. However long their records, a few stations say little about direction.</summary>
    public int SiteCount { get; }

    /// <summary>True if a change in time can be told from a change in place.</summary>
    public bool SeesPlacesAgain { get; }

    /// <summary>The passes, if the rows come from an instrument on the move: a satellite, a ship, a harvester.</summary>
    public Overpasses? Passes { get; }

    /// <summary>
    /// The cells in which the rows of a pass are pooled: the largest that the extent holds several of, and in which a well filled one has
    /// no more rows than it needs. Their dimension is 1 if the passes are lines at that scale, and 2 if they fill areas.
    /// </summary>
    public (double Side, double Dimension) PoolingCell => (_cell ??= new(FindCell())).Value;

    /// <summary>
    /// True if a plane through the rows is not carried far beyond them within their box. A map fills the box, and no held-out row shows
    /// what a slope does in its empty corners.
    /// </summary>
    public bool SupportsSlope
    {
        get
        {
            (double[] x, double[] y) = (_sites.X.ToArray(), _sites.Y.ToArray());
            (double east, double north, double mixed) = Spread(x, y);
            (double[] lefts, double[] ups) =
                ([x.Min() - x.Average(), x.Max() - x.Average()], [y.Min() - y.Average(), y.Max() - y.Average()]);
            double farthest = lefts.Max(u => ups.Max(v => (north * u * u) - (mixed * u * v) + (east * v * v)));
            return SiteCount >= FewestSitesForSlope && farthest <= Math.Pow(FarthestCorner, 2) * ((east * north) - (mixed * mixed / 4));
        }
    }

    /// <summary>The azimuth of the longer principal axis of some planar sites, and their sd across it over that along it.</summary>
    public static (double Azimuth, double Ratio) Shape(Sites sites)
    {
        (double east, double north, double mixed) = Spread(sites.X.ToArray(), sites.Y.ToArray());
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

    /// <summary>The variances of two coordinates, and twice their covariance.</summary>
    private static (double East, double North, double Mixed) Spread(double[] x, double[] y)
    {
        (double east, double north) = (DataScales.VarianceOf(x, null), DataScales.VarianceOf(y, null));
        return (east, north, DataScales.VarianceOf([.. x.Zip(y, (a, b) => a + b)], null) - east - north);
    }

    private (double Side, double Dimension) FindCell()
    {
        int[] passes = Passes!.Of(_sites);
        double Filled(double side)
        {
            double[] counts = Pool.InCells(_places, side, passes).Counts;
            return Quantiles.Weighted(counts, Array.ConvertAll(counts, Stretches.Say), 0.75);
        }

        // The rows of a cell fall no faster than the square of its side, so these steps never pass the side that is sought.
        double side = Width / FewestCellsAcross, filled = Filled(side);
        for (int step = 0; step < 12 && filled > 1.1 * Stretches.FullCount; step++)
        {
            filled = Filled(side *= Math.Sqrt(Stretches.FullCount / filled));
        }

        return (side, Math.Log2(Filled(2 * side) / filled));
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
