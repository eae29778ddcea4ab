using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A model conditioned on observations. It is safe to share between threads. Targets may be in any coordinate system, and
/// need a time, a z and covariates if the model has them. Where the model is an ensemble, every result is that of the
/// mixture of its members.
/// </summary>
public sealed class Posterior
{
    /// <summary>Up to this many lone suspects are named in their warning.</summary>
    private const int MostNamed = 5;

    private readonly InformedBasins _basins;

    // A view of the latent field or of readings changes these three, and shares all else.
    private Member[] _members;
    private (double Least, double Greatest) _observed;
    private Feature _view;

    /// <param name="model">The model.</param>
    /// <param name="observations">The observations.</param>
    /// <param name="options">The method and its effort.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="rows">What each member kriges, if that is known: the best guess first.</param>
    internal Posterior(SpatialModel model, Observations observations, KrigingOptions options,
        Execution execution, MemberRows[]? rows = null)
    {
        List<Notice> notices = [];
        (Model, Observations) = (rows is null ? SavedModel.Suit(model, observations, notices, execution) : model, observations);
        _basins = new InformedBasins(Model.Barriers, observations);
        rows ??= WorkingRows.OfMembers(Model, observations, execution);
        var best = new Member(rows[0], options with { IsFollowed = rows.Length > 1 }, execution);
        Member[] all = [best, .. rows.Skip(1).Select(own => new Member(own, options, execution.Silent, best))];
        (Central, _members) = (all[0].Field, WithOneNuggetForEachScale(Array.FindAll(all, member => member.Weight > 0)));
        _observed = Rows.Range(observations.PerUnit().Values.Span);
        DownWeighted = all[0].Rows.Suspects();
        Notices = [.. notices, .. Data.Notices, .. Inspect(all[0], execution), .. Central.Notices];
    }

    /// <summary>The model.</summary>
    public SpatialModel Model { get; }

    /// <summary>What a user should know before trusting the results.</summary>
    public IReadOnlyList<Notice> Notices { get; }

    /// <summary>The messages of the warnings among <see cref="Notices"/>.</summary>
    public IReadOnlyList<string> Warnings => Notice.Messages(Notices);

