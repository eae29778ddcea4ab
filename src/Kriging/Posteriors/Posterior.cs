using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A model conditioned on observations. It is safe to share between threads. Targets may be in any coordinate system, and
/// need a time, a z and covariates if the model has them. Where the model is in doubt about its parameters, every result is
/// that of the mixture over them.
/// </summary>
public sealed class Posterior
{
    /// <summary>A stretch counts as spoilt when it has this many times the error variance of a clean one.</summary>
    private const double SpoiltRatio = 30;

    private readonly (double Weight, GaussianPosterior Field)[] _members;
    private readonly Stretches? _stretches;

    // The way from the field to the user's scale, which a latent view leaves out.
    private (double Least, double Greatest) _observed;
    private ValueTransform _transform;
    private Directions? _directions;

    /// <param name="model">The model.</param>
    /// <param name="observations">The observations.</param>
    /// <param name="options">The method and its effort.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="data">Rows that stand for the observations, as a tile's do. They ignore a mixture.</param>
    /// <param name="trend">A trend that was estimated elsewhere.</param>
    /// <param name="weights">The rows' weights, if they are known.</param>
    internal Posterior(
        SpatialModel model,
        Observations observations,
        KrigingOptions options,
        Execution execution,
        StandardizedData? data = null,
        TrendEstimate? trend = null,
        RowWeights? weights = null)
    {
        ModelChecks.Check(model);
        model = data is null ? model.ReachingTheRates(observations) : model;
        (Observations, _stretches) = (observations, data is null ? Stretches.Of(model, observations) : null);
        Observations rows = _stretches?.AsObservations(model.Averaging!) ?? observations;
        (Mixture? mixture, bool isTile) = (data is null ? model.Mixture : null, data is not null);
        data ??= new StandardizedData(model, rows, observations.Sites.TimeAxis);

        // The members share the weights of the best guess, so that they agree on which rows are wrong.
        weights ??= isTile ? RowWeights.ForReadings(data, execution) : RowWeights.Find(data, rows, execution);
        GaussianPosterior Solve(StandardizedData own, Execution where) => new(weights?.Apply(own) ?? own, options, where, trend);
        Central = Solve(data, execution);
        _members = mixture is null ? [(1, Central)] : [.. mixture.Members.Select(member =>
            (
                member.Weight,
                Solve(new StandardizedData(member.Variant.ApplyTo(model), rows, observations.Sites.TimeAxis), execution.Silent)))];
        _observed = Rows.Range(observations.PerUnit().Values.Span);
        (_transform, _directions) = (model.Transform, model.Circular is null ? null : new Directions(Central, rows, execution));
        DownWeighted = ListSuspects(weights?.Suspects ?? []);
        Notices = [.. data.Notices, .. Inspect(plain: RowModel.Of(model, observations) is null, execution), .. Central.Notices];
    }

    /// <summary>The model.</summary>
    public SpatialModel Model => Data.Model;

    /// <summary>What a user should know before trusting the results.</summary>
    public IReadOnlyList<Notice> Notices { get; }

    /// <summary>The messages of the warnings among <see cref="Notices"/>.</summary>
    public IReadOnlyList<string> Warnings => Notice.Messages(Notices);

    /// <summary>
    /// The suspect observations, by index: those that count for little because the others contradict them, under heavy tails or an
    /// <see cref="SpatialModel.OutlierLimit"/>, or because their stretch of track is spoilt.
    /// </summary>
    public IReadOnlyList<int> DownWeighted { get; }

    /// <summary>
    /// The posterior of the Gaussian field itself, before any link or transform is undone. It shares all the work that was done.
    /// </summary>
    /// <exception cref="InputException">The values are directions, which have two such fields.</exception>
    public Posterior Latent
    {
        get
        {
            var latent = _directions is null
                ? (Posterior)MemberwiseClone()
                : throw new InputException($"Directions have no one field for `Latent` to show.");
            (latent._transform, latent._observed, latent._directions) = (default, default, null);
            return latent;
        }
    }

    internal Observations Observations { get; }

