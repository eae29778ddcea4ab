using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>How many points stand for each mean: side × side over a block or a region, at each of so many instants of a period.</summary>
/// <param name="Side">1 for targets that have no area.</param>
/// <param name="Instants">1 for targets that have no period.</param>
/// <param name="Axes">3 for blocks that have a height, with as many points along it.</param>
internal readonly record struct Resolution(int Side, int Instants, int Axes = 2)
{
    public double Points => Math.Pow(Side, Axes) * Instants;
}

/// <summary>An axis of a mean: space or time.</summary>
internal enum MeanAxis
{
    /// <summary>The targets are not averaged along it.</summary>
    None,

    /// <summary>The user has set its points. They are only judged.</summary>
    Given,

    /// <summary>Its points are to be chosen.</summary>
    Free,
}

/// <summary>What too few points along one axis do to some means, in the root mean square over them.</summary>
/// <param name="Mean">The error of the means, in posterior sds.</param>
/// <param name="Sd">The relative error of the sds.</param>
/// <param name="OfSpread">The error of the means, as a share of the values' own sd.</param>
internal readonly record struct QuadratureError(double Mean, double Sd, double OfSpread)
{
    /// <summary>The errors as a multiple of those aimed at, which leave room for the sparse method's own.</summary>
    public double Excess => Math.Max(Mean / 0.04, Sd / 0.04);

    /// <summary>True if a user should be told.</summary>
    public bool IsLarge => Excess > 2.5;

    /// <summary>
    /// True if the result is wrong. Beside the tiny sd of nearly exact data, an error in the third digit is large but harmless.
    /// </summary>
    public bool IsGross => IsLarge && (Sd > 0.1 || OfSpread > 0.005);
}

/// <summary>
/// Chooses the points of means over blocks, regions and periods by trial. How many are needed depends on the ranges, the season, the
/// spacing of the data and their noise, since the error counts against a posterior sd that many data make small. So a few of the targets
/// are kriged with ever more points, until more change nothing.
/// </summary>
/// <param name="space">How the targets are averaged over space.</param>
/// <param name="time">How they are averaged over time.</param>
/// <param name="sample">Gives so many of the targets, or all if there are fewer, at a resolution.</param>
/// <param name="krige">Gives the moments of targets.</param>
/// <param name="spread">The sd of the observed values, on the scale of those moments.</param>
internal sealed class Quadrature(
    MeanAxis space, MeanAxis time, Func<int, Resolution, Support> sample, Func<Support, Moments> krige, double spread = 0)
{
    /// <summary>The side with which blocks and regions start. A region's edge takes more points to follow.</summary>
    public const int FirstBlockSide = 4, FirstRegionSide = 10;

    /// <summary>The instants with which a period starts, and those with which it starts in a job that they leave quick.</summary>
    private const int FirstInstants = 4, AmpleInstants = 16;

    /// <summary>
    /// The points of a whole job that takes about a minute. Once each mean has <see cref="AlwaysAfforded"/>, a job is refined beyond it
    /// only while its errors are gross, and then up to <see cref="Overrun"/> times as far.
    /// </summary>
    private const double LongJob = 6e6, AlwaysAfforded = 64, Overrun = 10;

    /// <summary>
    /// The points of a job that takes a second or so. If its first points were too few, it takes the finer ones of the last trial.
    /// </summary>
    private const double QuickJob = 5e4;

    /// <summary>The most points of one mean, and of a trial that has more than one.</summary>
    private const double MostEach = 250_000, TrialPoints = 150_000;

    private const int MostTried = 16;

    private const double SecondsPerYear = 365.25 * 86400;

    /// <summary>Not 2, whose points would keep in step with daily data or a yearly cycle whenever the coarser ones did.</summary>
    private const double Growth = 1.5;

    /// <summary>The excess of an sd falls with about the square of the spacing, so one step shows only 1 − 1/1.5² of it.</summary>
    private const double WholeSdError = 1.8;

    /// <summary>The instants to start from. Fewer than four in each cycle of a season could miss it in every trial.</summary>
    public static int FirstInstantsOf(SpatialModel model, double duration, TimeAxis axis, bool hasChangingCovariate = false)
    {
        double cycles = model.Trend.Harmonics * duration * (axis.SecondsPerUnit ?? 0) / SecondsPerYear;
        return model.NeedsTime || hasChangingCovariate ? (int)Math.Clamp(Math.Ceiling(4 * cycles), FirstInstants, MostEach) : 1;
    }

    /// <summary>The resolution for a job of so many means, and the errors that it leaves along each axis.</summary>
    public (Resolution Resolution, QuadratureError InSpace, QuadratureError InTime) Choose(Resolution first, double means)
    {
        int afforded = (int)Math.Min(AmpleInstants, QuickJob * first.Instants / first.Points / means);
        first = time == MeanAxis.Free ? first with { Instants = Math.Max(first.Instants, afforded) } : first;
        Resolution current = first;
        double most = Math.Clamp(LongJob / means, AlwaysAfforded, MostEach);
        bool IsWorth(QuadratureError error, Resolution finer) =>
            error.Excess > 1 && finer.Points <= (error.IsGross ? Math.Min(Overrun * most, MostEach) : most);
        while (current.Points <= MostEach)
        {
            Resolution inSpace = space == MeanAxis.None ? current : current with { Side = Grow(current.Side) };
            Resolution inTime = time == MeanAxis.None ? current : current with { Instants = Grow(current.Instants) };
            (QuadratureError ofSpace, QuadratureError ofTime) = Compare(current, inSpace, inTime);
            bool growSpace = space == MeanAxis.Free && IsWorth(ofSpace, inSpace);
            bool growTime = time == MeanAxis.Free && IsWorth(ofTime, inTime);
            if (!growSpace && !growTime)
            {
                var finer = new Resolution(
                    (space == MeanAxis.Free ? inSpace : current).Side, (time == MeanAxis.Free ? inTime : current).Instants, current.Axes);
                return (current != first && finer.Points * means <= QuickJob ? finer : current, ofSpace, ofTime);
            }

            current = growSpace && !(growTime && ofTime.Excess > ofSpace.Excess) ? inSpace : inTime;
        }

        return (current, default, default);
    }

    private static int Grow(int count) => (int)Math.Ceiling(Growth * count);

    /// <summary>All three are kriged in one call, so that they share the sparse method's error and differ by their points alone.</summary>
    private (QuadratureError InSpace, QuadratureError InTime) Compare(Resolution current, Resolution inSpace, Resolution inTime)
    {
        Resolution[] tried = [.. new[] { current, inSpace, inTime }.Distinct()];
        int wanted = (int)Math.Clamp(TrialPoints / tried.Sum(resolution => resolution.Points), 1, MostTried);
        (double[] means, double[] variances) = krige(Support.Join([.. tried.Select(resolution => sample(wanted, resolution))]));
        int count = means.Length / tried.Length;
        QuadratureError Against(Resolution finer)
        {
            int first = count * Array.IndexOf(tried, finer);
            double Typical(Func<int, double> error) =>
                Math.Sqrt(Enumerable.Range(0, count).Average(i => variances[first + i] > 0 ? Math.Pow(error(i), 2) : 0));
            return new QuadratureError(
                Typical(i => (means[i] - means[first + i]) / Math.Sqrt(variances[first + i])),
                WholeSdError * Typical(i => Math.Sqrt(variances[i] / variances[first + i]) - 1),
                Typical(i => means[i] - means[first + i]) / spread);
        }

        return (Against(inSpace), Against(inTime));
    }
}
