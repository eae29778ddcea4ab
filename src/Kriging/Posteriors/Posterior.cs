using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A model conditioned on observations. It is safe to share between threads. Targets may be in any coordinate system, and
/// need a time, a z and covariates if the model has them.
/// </summary>
public sealed class Posterior
{
    internal Posterior(SpatialModel model, Observations observations, KrigingOptions options, Execution execution)
        : this(observations, StandardizedData.Of(model, observations), options, null, execution)
    {
    }

    /// <summary>From rows that stand for the observations, with a trend that was estimated elsewhere if one is given.</summary>
    internal Posterior(Observations observations, StandardizedData data, KrigingOptions options, TrendEstimate? trend, Execution execution)
    {
        Observations = observations;
        List<string> warnings = [.. data.Warnings];
        if (observations.Count > 1 && !observations.Values.Span.ContainsAnyExcept(observations.Values.Span[0]))
        {
            warnings.Add($"Every value is {Words.Number(observations.Values.Span[0])}, so the map is constant.");
        }

        if (data.Model is { BoxCox: not null, Report: null } && data.Values.Length >= 10 && Simd.Dot(data.Values, data.Values) / data.Values.Length is < 1e-3 or > 1e3)
        {
            warnings.Add($"The model is far from the transformed values. {BoxCoxTransform.ScaleAdvice}");
        }

        data.Space.WarnOfDistortion(observations.Sites, warnings);
        (double[] noise, DownWeighted) = data.Model.OutlierLimit is { } limit ? Outliers.DownWeight(data, limit, execution) : (data.Noise, []);
        Central = new GaussianPosterior(data.WithNoise(noise), options, execution, trend);
        Warnings = [.. warnings, .. Notice.Messages(Central.Notices)];
    }

    /// <summary>The model.</summary>
    public SpatialModel Model => Data.Model;

    /// <summary>What a user should know before trusting the results.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The observations that got extra noise under <see cref="SpatialModel.OutlierLimit"/>, by index.</summary>
    public IReadOnlyList<int> DownWeighted { get; }

    internal Observations Observations { get; }

    /// <summary>The one Gaussian posterior that placement, tiles and the sampler work with.</summary>
    internal GaussianPosterior Central { get; }

    internal StandardizedData Data => Central.Data;

    /// <summary>The middle of the observations' span of time, on their own axis; null if they have no time.</summary>
    internal double? MiddleTime
    {
        get
        {
            (double first, double last) = Rows.Range(Observations.Sites.Time.Span);
            return Observations.Sites.HasTime ? (first + last) / 2 : null;
        }
    }

    private BoxCoxTransform Transform => new(Model.BoxCox);

    /// <summary>The field at some sites.</summary>
    public Prediction Predict(Sites sites, Execution? execution = null)
    {
        Prediction prediction = Describe(Central.Predict(sites, execution ?? Execution.Default));
        for (int i = 0; Model.BoxCox is not null && i < prediction.Count; i++)
        {
            BoxCoxTransform.RequireFinite(prediction.Mean.Span[i] + prediction.Sd.Span[i]);
        }

        return prediction;
    }

    /// <summary>Prepares for queries of one point at a time, whose cost hardly grows with the observations.</summary>
    public PointSampler CreateSampler(Execution? execution = null) => new(this, execution ?? Execution.Default);

    /// <summary>A map of the field at the centres of a grid's cells, with the bands <c>mean</c> and <c>sd</c>.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="time">The map's time on the observations' axis. The default is the middle of their span.</param>
    /// <param name="execution">Where to run.</param>
    public Raster Predict(Grid grid, double? time = null, Execution? execution = null)
    {
        time = Model.NeedsTime ? time ?? MiddleTime : null;
        TimeAxis axis = Observations.Sites.TimeAxis;
        Prediction prediction = Predict(time is null ? grid.Centers() : grid.Centers().AtTime(time.Value, axis), execution);
        RasterBand Band(string name, ReadOnlyMemory<double> values) =>
            new(name, Array.ConvertAll(values.ToArray(), value => (float)value)) { Unit = Observations.Unit, Time = time };
        return new Raster(grid, [Band("mean", prediction.Mean), Band("sd", prediction.Sd)]) { TimeAxis = axis };
    }

