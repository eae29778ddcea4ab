using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Soundings that lie densely along narrow tracks: their scales, and whether stretches of them should stand in for them.</summary>
/// <param name="Length">A length of track that holds some dozens of soundings.</param>
/// <param name="Crossing">The time that the instrument takes to cover it.</param>
/// <param name="Scatter">The variance among neighbouring soundings where they are clean, on the Gaussian scale.</param>
/// <param name="Spread">
/// The variance among the levels of the stretches, from the median sounding's deviation, which spoilt ones hardly move.
/// </param>
/// <param name="Averaging">Null where the soundings are clean and show detail that stretches would blur.</param>
/// <param name="IsSpoilt">True if some stretches are far rougher than others, which a stationary field does not explain.</param>
internal sealed record Tracks(double Length, double Crossing, double Scatter, double Spread, TrackAveraging? Averaging, bool IsSpoilt)
{
    /// <summary>A stretch is as long as the way over which this many soundings are taken where the track is full.</summary>
    private const int FullCount = 84;

    /// <summary>That way is measured over fewer of them, because cloud breaks up longer runs.</summary>
    private const int Lag = 24;

    /// <summary>The extent holds at least this many stretches.</summary>
    private const int FewestAcross = 8;

    /// <summary>Cells twice as wide hold twice the soundings of a line, and four times those of an area.</summary>
    private const double NarrowGrowth = 2.9;

    /// <summary>
    /// The fewest soundings in a stretch that say something of its roughness, and the fewest such stretches that could show detail.
    /// </summary>
    private const int Filled = 6, FewestFilled = 16;

    /// <summary>The jitter of the roughest tenth of the soundings over that of the smoother third. Gaussian noise gives about 2.</summary>
    private const double SpoiltRatio = 2.4;

    /// <summary>
    /// With this much detail the field outweighs the noise from one sounding to the next, and a rough stretch is a steep one.
    /// </summary>
    private const double SignalDetail = 4;

    /// <summary>
    /// The most that the variance within a stretch may be over that between successive soundings. More than that is detail which an
    /// average would blur. Spoilt data must be averaged to be judged at all, so they give up more.
    /// </summary>
    private const double CleanDetail = 1.15, SpoiltDetail = 2;

    /// <summary>Clean soundings are averaged only to save time, so their stretches are halved until there are this many.</summary>
    private const int AffordableStretches = 300;

    /// <summary>
    /// The error variance of a stretch times its count, over the scatter: 1 if errors are independent, and far more if they are not.
    /// </summary>
    private const double CleanScarcity = 1.3, SpoiltScarcity = 15;

    /// <summary>Null if the rows fill an area or are too thin, unless a length is given.</summary>
    /// <param name="rows">In order of time.</param>
    /// <param name="plain">Gives the space and the transform.</param>
    /// <param name="given">The length of a stretch, zero for no averaging, or null to choose.</param>
    /// <param name="width">The rows' extent.</param>
    public static Tracks? Find(Observations rows, SpatialModel plain, double? given, double width)
    {
        PointSet places = ModelSpace.Horizontally(rows.Sites);
        double full = WayOverLag(places) * FullCount / Lag, natural = given > 0 ? given.Value : Math.Min(full, width / FewestAcross);
        if (given is not > 0 && !IsNarrow(places, new Overpasses(rows.Sites, plain.OverpassGap).Of(rows.Sites), natural))
        {
            return null;
        }

        double[] values = plain.Transform.Forward(rows).Values;
        var stretches = new Stretches(plain, rows, natural);
        (double crossing, CleanStretch clean) = (CrossingTime(stretches, rows.Sites.Time.ToArray()), stretches.FindClean());
        if (!(clean.Variance > 0 && crossing > 0))
        {
            return null;
        }

        (double length, double detail) = (natural, Detail(stretches, values));
        bool spoilt = detail < SignalDetail && VariesInRoughness(stretches, values);
        double allowed = spoilt ? SpoiltDetail : CleanDetail;
        bool IsTooLong() => detail > allowed || (!spoilt && stretches.Counts.Length < AffordableStretches);
        while (given is not > 0 && IsTooLong() && Typical(stretches.Labels) >= 2 * Filled)
        {
            stretches = new Stretches(plain, rows, length /= 2);
            (detail, clean) = (Detail(stretches, values), stretches.FindClean());
        }

        bool average = given is null ? spoilt || detail <= allowed : given > 0;

        // Under heavy cloud not even the best stretches are full.
        // A full track has about two stretches' soundings within a length of a point.
        clean = spoilt && full > 0 ? clean with { Count = Math.Max(clean.Count, 2 * FullCount * length / full) } : clean;
        var averaging = new TrackAveraging(length, (spoilt ? SpoiltScarcity : CleanScarcity) * clean.Variance, 0) { Clean = clean };
        double scatter = clean.Variance / (average ? 1 : detail);
        if (scatter > 0)
        {
            return new(natural, crossing, scatter, SpreadOfLevels(stretches), average ? averaging : null, spoilt);
        }

        return null;
    }

