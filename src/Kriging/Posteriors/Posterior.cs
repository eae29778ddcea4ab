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
        (Observations, Data) = (observations, data);
        List<string> warnings = [.. Data.Warnings];
        if (observations.Count > 1 && !observations.Values.Span.ContainsAnyExcept(observations.Values.Span[0]))
        {
            warnings.Add($"Every value is {Words.Number(observations.Values.Span[0])}, so the map is constant.");
        }

        if (Model is { BoxCox: not null, Report: null } && Data.Values.Length >= 10 && Simd.Dot(Data.Values, Data.Values) / Data.Values.Length is < 1e-3 or > 1e3)
        {
            warnings.Add($"The model is far from the transformed values. {BoxCoxTransform.ScaleAdvice}");
        }

        Data.Space.WarnOfDistortion(observations.Sites, warnings);
        (double[] noise, int[] outliers) = Model.OutlierLimit is { } limit ? Outliers.DownWeight(Data, limit, execution) : (Data.Noise, []);
        DownWeighted = outliers;
        Conditioning = new Conditioning(Data, noise, options, warnings, execution, trend);
        Warnings = warnings;
    }

    /// <summary>The model.</summary>
    public SpatialModel Model => Data.Model;

    /// <summary>What a user should know before trusting the results.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The observations that got extra noise under <see cref="SpatialModel.OutlierLimit"/>, by index.</summary>
    public IReadOnlyList<int> DownWeighted { get; }

    internal Observations Observations { get; }

    internal StandardizedData Data { get; }

    internal Conditioning Conditioning { get; }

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
        (double[] means, double[] variances) = Krige(Data.Adopt(sites), null, null, [null], execution ?? Execution.Default)[0];
        Prediction prediction = Describe(means, variances);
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
        Sites adopted = Data.Adopt(points);
        var sums = new NodeSums([], starts, weights);

        // A mean of transformed-back values is not the transformed-back mean.
        TransformedSums? back = Model.BoxCox is null ? null : new(sums, Predict(points, execution), Transform);
        (double[] Means, double[] Variances)[] kriged = Krige(adopted, null, starts, back is null ? [weights] : [weights, back.LinearWeights], execution);
        double[] priors = PriorVariances.Of(new KernelSum(Data.Space.Embed(adopted), Data.Covariance.Terms), starts, weights, execution);
        double[] explained = [.. priors.Zip(kriged[0].Variances, (prior, variance) => prior > 0 ? Math.Clamp(1 - (variance / prior), 0, 1) : 0)];
        if (back is null)
        {
            return Describe(kriged[0].Means, kriged[0].Variances, sums.Apply(Arrays.Filled(points.Count, 1)), explained);
        }

        Func<int, int, double[][]> draw = Drawer(Conditioning.ForRoughDraws(points.Count, execution), adopted, execution);
        for (int done = 0, step = Math.Clamp(20_000_000 / Math.Max(1, points.Count), 1, TransformedSums.Draws); done < TransformedSums.Draws; done += step)
        {
            Array.ForEach(draw(Math.Min(step, TransformedSums.Draws - done), done), back.Add);
        }

        return back.Result(Array.ConvertAll(kriged[1].Variances, variance => variance * Data.Unit * Data.Unit), explained);
    }

    /// <summary>Realisations of the field, with the uncertainty of the trend: one array of values at the sites for each.</summary>
    public double[][] Simulate(Sites sites, int count, int seed, Execution? execution = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        execution ??= Execution.Default;
        double[][] draws = Drawer(Conditioning.ForDraws(sites.Count, execution), Data.Adopt(sites), execution)(count, seed);
        execution.For(count, (draw, _) => Transform.Back(draws[draw]));
        return draws;
    }

    /// <summary>The distribution of new observations: the field, their overpass's offset, and their noise.</summary>
    internal Prediction PredictObservations(Observations observations, Execution execution)
    {
        Sites sites = Data.Adopt(observations.Sites);
        int[]? batches = Data.Overpasses?.Of(sites);
        double[] errors = Transform.Forward(observations).ErrorVariances;
        (double[] means, double[] variances) = Krige(sites, batches, null, [null], execution)[0];
        for (int i = 0; i < variances.Length; i++)
        {
            variances[i] += (Model.SoundingNoise + errors[i] + (batches?[i] < 0 ? Model.OverpassVariance : 0)) / (Data.Unit * Data.Unit);
        }

        return Describe(means, variances);
    }

    /// <summary>Gives a number of realisations for a seed, on the Gaussian scale, at adopted sites.</summary>
    private Func<int, int, double[][]> Drawer(Solution solution, Sites sites, Execution execution)
    {
        double[][] columns = Data.Basis.Columns(sites);
        (JointField joint, int[] nodes) = solution.Extend(Data.Space.Embed(sites), null, execution);
        double[] means = solution.Means(joint, new NodeSums(nodes), columns, execution);
        return (count, seed) =>
        {
            double[][] draws = joint.Draw(nodes, count, seed, execution);
            execution.For(count, (draw, _) =>
            {
                var random = new CounterRandom(seed, ~draw);
                double[] normals = [.. columns.Select((_, k) => random.Normal(k))];
                double[] change = [.. columns.Select((_, k) => solution.Trend.ErrorDirections.Zip(normals, (direction, normal) => direction[k] * normal).Sum())];
                for (int i = 0; i < means.Length; i++)
                {
                    draws[draw][i] = Data.Offset + (Data.Unit * (means[i] + draws[draw][i] + Solution.Along(change, columns, i)));
                }
            });
            return draws;
        };
    }

    /// <summary>Means and variances in standardized units, at adopted sites or for sums of them: for each set of weights, from one factor.</summary>
    private (double[] Means, double[] Variances)[] Krige(Sites sites, int[]? batches, int[]? starts, double[]?[] weightings, Execution execution)
    {
        if (sites.Count == 0)
        {
            return Array.ConvertAll(weightings, _ => (Array.Empty<double>(), Array.Empty<double>()));
        }

        Solution solution = Conditioning.ForVariances(sites.Count, execution);
        double[][] atSites = Data.Basis.Columns(sites);
        (JointField joint, int[] nodes) = solution.Extend(Data.Space.Embed(sites), batches, execution, forSums: starts is not null);
        return Array.ConvertAll(weightings, weights =>
        {
            var sums = new NodeSums(nodes, starts, weights);
            double[][] columns = Array.ConvertAll(atSites, sums.Apply);
            double[] means = solution.Means(joint, sums, columns, execution);
            return (means, solution.Variances(joint, sums, columns, execution));
        });
    }

    /// <summary>Takes means and variances out of standardized units, in place. Sums come with their total weights, and stay on the Gaussian scale.</summary>
    internal Prediction Describe(double[] means, double[] variances, double[]? totals = null, double[]? explained = null)
    {
        for (int i = 0; i < means.Length; i++)
        {
            means[i] = (Data.Offset * (totals?[i] ?? 1)) + (Data.Unit * means[i]);
            variances[i] = Data.Unit * Math.Sqrt(variances[i]);
            if (!double.IsFinite(means[i] + variances[i]))
            {
                throw new ArithmeticException("The posterior is not finite. A rougher kernel or a larger nugget is better conditioned.");
            }
        }

        return new Prediction(means, variances, Model.Variance, totals is null ? Transform : default) { ExplainedShares = explained };
    }
}
