using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A checked request for new sensors, in standardized units. Its candidates are the sites that may be chosen, each once for every kind
/// of sensor.
/// </summary>
internal sealed class Study : IStudy
{
    private const int MostCheapPoints = 5000, MostKinds = 20;

    /// <summary>The kernel entries, about two seconds' worth, up to which the automatic method stays exact.</summary>
    private const double CheapWork = 1.5e9;

    private readonly int _distinctCount;

    /// <summary>The caller's index of each site.</summary>
    private readonly int[] _indices;
    private PointCovariance? _initial;

    public Study(Outlook outlook, Sites candidates, PlacementOptions options, Execution execution)
    {
        RequireSome(candidates, "candidate");
        RequireSome(options.Targets ?? candidates, "target");
        (Outlook, Options, Notices) = (outlook, options, [.. outlook.Notices]);
        Network network = outlook.Network;
        SensorKind[] kinds = CheckKinds();
        ModelPoints all = network.Locate(candidates);
        Targets =
            TargetSet.Of(options.Targets ?? candidates, options.Targets is null ? all : network.Locate(options.Targets), options.Weights);
        bool hasKinds = options.Kinds.Count > 0;
        double[] costs = PerPoint(options.Costs, all.Count, fallback: hasKinds ? 0 : 1, "cost", "candidate", zeroAllowed: hasKinds);
        double[] errors = PerPoint(
            options.Errors.Length == 1 ? Arrays.Filled(all.Count, options.Errors.Span[0]) : options.Errors,
            all.Count,
            0,
            "error",
            "candidate",
            true);

        var open = new OpenSites(network, all.Points, options.Spacing);
        bool[] excluded = options.Excluded?.Contains(candidates) ?? new bool[all.Count];
        excluded = network.Barriers?.Blocks(candidates) is { } blocked
            ? [.. excluded.Zip(blocked, (one, other) => one || other)]
            : excluded;
        _indices = [.. Enumerable.Range(0, all.Count).Where(i => open.IsOpen(i) && !excluded[i])];
        int inArea = excluded.Count(inside => inside), crowded = all.Count - inArea - _indices.Length;
        RuledOut = (inArea > 0 ? $" {Words.Count(inArea)} of the {Words.Count(all.Count)} candidates lie in the excluded area." : "")
            + (
                crowded > 0
                    ? $" {Words.Count(crowded)} of the {Words.Count(all.Count)} candidates lie "
                    + $"{(options.Spacing > 0 ? "within the spacing of" : "on")} an existing station."
                    : "");
        if (_indices.Length == 0)
        {
            double farthest = Enumerable.Range(0, all.Count).Max(i => excluded[i] ? 0 : open.Clearance(i));
            throw new InputException(
                $"No candidate can be chosen.{RuledOut}"
                    + (farthest > 0 ? $" The farthest from any station is {Length(farthest)} away." : ""));
        }

        double cheapest = _indices.Min(site => costs[site]) + kinds.Min(kind => kind.Cost);
        LikelyCount = Math.Clamp(options.Count ?? options.Budget / cheapest ?? 30, 1, _indices.Length);
        bool isLarge = Targets.Count + _indices.Length > Coarsening.LeastPoints && network.Options.Method != KrigingMethod.Exact;
        if (options.Exceed is { } threshold && isLarge)
        {
            var coarse = new Coarsening(outlook, Targets, threshold, LikelyCount, execution.Silent);
            int[] kept = coarse.Thin(all, _indices, costs, errors);
            (Targets, _indices, SpareWork) = (coarse.Targets, kept.Length >= 20 * LikelyCount ? kept : _indices, 0);
            Notices.Add(Notice.Note(
                "study-thinned",
                $"The study is large, so close points are pooled: {Words.Count(Targets.Count)} targets and {Words.Count(_indices.Length)} "
                + $"candidates stand for all.",
                ("targets", Targets.Count),
                ("candidates", _indices.Length)));
            Garbage.Reuse();
        }

        int[] sites = [.. _indices.SelectMany(site => Enumerable.Repeat(site, KindCount))];
        (Candidates, Sites) = (all.Subset(sites), open.Subset(sites));
        Costs = [.. sites.Select((site, candidate) => costs[site] + kinds[candidate % KindCount].Cost)];
        Unspaced = open.Subset([.. Enumerable.Range(0, all.Count).Where(i => !open.IsTaken(i) && !excluded[i])]);
        var distinct = new DistinctPoints(Targets.Points.Points.Concat(Candidates.Points), null);
        (_distinctCount, CandidatesAreTargets) =
            (distinct.Points.Count, distinct.Labels.Take(Targets.Count).Max() == distinct.Points.Count - 1);

        Moments Now(ModelPoints points, Range places) =>
            outlook.Present?.Invoke(points, execution) ?? Covariance([], execution).Moments(places);
        var atTargets = new Lazy<Moments>(() => Now(Targets.Points, Candidates.Count..));
        Variance = outlook.VarianceLoss(Targets.Sites, Targets.Points, () => atTargets.Value, execution.Silent);
        Aim = options.Exceed is { } limit ? outlook.ThresholdLoss(Targets, atTargets.Value, limit, execution.Silent) : Variance;

        Moments? now = outlook.Transform.IsIdentity ? null : Now(Candidates, ..Candidates.Count);
        (double Nugget, double Gain)[] instruments = Array.ConvertAll(kinds, kind => network.Instrument(kind.Name));
        Noise =
        [
            .. sites.Select((site, i) => double.Hypot(errors[site], kinds[i % KindCount].Error))
                .Select((error, i) => outlook.Noise(
                    instruments[i % KindCount], error, Candidates.LocalSds?[i] ?? 1, now?.Means[i] ?? 0, now?.Variances[i] ?? 0)),
        ];
    }

