using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>An empirical variogram by Matheron's estimator, in memory linear in the rows.</summary>
public sealed class Variogram
{
    private const int MostClasses = 100_000;

    private Variogram(IReadOnlyList<VariogramClass> classes, double share, CoordinateSystem crs) =>
        (Classes, Share, Crs) = (classes, share, crs);

    /// <summary>The classes that hold pairs, by lag, then direction, then distance.</summary>
    public IReadOnlyList<VariogramClass> Classes { get; }

    /// <summary>The share of the pairs that were counted: 1, or less where there are billions and an even sample is taken.</summary>
    public double Share { get; }

    /// <summary>The system that distances are measured in; a geographic one means chords in metres.</summary>
    public CoordinateSystem Crs { get; }

    /// <summary>The names of the two variables. They are the same unless this is a cross-variogram.</summary>
    public (string First, string Second) Variables { get; private init; }

    /// <summary>
    /// True for two variables that are not measured together. A class then holds half the mean squared difference between one variable
    /// at one site and the other at the other, each in its own sds. Otherwise it holds half the mean product of their differences.
    /// </summary>
    public bool IsPseudo { get; private init; }

    /// <summary>
    /// For each of the <see cref="Observations.Secondary"/> variables: its cross-variogram with each one before it, then its own.
    /// </summary>
    public IReadOnlyList<Variogram> Secondary { get; private init; } = [];

    /// <summary>Counts the pairs of some observations.</summary>
    /// <exception cref="InputException">The options make no sense for these observations.</exception>
    public static Variogram Compute(Observations observations, VariogramOptions? options = null, Execution? execution = null) =>
        Compute(observations, options ?? new VariogramOptions(), 2e9, execution ?? Execution.Default);

    /// <summary>The same, sampling once there are more than <paramref name="mostPairs"/> pairs to look at.</summary>
    internal static Variogram Compute(Observations observations, VariogramOptions options, double mostPairs, Execution execution)
    {
        PairedRows[] variables = PairedRows.OfEach(observations, options);
        PairClasses classes = ClassesOf(variables[0].Sites, options);
        IEnumerable<Observations> named = options.Model is null
            ? observations.Secondary.Prepend(observations)
            : RowGroups.Variables(options.Model, observations);
        string[] names = [.. named.Select(variable => variable.Name)];
        Variogram Of(int a, int b, IReadOnlyList<Variogram> others)
        {
            PairedRows rows = a == b ? variables[a] : PairedRows.Cross(variables, a, b, options.Model);
            (List<VariogramClass> counted, double share) = Count(rows, classes, mostPairs, execution);
            return new Variogram(counted, share, rows.Sites.Crs)
            {
                Variables = (names[a], names[b]),
                IsPseudo = rows.Split > 0,
                Secondary = others,
            };
        }

        return Of(0, 0, [..
            from b in Enumerable.Range(1, variables.Length - 1)
            from a in Enumerable.Range(0, b + 1)
            select Of(a, b, [])]);
    }

    private static PairClasses ClassesOf(Sites sites, VariogramOptions options)
    {
        PointSet points = PairCounter.Place(sites);
        double extent = Math.Sqrt(Enumerable.Range(0, points.Dimension).Sum(axis => Math.Pow(DataScales.Span(points.Axis(axis)), 2)));
        double cutoff = options.Cutoff ?? (extent > 0 ? extent / 3 : 1), width = options.Width ?? cutoff / 15;
        double timeCutoff = options.TimeCutoff ?? 10 * options.TimeWidth ?? double.PositiveInfinity;
        if (options.Vertical && !sites.HasZ)
        {
            throw new InputException($"`Vertical` needs observations with a height. Name its column with `Z`.");
        }

        // An upright pair has no azimuth, so sectors of direction always come with the vertical.
        bool vertical = sites.HasZ && (options.Vertical || options.Directions > 1);
        var classes = new PairClasses(cutoff, width, options.Directions, vertical, timeCutoff, options.TimeWidth ?? timeCutoff);
        if (
            !(
                cutoff > 0
                    && width > 0
                    && timeCutoff > 0
                    && classes.TimeWidth > 0
                    && options.Directions >= 1
                    && classes.Count <= MostClasses))
        {
            throw new InputException(
                $"The variogram's cutoffs and widths must be positive, and give at most {Words.Count(MostClasses)} classes.");
        }

        if (!sites.HasTime && double.IsFinite(timeCutoff))
        {
            throw new InputException($"Classes of time lag need a time column. Name it with `Time`.");
        }

        return classes;
    }

    private static (List<VariogramClass> Classes, double Share) Count(
        PairedRows rows,
        PairClasses classes,
        double mostPairs,
        Execution execution)
    {
        if (rows.Sites.Count == 0)
        {
            return ([], 1);
        }

        // Lags stay on the observations' axis.
        (Sites sites, SpatialModel? model) = (rows.Sites, rows.Model);
        double toModel = model is null ? 1 : sites.TimeAxis.UnitOn(model.TimeAxis) ?? 1;
        int lagBands = model is not null && new ModelSpace(model).UsesTime && classes.Count <= MostClasses / 20 ? 48 : 1;
        int heightBands = model is not null && sites.HasZ && classes.Count * lagBands <= MostClasses / 5 ? PairCounter.HeightBands : 1;
        var counter = new PairCounter(rows, classes, (lagBands, heightBands), execution);
        (PairSums[][] parts, double share) = counter.Count(mostPairs, execution);
        List<VariogramClass> result = [];
        for (int index = 0; index < classes.Count; index++)
        {
            PairSums[] sums =
                [
                    .. Enumerable.Range(index * counter.Bands, counter.Bands)
                        .Select(band => Total(parts, band))
                        .Where(part => part.Pairs > 0),
                ];
            long pairs = sums.Sum(part => part.Pairs);
            if (pairs > 0)
            {
                double? azimuth = classes.Azimuth(index);
                double? expected = model is null
                    ? null
                    : rows.Constant + (sums.Sum(part => Expected(model, part, azimuth, toModel)) / pairs);
                double Mean(Func<PairSums, double> total) => sums.Sum(total) / pairs;
                (double distance, double gamma, double lag) =
                    (Mean(part => part.Distance), Mean(part => part.Squares) / 2, Mean(part => part.Lag));
                result.Add(new VariogramClass(pairs, distance, gamma, azimuth, lag, expected) { Dip = classes.Dip(index) });
            }
        }

        return (result, share);
    }

    /// <summary>What a model expects of some pairs, times their number. They have about the same distance, height and lag.</summary>
    private static double Expected(SpatialModel model, PairSums sums, double? azimuth, double toModel)
    {
        (double distance, double height) = (sums.Distance / sums.Pairs, sums.Height / sums.Pairs);
        double level = Math.Sqrt(Math.Max(0, (distance * distance) - (height * height)));
        return sums.Pairs * model.UncheckedSemivariance(level, azimuth, toModel * sums.Lag / sums.Pairs, height);
    }

    private static PairSums Total(PairSums[][] parts, int index)
    {
        PairSums total = default;
        foreach (PairSums[] part in parts)
        {
            total.Pairs += part[index].Pairs;
            total.Distance += part[index].Distance;
            total.Squares += part[index].Squares;
            total.Lag += part[index].Lag;
            total.Height += part[index].Height;
        }

        return total;
    }
}
