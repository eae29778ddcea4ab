using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The stretches of some soundings, with the level and the scatter of each on the model's Gaussian scale.</summary>
internal sealed class Stretches
{
    /// <summary>A cell is full with this many soundings. They give its scatter to about 15%.</summary>
    public const int FullCount = 84;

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

    private readonly Observations _soundings;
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
        (_soundings, _transform) = (observations, model.Transform.Censors ? model.Transform : model.Transform with { Floor = null });
        int[] passes = new Overpasses(sites, model.OverpassGap).Of(sites);
        Cells = WithCensoredRowsApart(Pool.InCells(space.Embed(sites), length, passes, Pool.Number(observations.Sources)));
        (_values, _errors) = _transform.Forward(observations);
        _means = Cells.Average(_values);
        (Variances, Centers) = (Cells.Scatter(_values, _means), Cells.Centroids(sites));
        _surroundings = new(() => Surroundings(space.Embed(Centers), passes.Take(Cells.Firsts), length));
    }

    public Pool Cells { get; }

    /// <summary>The mean squares about the stretches' means.</summary>
    public double[] Variances { get; }

    public Sites Centers { get; }

    private double[] Counts => Cells.Counts;

    /// <summary>A model's stretches of some observations; null if it kriges them one by one.</summary>
    public static Stretches? Of(SpatialModel model, Observations observations) =>
        model.Averaging is { } averaging && observations.Count > 0 ? new Stretches(model, observations, averaging.Length) : null;

    /// <summary>What a model kriges: the observations, or their stretches.</summary>
    public static Observations RowsOf(SpatialModel model, Observations observations) =>
        Of(model, observations)?.AsObservations(model.Averaging!) ?? observations;

    /// <summary>
    /// A cell's say in what is usual. It grows with its soundings only until it is full, so a dense scan cannot set the norm.
    /// </summary>
    public static double Say(double count) => Math.Min(count, FullCount);

    /// <summary>The variance of the soundings in the smoother stretches, and the count about the fuller ones.</summary>
    public CleanStretch FindClean() => new(
        Quantiles.Weighted(
            [.. Variances.Zip(Counts, (variance, count) => variance * count / Math.Max(1, count - 1))],
            [.. Counts.Select(count => Say(count) - 1)],
            SmoothShare),
        Quantiles.Weighted([.. _surroundings.Value.Select(around => around.Count)], Array.ConvertAll(Counts, Say), FullShare));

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
        if (_transform.Counts is { } counts)
        {
            // Counts add up, and their errors follow from their sums.
            double[] sizes = Cells.Sum([.. _values.Select((_, row) => _soundings.SizeAt(row))]);
            return new Observations(Centers, Cells.Sum(_soundings.Values.Span))
            {
                Exposures = counts == Likelihood.Poisson ? sizes : null,
                Trials = counts == Likelihood.Binomial ? sizes : null,
                Sources = _soundings.Subset(Cells.Firsts).Sources,
                Secondary = _soundings.Secondary,
            };
        }

        double[] ownErrors = Cells.Average(_errors), spoilage = averaging.Clean is { } clean ? Spoilage(clean) : [];
        double Variance(int i) => averaging.Clean is null
            ? Variances[i] + ((ownErrors[i] + averaging.Scarcity) / Counts[i])
            : spoilage[i] / Counts[i];

        // A rough stretch has wild soundings, which its median ignores. In a smooth one the mean is the more exact.
        double[] medians = averaging.Clean is null ? [] : Medians();
        double[] values = _transform.Period is { } period
            ? Angles.Average(_soundings.Values.ToArray(), period, column => Cells.Average(column))
            : [.. _means.Select((mean, i) => Counts[i] == 1
                ? _soundings.Values.Span[Cells.Firsts[i]]
                : _transform.Back(Variances[i] > RoughRatio * averaging.Clean?.Variance ? medians[i] : mean))];
        double Error(double value, int i) =>
            Math.Sqrt(Variance(i)) / _transform.Derivative(value) is > 0 and < 1e150 and double error ? error : 0;
        return Cells.AsRows(_soundings, Centers, values, [.. values.Select(Error)]);
    }

    /// <summary>
    /// The variance within the usual stretch over the jitter from one sounding to the next. It is 1 for pure noise, which pooling does not
    /// miss.
    /// </summary>
    public double Detail()
    {
        double Jitter(int[] rows) => rows.Zip(rows.Skip(1), (a, b) => Math.Pow(_values[a] - _values[b], 2)).Sum() / 2;
        double[] ratios =
            [.. Cells.Members().Select((rows, i) => Jitter(rows) is > 0 and double sum ? Variances[i] * rows.Length / sum : 1)];
        return Quantiles.Weighted(ratios, Array.ConvertAll(Counts, Say), 0.5);
    }

    public double[] Medians() => Cells.Medians(_values);

    /// <summary>
    /// A limit cannot be averaged, and the readings beside it would be biased without it. So all the rows of its cell stay single.
    /// </summary>
    private Pool WithCensoredRowsApart(Pool cells)
    {
        (double low, double high) = _transform.ReadableRange(_soundings);
        double[] censored = cells.Sum([.. _soundings.Values.ToArray().Select(
            (value, row) => value <= low || value >= high || _soundings.IsCensored(row) ? 1 : 0)]);
        return censored.Sum() == 0
            ? cells
            : new Pool(Pool.Number([.. cells.Labels.Select((cell, row) => censored[cell] > 0 ? ~row : cell)])!);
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
