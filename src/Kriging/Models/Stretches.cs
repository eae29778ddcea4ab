using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The stretches of some soundings, with the level and the scatter of each on the model's Gaussian scale.</summary>
internal sealed class Stretches
{
    /// <summary>
    /// The error variance that spoilage adds to a stretch, in units of <see cref="TrackAveraging.Scarcity"/>, is
    /// <c>RoughWeight · (roughness − 1)^RoughPower + SparseWeight · (sparseness − 1)²</c>, where both are ratios to a clean stretch's.
    /// It is steep because spoilt neighbours share their bias, and so must not outvote a clean stretch together. The numbers minimise
    /// the error of 74 real months of unfiltered soundings; their common factor is fitted to the data in hand.
    /// </summary>
    private const double RoughWeight = 0.1, RoughPower = 2.7, SparseWeight = 0.05;

    /// <summary>
    /// A stretch's roughness starts from this many soundings' worth of a clean one's, so that one or two soundings prove nothing.
    /// </summary>
    private const double PriorDegrees = 2;

    /// <summary>Soundings at these quantiles of roughness and of density count as clean. Most of a cloudy month can be spoilt.</summary>
    private const double SmoothShare = 0.3, FullShare = 0.75;

    /// <summary>A step to the next stretch counts as roughness by this share. The field's own slope makes small steps too.</summary>
    private const double StepShare = 0.2;

    private const double RoughRatio = 1.5;

    /// <summary>A line passes through about this many cells that lie within one length of each other, with room to spare.</summary>
    private const int MostNeighbors = 6;

    private readonly ValueTransform _transform;
    private readonly double[] _values, _errors, _means;
    private readonly Lazy<(double Squares, double Degrees, double Count)[]> _surroundings;

    /// <param name="model">Gives the space, the transform and the overpasses' gap.</param>
    /// <param name="observations">The soundings.</param>
    /// <param name="length">The side of a cell.</param>
    public Stretches(SpatialModel model, Observations observations, double length)
    {
        var space = new ModelSpace(model.Crs, false, false, model.TimeAxis) { UsesTime = true };
        Sites sites = space.Adopt(observations.Sites);
        DistinctPoints cells = Cut(space.Embed(sites), new Overpasses(sites, model.OverpassGap).Of(sites), length);
        (Labels, Counts, _transform) = (cells.Labels, new double[cells.Points.Count], model.Transform with { Floor = null });
        Array.ForEach(Labels, label => Counts[label]++);

        (_values, _errors) = _transform.Forward(observations);
        _means = Average(_values);
        Variances = Average([.. _values.Select((value, row) => Math.Pow(value - _means[Labels[row]], 2))]);
        Centers = space.Centroids(sites, Average);
        _surroundings = new(() => Surroundings(space.Embed(Centers), cells.Batches!, length));
    }

    /// <summary>The stretch of each sounding.</summary>
    public int[] Labels { get; }

    public double[] Counts { get; }

    /// <summary>The mean squares about the stretches' means.</summary>
    public double[] Variances { get; }

    public Sites Centers { get; }

    /// <summary>The cells of each pass.</summary>
    public static DistinctPoints Cut(PointSet points, int[] passes, double length) =>
        new(PointSet.Wrap(Array.ConvertAll(points.Coordinates, coordinate => Math.Floor(coordinate / length)), points.Dimension), passes);

    /// <summary>A model's stretches of some observations; null if it kriges them one by one.</summary>
    public static Stretches? Of(SpatialModel model, Observations observations) =>
        model.Averaging is { } averaging && observations.Count > 0 ? new Stretches(model, observations, averaging.Length) : null;

    /// <summary>What a model kriges: the observations, or their stretches.</summary>
    public static Observations RowsOf(SpatialModel model, Observations observations) =>
        Of(model, observations)?.AsObservations(model.Averaging!) ?? observations;

