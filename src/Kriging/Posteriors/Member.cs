using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>One member's part of the distribution of some targets.</summary>
/// <param name="Center">What its mean comes from.</param>
/// <param name="All">The whole distribution. It is the centre alone unless it has tails or doubts that the mean leaves out.</param>
internal sealed record Outcome(Component Center, Component[] All);

/// <summary>One model of an ensemble, conditioned on its rows, with the way from its Gaussian field to what a user measures.</summary>
internal sealed record Member
{
    /// <summary>The rows whose covariances tell how much of the field's variance lies within the survey.</summary>
    private const int SpreadRows = 128;

    private readonly Lazy<double> _spread;

    public Member(MemberRows rows, KrigingOptions options, Execution execution, Member? like = null)
    {
        (Weight, Rows, Field) = (rows.Weight, rows.Rows, new GaussianPosterior(rows.Data, options, execution, rows.Trend, like?.Field));
        Directions = Model.Circular is null ? null : new Directions(Field, rows.Data.Variables[0], execution);
        (WayBack, Shift) = (WayBackOf(Model), Model.NoiseMean);
        _spread = new(() => SpreadWithin(Model, rows.Data.Variables[0].Sites));
    }

    public double Weight { get; init; }

    public WorkingRows Rows { get; }

    public GaussianPosterior Field { get; }

    public Directions? Directions { get; }

    /// <summary>Where the local sd is 1. A latent view has none.</summary>
    public ExpectedReading WayBack { get; init; }

    /// <summary>The mean of the noise. A latent view has none.</summary>
    public double Shift { get; init; }

    public SpatialModel Model => Field.Data.Model;

    /// <summary>
    /// The share of the prior variance that a flat map of the survey's mean would leave. The rest is the level that all rows share, and
    /// with a long range it is most of the sill. Knowing it is not what users mean by a place being explained.
    /// </summary>
    public double Spread => _spread.Value;

    /// <summary>A floor that censors nothing only keeps results from going under it, so the nugget does not add to their mean.</summary>
    public static ExpectedReading WayBackOf(SpatialModel model)
    {
        double nugget = RowGroups.Of(model)[0].Nugget * (model.HasWildRows ? StudentNoise.CoreVariance : 1);
        bool bends = !model.Transform.KeepsUnits || model.Transform.Censors;
        return new(model.Transform, bends ? Math.Sqrt(nugget + (model.Averaging?.SoundingVariance ?? 0)) : 0);
    }

    /// <summary>The mixture of some members at some points, from the moments of their fields, whose arrays it takes over.</summary>
    /// <param name="members">The members.</param>
    /// <param name="sites">The points.</param>
    /// <param name="fields">The moments of each member's field.</param>
    /// <param name="readings">The rows at those points if single readings are wanted, and null for expected ones.</param>
    /// <param name="withAnomalies">False to leave out the suspects' bumps.</param>
    /// <param name="execution">Where to run.</param>
    public static Prediction Mix(Member[] members, Sites sites, Moments[] fields, Observations? readings,
        bool withAnomalies, Execution execution)
    {
        Dictionary<WorkingRows, AnomalyEffects?> anomalies = members.Select(member => member.Rows).Distinct()
            .ToDictionary(rows => rows, rows => withAnomalies ? rows.Anomalies?.At(sites, execution) : null);
        Dictionary<LocalSd, double[]> surfaces = members.Select(member => member.Model.LocalSd).OfType<LocalSd>().Distinct()
            .ToDictionary(surface => surface, surface => surface.At(members[0].Field.Data.Adopt(sites)));
        Outcome[] expected = [.. members.Zip(fields, (member, field) =>
            member.Expected(field, anomalies[member.Rows], member.Model.LocalSd is { } surface ? surfaces[surface] : null))];
        Func<int, double> explained = Explained(
            Array.ConvertAll(expected, own => own.Center),
            Array.ConvertAll(members, member => member.Model.TargetVariance * member.Spread));
        var marginals = Marginals.Of(readings is null
            ? expected
            : [.. members.Zip(expected, (member, own) => member.Readings(readings, own))], explained);
        ValueTransform scale = members[0].Model.Transform;
        return new Prediction(
            readings is null || scale.Counts is null
                ? marginals
                : new CountMarginals(marginals, (CountRows)Family.Of(scale, readings)!), execution);
    }

    /// <summary>What the other rows say of each observation, without its noise. That noise may have been raised by its own value.</summary>
    public Moments Cavities(GaussianPosterior field, Execution execution)
    {
        (double[] means, double[] variances) = field.LeaveOneOut(execution);
        variances = [.. variances.Zip(field.Data.NoiseVariances(), (variance, noise) => Math.Max(0, variance - noise))];
        int[] rows = Rows.Stretches?.Cells.Labels ?? Arrays.Indices(field.Data.Variables[0].Count);
        return new(means.Take(rows), variances.Take(rows));
    }

    /// <summary>What the field gives. Directions ask the same of their cosines.</summary>
    public Moments Ask(Func<GaussianPosterior, Moments> question) =>
        Directions?.Combine(question(Field), question(Directions.Cosines)) ?? question(Field);

