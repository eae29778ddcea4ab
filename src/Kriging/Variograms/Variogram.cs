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

    /// <summary>Counts the pairs of some observations.</summary>
    /// <exception cref="InputException">The options make no sense for these observations.</exception>
    public static Variogram Compute(Observations observations, VariogramOptions? options = null, Execution? execution = null) =>
        Compute(observations, options ?? new VariogramOptions(), 2e9, execution ?? Execution.Default);

    /// <summary>The same, sampling once there are more than <paramref name="mostPairs"/> pairs to look at.</summary>
    internal static Variogram Compute(Observations observations, VariogramOptions options, double mostPairs, Execution execution)
    {
        SpatialModel? model = options.Model is null ? null : Coregionalization.Alone(options.Model);
        observations = observations.WithSecondary([]);
        StandardizedData? data = model is null ? null : new StandardizedData(model, observations);
        Sites sites = data?.Sites ?? observations.Sites.To(new ModelSpec { Metric = options.Metric }.MeasuringSystem(observations.Sites));

        // Lags stay on the observations' axis.
        double toModel = model is null ? 1 : observations.Sites.TimeAxis.UnitOn(model.TimeAxis) ?? 1;
        sites = new Sites(sites.X, sites.Y, sites.Crs) { Z = sites.Z, Time = observations.Sites.Time, TimeAxis = observations.Sites.TimeAxis };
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
        if (!(cutoff > 0 && width > 0 && timeCutoff > 0 && classes.TimeWidth > 0 && options.Directions >= 1 && classes.Count <= MostClasses))
        {
            throw new InputException(
                $"The variogram's cutoffs and widths must be positive, and give at most {Words.Count(MostClasses)} classes.");
        }

        if (!sites.HasTime && double.IsFinite(timeCutoff))
        {
            throw new InputException($"Classes of time lag need a time column. Name it with `Time`.");
        }

        int lagBands = data is { Space.UsesTime: true } && classes.Count <= MostClasses / 20 ? 48 : 1;
        int heightBands = data is not null && sites.HasZ && classes.Count * lagBands <= MostClasses / 5 ? PairCounter.HeightBands : 1;
        double[] values = data is null ? observations.Values.ToArray() : Residuals(data);
        var counter = new PairCounter(sites, values, classes, (lagBands, heightBands), execution);
        (PairSums[][] parts, double share) = counter.Count(mostPairs, execution);
        double errors = data is null ? 0 : (data.Noise.Average() * model!.Variance) - model.Nugget;
        List<VariogramClass> result = [];
        for (int index = 0; index < classes.Count; index++)
        {
            PairSums[] sums =
                [.. Enumerable.Range(index * counter.Bands, counter.Bands).Select(band => Total(parts, band)).Where(part => part.Pairs > 0)];
            long pairs = sums.Sum(part => part.Pairs);
            if (pairs > 0)
            {
                double? azimuth = classes.Azimuth(index);
                double? expected = model is null ? null : errors + (sums.Sum(part => Expected(model, part, azimuth, toModel)) / pairs);
                double Mean(Func<PairSums, double> total) => sums.Sum(total) / pairs;
                (double distance, double gamma, double lag) =
                    (Mean(part => part.Distance), Mean(part => part.Squares) / 2, Mean(part => part.Lag));
                result.Add(new VariogramClass(pairs, distance, gamma, azimuth, lag, expected) { Dip = classes.Dip(index) });
            }
        }

        return new Variogram(result, share, sites.Crs);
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

    private static double[] Residuals(StandardizedData data)
    {
        double[][] columns = data.Basis.Columns(data.Sites);
        double[] coefficients = new TrendEstimate(TrendEstimate.Gram([.. columns, data.Values])).Coefficients;
        return [.. data.Values.Select((value, row) => data.Unit * (value - Solution.Along(coefficients, columns, row)))];
    }
}