    public Outlook Outlook { get; }

    public Network Network => Outlook.Network;

    public PlacementOptions Options { get; }

    /// <summary>A site's kinds follow one another among the candidates.</summary>
    public int KindCount => Math.Max(1, Options.Kinds.Count);

    /// <summary>The targets' variance on the user's scale.</summary>
    public Loss Variance { get; }

    /// <summary>What the variance and threshold criteria lower.</summary>
    public Loss Aim { get; }

    /// <summary>About how many sensors will be chosen, for sharing out the effort.</summary>
    public double LikelyCount { get; }

    /// <summary>The kernel entries, or as much other work, that a choice may spend beyond what it must: a second or two.</summary>
    public double SpareWork { get; } = 6e8;

    public List<Notice> Notices { get; }

    /// <summary>The noise variance of a sensor with no error of its own, for a place that is no candidate.</summary>
    public double PlainNoise => Outlook.Transform.IsIdentity
        ? Outlook.Noise(Network.Instrument(), 0, 1, 0, 0)
        : Noise.Order().ElementAt(Noise.Length / 2);

    public ModelPoints Candidates { get; }

    public double[] Costs { get; }

    /// <summary>The noise variance of a sensor at each candidate.</summary>
    public double[] Noise { get; }

    public TargetSet Targets { get; }

    /// <summary>True if every candidate is also a target.</summary>
    public bool CandidatesAreTargets { get; }

    /// <summary>The candidates before any choice. Choose from a copy.</summary>
    public OpenSites Sites { get; }

    /// <summary>The candidates that could be chosen at a smaller spacing.</summary>
    public OpenSites Unspaced { get; }

    /// <summary>Sentences on the candidates that were left out, each after a space.</summary>
    public string RuledOut { get; }

    public int RandomCount => _distinctCount + Network.SiteCount <= 20_000 ? 20 : 4;

    public static void RequireSome(Sites sites, string name)
    {
        if (sites.Count == 0)
        {
            throw new InputException($"There is no {name} site. At least one is needed.");
        }
    }

    /// <summary>One finite number from zero up for each point.</summary>
    public static double[] PerPoint(ReadOnlyMemory<double> values, int count, double fallback, string name, string point, bool zeroAllowed)
    {
        double[] result = values.IsEmpty ? Arrays.Filled(count, fallback) : Rows.Checked(values, count, $"The {point}s' {name}").ToArray();
        int bad = Array.FindIndex(result, value => value < 0 || (value == 0 && !zeroAllowed));
        return bad < 0 ? result : throw new InputException(
            $"The {name} of the {point} at index {bad} is {Words.Number(result[bad])}; "
                + $"it must be {(zeroAllowed ? "0 or more" : "above 0")}.");
    }