    public double[]? LocalSds(Sites sites) => Model.LocalSd?.At(Field.Data.Adopt(sites));

    /// <summary>The distribution of the expected reading, from the field's moments, whose arrays it takes over.</summary>
    /// <param name="field">The field at some targets.</param>
    /// <param name="anomalies">What the suspects do there.</param>
    /// <param name="localSds">The local sd there.</param>
    public Outcome Expected(Moments field, AnomalyEffects? anomalies, double[]? localSds)
    {
        (double[] means, double[] variances) = field;
        for (int i = 0; (Shift != 0 || anomalies is not null) && i < means.Length; i++)
        {
            (means[i], variances[i]) = (means[i] + Shift + (anomalies?.Shifts[i] ?? 0), variances[i] + (anomalies?.Variances[i] ?? 0));
        }

        Component center = Component.Of(Weight, field) with { WayBack = WayBack, LocalSds = localSds };
        if (anomalies is null || !anomalies.Doubts.AsSpan().ContainsAnyExcept(0))
        {
            return new(center, [center]);
        }

        double[] ifRight = ConditionedField.Combine([means, anomalies.Doubts], [1, 1]);
        return new(center, [center with { Weight = Weight * (1 - Anomalies.Chance) },
            center with { Weight = Weight * Anomalies.Chance, Means = ifRight }]);
    }

    /// <summary>The distribution of single readings: that of <see cref="Expected"/>, with the noise of each row's own source.</summary>
    public Outcome Readings(Observations rows, Outcome expected)
    {
        RowGroup[] groups = Field.Data.Space.Groups;
        (int[]? sources, double[]? local) = (RowGroups.SitesOf(Model, rows).Groups, expected.Center.LocalSds);
        double[] noise = [.. Model.Transform.ErrorVariances(rows).Select((error, row) =>
            error + ((groups[sources?[row] ?? 0].Nugget + (Model.Averaging?.SoundingVariance ?? 0)) * Math.Pow(local?[row] ?? 1, 2)))];
        Component[] all = [..
            from tail in Model.HasWildRows ? StudentNoise.Coarse : [(1, 1)]
            let sds = expected.Center.Sds.Select((sd, row) => Math.Sqrt((sd * sd) + (tail.Factor * noise[row]))).ToArray()
            from one in expected.All
            select one with { Weight = one.Weight * tail.Weight, Sds = sds, WayBack = new(Model.Transform), LocalSds = null }];
        bool hasItsOwnMean = !Model.HasWildRows && (WayBack.NoiseSd > 0 || Model.Transform.IsIdentity);
        return new(hasItsOwnMean ? all[0] : expected.Center, all);
    }

    /// <summary>
    /// Prepares for realisations on the Gaussian scale, with the rows that are followed. The result gives a number for a seed.
    /// </summary>
    /// <param name="sites">The targets.</param>
    /// <param name="anomalies">What the suspects do there.</param>
    /// <param name="rough">True for draws that only serve a sum. They need not be exact, and leave out the lone rows.</param>
    /// <param name="notices">Receives what the sparse method has to say.</param>
    /// <param name="execution">Where to run.</param>
    public Func<int, int,
        double[][]> CreateDrawer(Sites sites, AnomalyEffects? anomalies, bool rough, List<Notice> notices, Execution execution)
    {
        Func<int, int, double[][]> drawField = Field.CreateDrawer(sites, rough, execution, notices);
        return (count, seed) =>
        {
            double[][] draws = drawField(count, seed);
            for (int draw = 0; draw < count && (Shift != 0 || anomalies is not null); draw++)
            {
                var random = new CounterRandom(~seed, draw);
                for (int i = 0; i < sites.Count; i++)
                {
                    bool isRight = !rough && anomalies is not null && random.Uniform(anomalies.Sources[i]) < Anomalies.Chance;
                    draws[draw][i] += Shift + (anomalies?.Shifts[i] ?? 0) + (isRight ? anomalies!.Doubts[i] : 0);
                }
            }

            return draws;
        };
    }

    /// <summary>It is a method of its own so that a prediction holds on to these arrays alone, and not to the members' factors.</summary>
    private static Func<int, double> Explained(Component[] centers, double[] sills) => target =>
    {
        double left = 0;
        for (int k = 0; k < sills.Length; k++)
        {
            double sd = centers[k].Sds[target] / (centers[k].LocalSds?[target] ?? 1);
            left += centers[k].Weight * sd * sd / sills[k];
        }

        return 1 - left;
    };

    private static double SpreadWithin(SpatialModel model, Sites rows)
    {
        Sites sample = rows.Subset(Guard.EvenSample(rows.Count, SpreadRows));
        sample = sample.HasTime ? sample.AtTime(sample.Time.Span[0], sample.TimeAxis) : sample;
        double[] weights = Arrays.Filled(sample.Count, 1.0 / sample.Count);
        double shared = PriorVariances.Of(model, sample, [0, sample.Count], weights, Execution.Default.Serial)[0] / model.Variance;

        // A handful of rows is no survey, so they count for less, down to the model's whole variance for one.
        return 1 - (shared * (sample.Count - 1) / (sample.Count + 10));
    }
}