    private static double SpreadOfLevels(Stretches stretches)
    {
        (double[] levels, double[] weights) = (stretches.Medians(), stretches.Counts);
        double middle = Quantiles.Weighted(levels, weights, 0.5);
        double[] squares = Array.ConvertAll(levels, level => (level - middle) * (level - middle));
        return Quantiles.Weighted(squares, weights, 0.5) / Quantiles.MedianOfSquaredNormal;
    }

    private static double WayOverLag(PointSet places)
    {
        double SquaredWay(int row) => PointSet.SquaredDistance(places[row], places[row + Lag]);
        return places.Count <= Lag ? 0 : Math.Sqrt(Quantiles.Of(Guard.EvenSample(places.Count - Lag, 2000).Select(SquaredWay), 0.25));
    }

    private static bool IsNarrow(PointSet places, int[] passes, double length)
    {
        double InCell(double side) => Typical(Stretches.Cut(places, passes, side).Labels);
        return length > 0 && InCell(length) is >= Filled and <= 3 * FullCount and double count && InCell(2 * length) < NarrowGrowth * count;
    }

    /// <summary>The size of the average row's group.</summary>
    private static double Typical(int[] labels) =>
        labels.CountBy(label => label).Sum(group => (double)group.Value * group.Value) / labels.Length;

    private static double CrossingTime(Stretches stretches, double[] times)
    {
        (double[] first, double[] spans) = (Arrays.Filled(stretches.Counts.Length, double.NaN), new double[stretches.Counts.Length]);
        foreach ((int row, int stretch) in stretches.Labels.Index())
        {
            first[stretch] = double.IsNaN(first[stretch]) ? times[row] : first[stretch];
            spans[stretch] = times[row] - first[stretch];
        }

        return Quantiles.Weighted(spans, stretches.Counts, 0.75);
    }

    /// <summary>Too few filled stretches count as rough too, since they cannot show that they are clean.</summary>
    private static bool VariesInRoughness(Stretches stretches, double[] values)
    {
        double[] jitters = Jitters(stretches, values);
        double[] weights = Array.ConvertAll(stretches.Counts, count => count >= Filled ? count : 0);
        return weights.Count(weight => weight > 0) < FewestFilled
            || Quantiles.Weighted(jitters, weights, 0.9) > SpoiltRatio * Quantiles.Weighted(jitters, weights, 0.3);
    }

    /// <summary>The variance within the median stretch over its jitter. It is 1 for pure noise.</summary>
    private static double Detail(Stretches stretches, double[] values) => Quantiles.Of(
        Jitters(stretches, values).Index().Where(stretch => stretches.Counts[stretch.Index] >= Filled && stretch.Item > 0)
            .Select(stretch => stretches.Variances[stretch.Index] / stretch.Item).DefaultIfEmpty(1),
        0.5);

    /// <summary>
    /// Half the squared differences of a stretch's successive soundings, over its count: its variance, were there no field.
    /// </summary>
    private static double[] Jitters(Stretches stretches, double[] values)
    {
        (double[] jitters, double[] last) = (new double[stretches.Counts.Length], Arrays.Filled(stretches.Counts.Length, double.NaN));
        foreach ((int row, int stretch) in stretches.Labels.Index())
        {
            jitters[stretch] += double.IsNaN(last[stretch]) ? 0 : Math.Pow(values[row] - last[stretch], 2) / 2 / stretches.Counts[stretch];
            last[stretch] = values[row];
        }

        return jitters;
    }
}