    /// <summary>
    /// The suspect observations, by index: those that count for little because the others contradict them, under heavy tails or an
    /// <see cref="SpatialModel.OutlierLimit"/>, or because their stretch of track is rough or sparse.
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
            // Members on another scale have another field, so only those on the best guess's are kept.
            Member[] alike = Array.FindAll(_members, member => member.Model.Transform == _members[0].Model.Transform);
            Posterior latent = View(Feature.Latent);
            latent._members =
                [.. alike.Select(one => one with { Weight = one.Weight / alike.Sum(all => all.Weight), WayBack = default, Shift = 0 })];
            latent._observed = default;
            return latent;
        }
    }

    /// <summary>
    /// The posterior of a single new reading, its noise included. That is what a validation scores. It shares all the work that was done.
    /// </summary>
    public Posterior Readings => View(Feature.Readings);

    internal Observations Observations { get; }

    /// <summary>The posterior under the best guess of the parameters, which placement and tiles work with.</summary>
    internal GaussianPosterior Central { get; }

    internal StandardizedData Data => Central.Data;

    /// <summary>The members that have a weight.</summary>
    internal IReadOnlyList<Member> Members => _members;

    /// <summary>The expected reading at some sites.</summary>
    public Prediction Predict(Sites sites, Execution? execution = null)
    {
        execution ??= Execution.Default;
        Moments[] members = Array.ConvertAll(_members, member => member.Ask(field =>
            _view == Feature.Readings
                ? field.PredictRows(sites, inNewPasses: true, execution, check: true)
                : field.Predict(sites, execution)));
        Prediction prediction = AtPoints(sites, members, execution);
        return prediction.Checked(members, [.. Guard.LeavesTheData(prediction.Mean, _observed), .. Unobserved(sites)]);
    }

    /// <summary>Prepares for queries of one point at a time, whose cost hardly grows with the observations.</summary>
    public PointSampler CreateSampler(Execution? execution = null)
    {
        var samplers = _members.SelectMany(member => new[] { member.Field, member.Directions?.Cosines }).OfType<GaussianPosterior>()
            .ToDictionary(field => field, field => field.CreateSampler(execution ?? Execution.Default));
        Prediction Query(Sites sites) =>
            AtPoints(sites, Array.ConvertAll(_members, member => member.Ask(field => samplers[field](sites))), Execution.Default.Serial);
        return new(Data, Observations.Sites.Crs, Query);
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
        bool[]? blocked = Model.Barriers?.Blocks(grid.Centers());
        float Shown(double value, int cell) => blocked?[cell] == true ? float.NaN : (float)value;
        RasterBand Band(string name, ReadOnlyMemory<double> values) =>
            new(name, values.ToArray().Select(Shown).ToArray()) { Unit = Observations.Unit, Time = time };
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

        Combinations.Check(_view | Feature.Means);
        execution ??= Execution.Default;
        var sums = new MemberSums(points, new NodeSums([], starts, weights), execution);
        (Component Sums, Moments Solved)[] members = Array.ConvertAll(_members, sums.Of);
        double[] explained = new double[starts.Length - 1];
        foreach ((Member member, (_, Moments solved)) in _members.Zip(members))
        {
            foreach ((int sum, double prior) in member.Field.PriorVariancesOf(points, starts, weights, execution).Index())
            {
                explained[sum] += prior > 0 ? member.Weight * (1 - (solved.Variances[sum] / (prior * member.Spread))) : 0;
            }
        }

        var prediction =
            new Prediction(Marginals.Of([.. members.Select(one => new Outcome(one.Sums, [one.Sums]))], sum => explained[sum]), execution);
        return prediction.Checked(
            [.. members.Select(one => one.Solved)],
                [.. sums.AreMeans ? Guard.LeavesTheData(prediction.Mean, _observed) : [], .. Unobserved(points)]);
    }

    /// <summary>
    /// Realisations of the expected reading, with the uncertainty of the trend and the model: one array of values at the sites for each.
    /// </summary>
    public double[][] Simulate(Sites sites, int count, int seed, Execution? execution = null) =>
        Simulate(sites, count, seed, [], execution ?? Execution.Default);

    /// <summary>The same, with what the sparse method has to say about them.</summary>
    internal double[][] Simulate(Sites sites, int count, int seed, List<Notice> notices, Execution execution)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        double[][] draws = new double[count][];

        // Steps of the golden ratio deal the draws to the members in their right shares, however few draws there are.
        double first = new CounterRandom(seed, int.MinValue).Uniform(0), goldenStep = (Math.Sqrt(5) - 1) / 2;
        foreach (IGrouping<int, int> dealt in Enumerable.Range(0, count).GroupBy(draw => MemberAt((first + (draw * goldenStep)) % 1)))
        {
            (Member member, int[] own) = (_members[dealt.Key], [.. dealt]);
            int ownSeed = dealt.Key == 0 ? seed : (int)new CounterRandom(seed, int.MinValue).Bits(dealt.Key);
            double[][] fields = member.CreateDrawer(sites, member.Rows.Anomalies?.At(sites, execution),
                rough: false, notices, execution)(own.Length, ownSeed);
            fields = member.Directions?.Combine(fields, sites, ~ownSeed, execution) ?? fields;
            double[]? localSds = member.LocalSds(sites);
            execution.For(own.Length, (k, _) =>
            {
                SpatialModel? readings = _view == Feature.Readings ? member.Model : null;
                Realisations.TakeBack(fields[k], readings, member.WayBack, sites, localSds,
                    new CounterRandom(seed, long.MinValue + own[k]));

                draws[own[k]] = Model.Circular is { } period ? Array.ConvertAll(fields[k], angle => Angles.Wrap(angle, period)) : fields[k];
            });
        }

        return draws;
    }

    /// <summary>Warnings of classes and basins that some targets are in, and no observation is.</summary>
    internal Notice[] Unobserved(Sites targets) =>
        [.. Classes.Unseen(Model.Trend.Covariates, Observations.Sites, targets), .. _basins.Check(targets)];

    /// <summary>The distribution of new observations: the field, the error that their overpass shares, and their noise.</summary>
    internal Prediction PredictObservations(Observations rows, Execution execution)
    {
        Sites sites = RowGroups.SitesOf(Model, rows);
        Moments[] members = Array.ConvertAll(_members, member => member.Ask(field => field.PredictRows(rows, sites, execution)));
        return Member.Mix(_members, sites, members, rows, withAnomalies: true, execution);
    }

    /// <summary>The distribution of each observation given all the others. A sounding is left out with its whole stretch.</summary>
    internal Prediction LeaveOneOut(Execution execution)
    {
        Moments[] members = Array.ConvertAll(_members, member => member.Ask(field => member.Cavities(field, execution)));
        return Member.Mix(_members, Observations.Sites, members, Observations, withAnomalies: false, execution);
    }

    /// <summary>
    /// Members on one scale take their mean nugget back with them, so that their mixture has one way back and a quantile needs no inverse.
    /// A member's nugget and its sill trade against each other, so this hardly changes the mixture.
    /// </summary>
    private static Member[] WithOneNuggetForEachScale(Member[] members) => Array.ConvertAll(members, member =>
    {
        Member[] alike =
            Array.FindAll(members, other => (other.Model.Transform, other.Model.LocalSd) == (member.Model.Transform, member.Model.LocalSd));
        double nugget = alike.Sum(one => one.Weight * one.WayBack.NoiseSd * one.WayBack.NoiseSd) / alike.Sum(one => one.Weight);
        return member with { WayBack = member.WayBack with { NoiseSd = Math.Sqrt(nugget) } };
    });

    private Posterior View(Feature view)
    {
        Combinations.Check(_view | view | Combinations.If(Model.Circular is not null, Feature.Circular));
        var other = (Posterior)MemberwiseClone();
        other._view = view;
        return other;
    }

    private int MemberAt(double share)
    {
        int member = 0;
        while (member + 1 < _members.Length && (share -= _members[member].Weight) > 0)
        {
            member++;
        }

        return member;
    }

    private Prediction AtPoints(Sites sites, Moments[] members, Execution execution)
    {
        Observations? readings = _view == Feature.Readings ? new Observations(sites, new double[sites.Count]) : null;
        Prediction prediction = Member.Mix(_members, sites, members, readings, withAnomalies: true, execution);
        for (int i = 0; _members[0].WayBack.Transform.Power is not null && i < prediction.Count; i++)
        {
            ValueTransform.RequireFinite(prediction.Mean.Span[i] + prediction.Sd.Span[i]);
        }

        return prediction;
    }

    private List<Notice> Inspect(Member best, Execution execution)
    {
        (List<Notice> notices, bool plain) = ([], best.Rows.Weights?.Values is null);
        if (plain && Observations.Count > 1 && _observed.Least == _observed.Greatest)
        {
            notices.Add(Guard.Constant(_observed.Least));
        }

        if (best.Rows.Anomalies?.Lone is [_, ..] lone)
        {
            string named = string.Join(", ", lone.OrderByDescending(row => Math.Abs(best.Rows.Weights!.Departures[row])).Take(MostNamed)
                .Select(row => $"{Observations.DescribeRow(row)} ({Observations.Values.Span[row]:G4})"));
            notices.Add(Notice.Warning(
                "lone-rows",
                $"{Words.Count(lone.Length)} row(s) stand alone among neighbours that contradict them, the farthest being {named}. "
                + $"Each may be an error or a small hot spot. The mean leaves them out, and the sd and the probabilities near each "
                + $"allow for it.",
                ("rows", lone.Length)));
        }

        double[] values = Data.Values;
        if (plain && Model is { BoxCox: not null, Report: null } && values.Length >= 10
            && Simd.Dot(values, values) / values.Length is < 1e-3 or > 1e3)
        {
            notices.Add(
                Notice.Warning("model-far-from-values", $"The model is far from the transformed values. {ValueTransform.ScaleAdvice}"));
        }

        Data.Space.WarnOfDistortion(Observations.Sites, notices);
        return [.. notices, .. Hints.For(Model, Observations, _observed), .. plain ? Guard.LosesToTheMedian(Data, execution) : []];
    }
}