    /// <summary>A length for a message, rounded down so that it can be asked for.</summary>
    public string Length(double length)
    {
        double step = Math.Pow(10, Math.Floor(Math.Log10(length)) - 2);
        return Words.Number(Math.Floor(length / step) * step)
            + (
                Network.Space.Crs.IsNone
                    ? ""
                    : Network.Space.IsSphere || Network.Space.Crs.MetresPerUnit == 1 ? " m" : $" {Network.Space.Crs.UnitName}");
    }

    public Network With(int[] chosen) => Network.With(Candidates.Subset(chosen), Noise.Take(chosen));

    public Network After(SensorChoice[] steps) =>
        With(Array.ConvertAll(steps, step => (Array.BinarySearch(_indices, step.Index) * KindCount) + KindOf(step)));

    /// <summary>The candidates of one kind.</summary>
    public int[] OfKind(int kind) => [.. Enumerable.Range(0, _indices.Length).Select(site => (site * KindCount) + kind)];

    /// <summary>The choice of a candidate, as the caller's site and kind.</summary>
    public SensorChoice Publish(SensorChoice choice) =>
        choice with { Index = _indices[choice.Index / KindCount], Kind = Options.Kinds.ElementAtOrDefault(choice.Index % KindCount) };

    /// <summary>Whether the study is worked exactly on a network of this many sites.</summary>
    public bool IsExact(int sites)
    {
        double points = _distinctCount + Network.SiteCount;
        return Network.Solutions.IsExact(
            points <= MostCheapPoints && points * Math.Min(Candidates.Count, Targets.Count) / Panel.Lanes * sites <= CheapWork);
    }

    /// <summary>The covariance of the candidates, then the targets, given some new sensors.</summary>
    public PointCovariance Covariance(int[] chosen, Execution execution)
    {
        PointCovariance Compute() =>
            With(chosen).Covariance(Candidates.Concat(Targets.Points), IsExact(Network.SiteCount + chosen.Length), execution);
        return chosen.Length == 0 ? _initial ??= Compute() : Compute();
    }

    public double[] Baseline(IReadOnlyList<SensorChoice> plan, CounterRandom? random, Execution execution)
    {
        int count = plan.Count;
        List<int> chosen = [.. Sites.Copy().Fill(count, random).Zip(plan, (site, step) => site - (site % KindCount) + KindOf(step))];
        var design = new Design(this, execution);
        List<double> curve = [design.Sd];
        foreach (int[] batch in chosen.Chunk(Panel.Lanes))
        {
            design.Refresh();
            design.Load(batch);
            for (int lane = 0; lane < batch.Length; lane++)
            {
                design.Add(lane);
                curve.Add(design.Sd);
            }
        }

        // The spacing may leave a design short of sites.
        return [.. curve, .. Enumerable.Repeat(curve[^1], count - chosen.Count)];
    }

    private int KindOf(SensorChoice step) => Options.Kinds.TakeWhile(kind => kind != step.Kind).Count();

    /// <summary>With none given, one kind that adds no cost and no error.</summary>
    private SensorKind[] CheckKinds()
    {
        SensorKind[] kinds = [.. Options.Kinds];
        if (kinds.Length > MostKinds || kinds.DistinctBy(kind => kind.Name).Count() < kinds.Length)
        {
            throw new InputException($"There may be up to {MostKinds} kinds of sensor, and each needs a name of its own.");
        }

        if (Array.Find(kinds, kind => !(kind.Cost > 0 && kind.Error >= 0 && double.IsFinite(kind.Cost + kind.Error))) is { } bad)
        {
            throw new InputException(
                $"The sensor {Words.Quote(bad.Name)} has the cost {Words.Number(bad.Cost)} and the error {Words.Number(bad.Error)}. "
                + $"A cost must be above 0, and an error 0 or more.");
        }

        if (kinds.Length > 1 && Options.Criterion == PlacementCriterion.MutualInformation)
        {
            throw new InputException(
                $"`Criterion` mutual-information weighs a reading against those at all other sites, which have no kind. "
                + $"Give one kind of sensor, or use another criterion.");
        }

        if (Network.Sources is [string reference, ..] sources
            && kinds.Select(kind => kind.Name).Except(sources).ToArray() is [_, ..] unknown)
        {
            Notices.Add(Notice.Warning(
                "kind-is-no-source",
                $"The sensor(s) {Words.List(unknown)} are named after none of the sources, which are {Words.List(sources)}. "
                + $"So they get the noise of {Words.Quote(reference)}, beside their own error."));
        }

        return kinds.Length > 0 ? kinds : [new("", 0)];
    }
}