    /// <summary>The posterior under the best guess of the parameters, which placement and tiles work with.</summary>
    internal GaussianPosterior Central { get; }

    internal StandardizedData Data => Central.Data;

    /// <summary>The field at some sites.</summary>
    public Prediction Predict(Sites sites, Execution? execution = null)
    {
        execution ??= Execution.Default;
        Moments[] members = Array.ConvertAll(_members, member => Ask(member.Field, field => field.Predict(sites, execution)));
        Prediction prediction = AtPoints(members, execution);
        return prediction.Checked(members, [.. Guard.LeavesTheData(prediction.Mean, _observed), .. UnseenClasses(sites)]);
    }

    /// <summary>Prepares for queries of one point at a time, whose cost hardly grows with the observations.</summary>
    public PointSampler CreateSampler(Execution? execution = null)
    {
        GaussianPosterior[] fields =
            [.. _members.Select(member => member.Field), .. _directions is null ? [] : new[] { _directions.Cosines }];
        var samplers = fields.ToDictionary(field => field, field => field.CreateSampler(execution ?? Execution.Default));
        return new(
            Data,
            Observations.Sites.Crs,
            sites =>
                AtPoints(
                    Array.ConvertAll(_members, member => Ask(member.Field, field => samplers[field](sites))),
                    Execution.Default.Serial));
    }

    /// <summary>A map of the field at the centres of a grid's cells, with the bands <c>mean</c> and <c>sd</c>.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="time">The map's time on the observations' axis. The default is the middle of their span.</param>
    /// <param name="execution">Where to run.</param>
    public Raster Predict(Grid grid, double? time = null, Execution? execution = null)
    {
        time = Model.NeedsTime ? time ?? Observations.Sites.MiddleTime : null;
        TimeAxis axis = Observations.Sites.TimeAxis;
        Prediction prediction = Predict(time is null ? grid.Centers() : grid.Centers().AtTime(time.Value, axis), execution);
        RasterBand Band(string name, ReadOnlyMemory<double> values) =>
            new(name, Array.ConvertAll(values.ToArray(), value => (float)value)) { Unit = Observations.Unit, Time = time };
        return new Raster(grid, [Band("mean", prediction.Mean), Band("sd", prediction.Sd)]) { TimeAxis = axis };
    }