    /// <summary>
    /// Weighted sums of the field, such as the means of blocks, regions or periods. Their sds include the correlation
    /// between the points. Under a transform a part of the sd comes from realisations, and quantiles from a lognormal of that mean and sd.
    /// </summary>
    /// <param name="points">The points of all the sums, one sum after another.</param>
    /// <param name="starts">The index of each sum's first point, ascending from 0, then the number of points.</param>
    /// <param name="weights">The weight of each point. For a mean, those of a sum add up to 1.</param>
    /// <param name="execution">Where to run.</param>
    public Prediction PredictMeans(Sites points, int[] starts, double[] weights, Execution? execution = null)
    {
        if (weights.Length != points.Count || starts is not [0, ..] || starts[^1] != points.Count || starts.Zip(starts.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw new ArgumentException("There must be one weight for each point, and the starts must ascend from 0 to the number of points.", nameof(starts));
        }

        if (!Array.TrueForAll(weights, weight => double.IsFinite(weight) && (weight >= 0 || Model.BoxCox is null)))
        {
            throw new ArgumentException("The weights must be finite, and under a transform not negative. For a difference of transformed values, use Simulate.", nameof(weights));
        }

        execution ??= Execution.Default;
        var sums = new NodeSums([], starts, weights);

        // A mean of transformed-back values is not the transformed-back mean.
        TransformedSums? back = Model.BoxCox is null ? null : new(sums, Predict(points, execution), Transform);
        Moments[] kriged = Central.PredictSums(points, starts, back is null ? [weights] : [weights, back.LinearWeights], execution);
        double[] priors = Central.PriorVariancesOf(points, starts, weights, execution);
        double[] explained = [.. priors.Zip(kriged[0].Variances, (prior, variance) => prior > 0 ? Math.Clamp(1 - (variance / prior), 0, 1) : 0)];
        if (back is null)
        {
            return Describe(kriged[0], explained);
        }

        Func<int, int, double[][]> draw = Central.CreateDrawer(points, rough: true, execution);
        for (int done = 0, step = Math.Clamp(20_000_000 / Math.Max(1, points.Count), 1, TransformedSums.Draws); done < TransformedSums.Draws; done += step)
        {
            Array.ForEach(draw(Math.Min(step, TransformedSums.Draws - done), done), back.Add);
        }

        return back.Result(kriged[1].Variances, explained);
    }

    /// <summary>Realisations of the field, with the uncertainty of the trend: one array of values at the sites for each.</summary>
    public double[][] Simulate(Sites sites, int count, int seed, Execution? execution = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        execution ??= Execution.Default;
        double[][] draws = Central.CreateDrawer(sites, rough: false, execution)(count, seed);
        execution.For(count, (draw, _) => Transform.Back(draws[draw]));
        return draws;
    }

    /// <summary>The distribution of new observations: the field, their overpass's offset, and their noise.</summary>
    internal Prediction PredictObservations(Observations observations, Execution execution)
    {
        double[] errors = Transform.Forward(observations).ErrorVariances;
        Moments rows = Central.PredictRows(observations.Sites, execution);
        return Describe(rows with { Variances = [.. rows.Variances.Zip(errors, (variance, error) => variance + Model.SoundingNoise + error)] });
    }

    /// <summary>Takes over moments on the Gaussian scale.</summary>
    internal Prediction Describe(Moments moments, double[]? explained = null)
    {
        foreach (ref double variance in moments.Variances.AsSpan())
        {
            variance = Math.Sqrt(variance);
        }

        return new Prediction(moments.Means, moments.Variances, Model.Variance, Transform) { ExplainedShares = explained };
    }
}