    /// <summary>The variance of the soundings in the smoother stretches, and the count about the fuller ones.</summary>
    public CleanStretch FindClean() => new(
        Quantiles.Weighted(
            [.. Variances.Zip(Counts, (variance, count) => variance * count / Math.Max(1, count - 1))],
            [.. Counts.Select(count => count - 1)],
            SmoothShare),
        Quantiles.Weighted([.. _surroundings.Value.Select(around => around.Count)], Counts, FullShare));

    /// <summary>
    /// For each stretch, its error variance over that of a clean one with as many soundings. It is near 1 where nothing is spoilt.
    /// </summary>
    public double[] Spoilage(CleanStretch clean) => [.. _surroundings.Value.Select((around, i) =>
    {
        double roughness = ((around.Squares / clean.Variance) + PriorDegrees) / (around.Degrees + PriorDegrees);
        double sparseness = clean.Count / around.Count;
        double added = (RoughWeight * Math.Pow(Math.Max(0, roughness - 1), RoughPower))
            + (SparseWeight * Math.Pow(Math.Max(0, sparseness - 1), 2));
        return roughness + (added * Counts[i]);
    })];

    /// <summary>
    /// The stretches as rows, with values and errors that the transform takes back to the Gaussian scale. See
    /// <see cref="SpatialModel.ErrorFactor"/>.
    /// </summary>
    public Observations AsObservations(TrackAveraging averaging)
    {
        double[] ownErrors = Average(_errors), spoilage = averaging.Clean is { } clean ? Spoilage(clean) : [];
        double Variance(int i) => averaging.Clean is null
            ? Variances[i] + ((ownErrors[i] + averaging.Scarcity) / Counts[i])
            : spoilage[i] / Counts[i];

        // A rough stretch has wild soundings, which its median ignores. In a smooth one the mean is the more exact.
        double[] medians = averaging.Clean is null ? [] : Medians();
        double[] values =
            [.. _means.Select((mean, i) => _transform.Back(Variances[i] > RoughRatio * averaging.Clean?.Variance ? medians[i] : mean))];
        return new Observations(Centers, values)
        {
            Errors = values.Select((value, i) => Math.Sqrt(Variance(i)) / _transform.Derivative(value)).ToArray(),
        };
    }

    public double[] Medians()
    {
        double[] sorted = [.. _values], medians = new double[Counts.Length];
        Array.Sort([.. Labels], sorted);
        for (int stretch = 0, start = 0; stretch < medians.Length; start += (int)Counts[stretch++])
        {
            Span<double> own = sorted.AsSpan(start, (int)Counts[stretch]);
            own.Sort();
            medians[stretch] = (own[(own.Length - 1) / 2] + own[own.Length / 2]) / 2;
        }

        return medians;
    }

    private double[] Average(ReadOnlySpan<double> values)
    {
        double[] means = new double[Counts.Length];
        for (int row = 0; row < values.Length; row++)
        {
            means[Labels[row]] += values[row] / Counts[Labels[row]];
        }

        return means;
    }

    /// <summary>
    /// Sums over the stretches of one pass that lie within a length of each.
    /// A cell may hold a mere sliver of the track, which alone says little.
    /// </summary>
    private (double Squares, double Degrees, double Count)[] Surroundings(PointSet centers, int[] passes, double length)
    {
        double[] times = Centers.Time.ToArray();
        int[] order = [.. Arrays.Indices(Counts.Length).OrderBy(stretch => times[stretch])];
        var sums = new (double Squares, double Degrees, double Count)[order.Length];
        for (int place = 0; place < order.Length; place++)
        {
            ref var sum = ref sums[order[place]];
            foreach (int other in order.AsSpan(Math.Max(0, place - MostNeighbors)..Math.Min(order.Length, place + MostNeighbors + 1)))
            {
                if (passes[other] == passes[order[place]]
                    && PointSet.SquaredDistance(centers[other], centers[order[place]]) <= length * length)
                {
                    double variance = Variances[other] + (StepShare * Math.Pow(_means[other] - _means[order[place]], 2));
                    sum = (sum.Squares + (variance * Counts[other]), sum.Degrees + Counts[other] - 1, sum.Count + Counts[other]);
                }
            }
        }

        return sums;
    }
}