    /// <summary>
    /// Weighted sums of the field, such as the means of blocks, regions or periods. Their sds include the correlation between
    /// the points. Under a transform a part of the sd comes from realisations. Quantiles then come from a lognormal distribution
    /// of that mean and sd, from a logit-normal one between bounds, or from a normal one if a weight is negative.
    /// </summary>
    /// <param name="points">The points of all the sums, one sum after another.</param>
    /// <param name="starts">The index of each sum's first point, ascending from 0, then the number of points.</param>
    /// <param name="weights">The weight of each point. For a mean, those of a sum add up to 1.</param>
    /// <param name="execution">Where to run.</param>
    public Prediction PredictMeans(Sites points, int[] starts, double[] weights, Execution? execution = null)
    {
        if (weights.Length != points.Count
            || starts is not [0, ..]
            || starts[^1] != points.Count
            || starts.Zip(starts.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw new ArgumentException(
                "There must be one weight for each point, and the starts must ascend from 0 to the number of points.",
                nameof(starts));
        }

        if (!Array.TrueForAll(weights, double.IsFinite))
        {
            throw new ArgumentException("The weights must be finite.", nameof(weights));
        }

        execution ??= Execution.Default;
        var sums = new NodeSums([], starts, weights);
        bool positive = Array.TrueForAll(weights, weight => weight >= 0);
        bool areMeans = positive && Array.TrueForAll(sums.Apply(Arrays.Filled(points.Count, 1)), total => Math.Abs(total - 1) < 1e-6);
        ValueTransform scale = TransformedSums.ScaleOf(_transform, positive, areMeans);
        double[] explained = new double[sums.Count];
        List<Moments> solved = [];
        Component[] components = Array.ConvertAll(_members, member =>
        {
            // A mean of transformed-back values is not the transformed-back mean.
            (double weight, GaussianPosterior field) = member;
            TransformedSums? back = _transform.IsIdentity
                ? null
                : new(sums, Component.Of(weight, field.Predict(points, execution)), _transform);
            Moments[] kriged = field.PredictSums(points, starts, back is null ? [weights] : [weights, back.LinearWeights], execution);
            foreach ((int sum, double prior) in field.PriorVariancesOf(points, starts, weights, execution).Index())
            {
                explained[sum] += prior > 0 ? weight * (1 - (kriged[0].Variances[sum] / prior)) : 0;
            }

            solved.Add(kriged[0]);
            Moments moments = back?.Result(kriged[1].Variances, field, points, execution) ?? kriged[0];
            moments = _directions?.Combine(moments, _directions.Cosines.PredictSums(points, starts, [weights], execution)[0]) ?? moments;
            return Component.Of(weight, TransformedSums.OnScale(moments, scale));
        });

        var prediction = new Prediction(new Marginals(components, scale, sum => explained[sum]), execution);
        return prediction.Checked(solved, [.. areMeans ? Guard.LeavesTheData(prediction.Mean, _observed) : [], .. UnseenClasses(points)]);
    }

    /// <summary>
    /// Realisations of the field, with the uncertainty of the trend and the parameters: one array of values at the sites for each.
    /// </summary>
    public double[][] Simulate(Sites sites, int count, int seed, Execution? execution = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        execution ??= Execution.Default;
        double[][] draws = new double[count][];

        // Steps of the golden ratio deal the draws to the members in their right shares, however few draws there are.
        double first = new CounterRandom(seed, int.MinValue).Uniform(0), goldenStep = (Math.Sqrt(5) - 1) / 2;
        foreach (IGrouping<int, int> own in Enumerable.Range(0, count).GroupBy(draw => MemberAt((first + (draw * goldenStep)) % 1)))
        {
            int ownSeed = own.Key == 0 ? seed : (int)new CounterRandom(seed, int.MinValue).Bits(own.Key);
            foreach (
                (int draw, double[] field) in own.Zip(
                    _members[own.Key].Field.CreateDrawer(sites, rough: false, execution)(own.Count(), ownSeed)))
            {
                draws[draw] = field;
            }
        }

        execution.For(count, (draw, _) => _transform.Back(draws[draw]));
        return _directions?.Combine(draws, sites, ~seed, execution) ?? draws;
    }

    internal Notice[] UnseenClasses(Sites targets) => Classes.Unseen(Model.Trend.Covariates, Observations.Sites, targets);

    /// <summary>The distribution of new observations: the field, the error that their overpass shares, and their noise.</summary>
    internal Prediction PredictObservations(Observations observations, Execution execution) =>
        WithNoise(field => field.PredictRows(RowLabels.SitesOf(Model, observations), execution), observations, execution);

    /// <summary>The distribution of each observation given all the others. A sounding is left out with its whole stretch.</summary>
    internal Prediction LeaveOneOut(Execution execution) => WithNoise(field => Cavities(field, execution), Observations, execution);

    /// <summary>What the other rows say of each observation, without its noise. That noise may have been raised by its own value.</summary>
    internal Moments Cavities(GaussianPosterior field, Execution execution)
    {
        (double[] means, double[] variances) = field.LeaveOneOut(execution);
        variances = [.. variances.Zip(field.Data.Noise, (variance, noise) => Math.Max(0, variance - (noise * field.Data.Model.Variance)))];

        // The rows of secondary variables follow the observations.
        int count = Observations.Count;
        return _stretches is null
            ? new(means[..count], variances[..count])
            : new(means.Take(_stretches.Labels), variances.Take(_stretches.Labels));
    }

    /// <summary>What a member gives. Directions ask the same of their cosines.</summary>
    private Moments Ask(GaussianPosterior field, Func<GaussianPosterior, Moments> question) =>
        _directions?.Combine(question(field), question(_directions.Cosines)) ?? question(field);

    private int MemberAt(double share)
    {
        int member = 0;
        while (member + 1 < _members.Length && (share -= _members[member].Weight) > 0)
        {
            member++;
        }

        return member;
    }

    /// <summary>The mixture of each member's moments, whose arrays it takes over.</summary>
    private Prediction AtPoints(Moments[] members, Execution execution)
    {
        Component[] components = [.. _members.Zip(members, (member, moments) => Component.Of(member.Weight, moments))];
        double[] sills = Array.ConvertAll(_members, member => member.Field.Data.Model.TargetVariance);
        double Explained(int target)
        {
            double left = 0;
            for (int k = 0; k < components.Length; k++)
            {
                left += components[k].Weight * components[k].Sds[target] * components[k].Sds[target] / sills[k];
            }

            return 1 - left;
        }

        var prediction = new Prediction(new Marginals(components, _transform, Explained), execution);
        for (int i = 0; _transform.Power is not null && i < prediction.Count; i++)
        {
            ValueTransform.RequireFinite(prediction.Mean.Span[i] + prediction.Sd.Span[i]);
        }

        return prediction;
    }

    /// <summary>Adds the noise of some rows to the moments that each member gives for them.</summary>
    private Prediction WithNoise(Func<GaussianPosterior, Moments> ofMember, Observations rows, Execution execution)
    {
        // Where stretches are kriged, the heavy tails are theirs and not a sounding's.
        IReadOnlyList<(double Factor, double Weight)> tails = Model is { Likelihood: Likelihood.Student, Averaging: null }
            ? StudentNoise.Coarse
            : [(1, 1)];
        double[] errors = Model.Transform.ErrorVariances(rows);
        Component[] components = [..
            from member in _members
            let moments = Ask(member.Field, ofMember)
            let noise = RowLabels.RowNoise(member.Field.Data.Model, rows)
            from tail in tails
            let sds = moments.Variances.Select((variance, row) => Math.Sqrt(variance + (tail.Factor * (noise[row] + errors[row]))))
            select new Component(member.Weight * tail.Weight, moments.Means, [.. sds])];
        double sill = Model.TargetVariance;
        double Explained(int row) => 1 - components.Sum(one => one.Weight * one.Sds[row] * one.Sds[row] / sill);
        var marginals = new Marginals(components, Model.Transform, Explained);
        return new Prediction(
            Model.Transform.Counts is null ? marginals : new CountMarginals(marginals, (CountRows)RowModel.Of(Model, rows)!),
            execution);
    }

    private int[] ListSuspects(int[] rows)
    {
        if (_stretches is null)
        {
            return rows;
        }

        double[] spoilage = Model.Averaging!.Clean is { } clean ? _stretches.Spoilage(clean) : new double[_stretches.Counts.Length];
        Array.ForEach(rows, stretch => spoilage[stretch] = double.PositiveInfinity);
        return [.. Enumerable.Range(0, Observations.Count).Where(row => spoilage[_stretches.Labels[row]] > SpoiltRatio)];
    }

    private List<Notice> Inspect(bool plain, Execution execution)
    {
        List<Notice> notices = [];
        if (plain && Observations.Count > 1 && _observed.Least == _observed.Greatest)
        {
            notices.Add(Guard.Constant(_observed.Least));
        }

        if (Model.Floor is { } floor && _observed.Least < floor)
        {
            notices.Add(Notice.Warning(
                "rows-under-floor",
                $"The model keeps the map at or above {Words.Number(floor)}, but the values go down to {Words.Number(_observed.Least)}. "
                + $"The map is cut off there. Fit a model to these rows instead."));
        }

        double[] values = Data.Values;
        if (plain
            && Model is { BoxCox: not null, Report: null }
            && values.Length >= 10
            && Simd.Dot(values, values) / values.Length is < 1e-3 or > 1e3)
        {
            notices.Add(
                Notice.Warning("model-far-from-values", $"The model is far from the transformed values. {ValueTransform.ScaleAdvice}"));
        }

        Data.Space.WarnOfDistortion(Observations.Sites, notices);
        return [.. notices, .. Hints.For(Model, Observations, _observed), .. plain ? Guard.LosesToTheMedian(Data, execution) : []];
    }
}
