using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Removes the least missed station again and again, by dense algebra on the network.</summary>
internal sealed class Removal : IStudy
{
    private const int MostStations = 5000;

    /// <summary>Stations with long records share this many readings.</summary>
    private const int ReadingsKept = 2000;

    /// <summary>The kriging weights of more targets than this, times the readings squared, would take many seconds.</summary>
    private const double CheapWork = 3e10;

    private readonly PlacementOptions _options;
    private readonly Execution _execution;
    private readonly Network _network;
    private readonly List<Notice> _notices;

    /// <summary>The horizontal positions of the stations that still report.</summary>
    private readonly PointSet _stations;

    /// <summary>Every position at which one of those stations has a reading, and the station of each.</summary>
    private readonly DistinctPoints _positions;
    private readonly int[] _owners;

    /// <summary>The first observation of each of those stations, and of each closed one.</summary>
    private readonly int[] _firstRows, _closed;

    /// <summary>Each station's readings in <see cref="_whole"/>.</summary>
    private readonly int[][] _readings;
    private readonly ReadingWorth _whole;
    private readonly double _initialVariance;

    public Removal(Outlook outlook, Sites rows, Stations stations, PlacementOptions options, Execution execution)
    {
        (Outlook, _options, _execution, _network, _notices) = (outlook, options, execution, outlook.Network, [.. outlook.Notices]);
        _firstRows = Array.ConvertAll(stations.Reporting, station => stations.Rows[station][0]);
        _closed = Array.ConvertAll(stations.Closed, station => stations.Rows[station][0]);
        _stations = _network.Horizontal(_network.Locate(rows.Subset(_firstRows)).Points);
        int[][] own = Array.ConvertAll(stations.Reporting, station => stations.Rows[station]);
        _positions = new(_stations.Concat(_network.Horizontal(_network.RowPoints.Subset([.. own.SelectMany(some => some)]))), null);
        int[] ofPoints = [.. Arrays.Indices(own.Length), .. own.SelectMany((some, station) => some.Select(_ => station))];
        _owners = ofPoints.Take(_positions.Firsts);

        Sites wanted = options.Targets ?? rows.Subset(_firstRows);
        Study.RequireSome(wanted, "target");
        bool needsTime = _network.NeedsTime && (options.Targets is null || !wanted.HasTime);
        wanted = needsTime ? wanted.AtTime(stations.MiddleTime, rows.TimeAxis) : wanted;
        TargetSet targets = TargetSet.Of(wanted, _network.Locate(wanted), options.Weights);
        Network used = Shorten(targets);
        targets = Sample(targets, (int)Math.Clamp(CheapWork / used.SiteCount / used.SiteCount, 10_000, int.MaxValue));

        // Variances only grow, and there every loss is a multiple of the latent variance. The weights take that multiple in.
        Loss loss = outlook.VarianceLoss(
            targets.Sites, targets.Points, () => outlook.Now(targets.Points, execution.Silent), execution.Silent);
        double[] weights = [.. targets.Weights.Select((weight, target) => weight * loss.At(target, Network.Deaf) / Network.Deaf)];
        int[] owners = StationsOf(used.Data.Sites.Points);
        ILookup<int, int> readings = Enumerable.Range(0, used.SiteCount).ToLookup(site => owners[site]);
        _readings = [.. _firstRows.Select((_, station) => readings[station].ToArray())];
        _whole = new ReadingWorth(used.Solutions.Dense(execution), targets with { Weights = weights }, execution);
        _initialVariance = Simd.Dot(weights, used.Krige(targets.Points, execution.Silent).Variances);
    }

    public Outlook Outlook { get; }

    public int RandomCount => _whole.Count <= 500 ? 20 : 4;

    public SensorPlan Plan()
    {
        ReadingWorth worth = _whole.Copy();
        List<int> left = [.. Enumerable.Range(0, _firstRows.Length)];
        List<SensorChoice> choices = [];
        for (double variance = _initialVariance; choices.Count != _options.Count && left.Count > 1;)
        {
            _execution.Checkpoint();
            _execution.Report("removal", (double)choices.Count / (_options.Count ?? _firstRows.Length));
            (double loss, int station) = left.Min(station => (worth.Loss(_readings[station]), station));
            if (double.IsInfinity(loss) && _options.TargetSd is null)
            {
                throw new InputException(
                    $"Only {Words.Count(choices.Count)} station(s) can go: the trend needs the other {Words.Count(left.Count)}. "
                        + $"Remove fewer, or use a simpler trend.");
            }

            variance += loss;
            if (Sd(variance) > _options.TargetSd)
            {
                Explain(choices.Count, Sd(variance));
                break;
            }

            worth.Remove(_readings[station]);
            left.Remove(station);
            choices.Add(new SensorChoice(_firstRows[station], -loss, Sd(variance)));
        }

        return new SensorPlan(this, new(-1, 0, Sd(_initialVariance)), choices, _notices) { ClosedStations = _closed };
    }

    public Network After(SensorChoice[] steps)
    {
        HashSet<int> gone = [.. steps.Select(step => Array.BinarySearch(_firstRows, step.Index))];
        int[] owners = StationsOf(_network.Rows.Points);
        return gone.Count == 0
            ? _network
            : _network.Keeping([.. Enumerable.Range(0, owners.Length).Where(row => !gone.Contains(owners[row]))]);
    }

    public double[] Baseline(IReadOnlyList<SensorChoice> plan, CounterRandom? random, Execution execution)
    {
        int count = plan.Count;

        // What a design that fills space would add last goes first. A station that the trend needs is passed over.
        List<int> order = new OpenSites(_stations).Fill(_firstRows.Length, random);
        ReadingWorth worth = _whole.Copy();
        List<double> variances = [_initialVariance];
        for (int place = order.Count - 1; place >= 0 && variances.Count <= count; place--)
        {
            execution.Checkpoint();
            if (double.IsFinite(worth.Loss(_readings[order[place]])))
            {
                variances.Add(variances[^1] + worth.Remove(_readings[order[place]]));
            }
        }

        return [.. variances.Concat(Enumerable.Repeat(variances[^1], count + 1 - variances.Count)).Select(Sd)];
    }

    /// <summary>Refuses what cannot be done, before any work. It gives the stations.</summary>
    public static Stations Check(Posterior posterior, PlacementOptions options)
    {
        Combinations.Check(Combinations.Of(posterior.Model) | Feature.Removal);
        if (options is not { Budget: null, Costs.IsEmpty: true, Errors.IsEmpty: true, Kinds.Count: 0, Spacing: 0, Excluded: null }
            or not { Criterion: PlacementCriterion.Variance, Exchange: null or false })
        {
            throw new InputException(
                "Stations are removed by the variance criterion, with no budget, cost, new sensor, spacing, excluded area or exchange.");
        }

        var stations = new Stations(posterior.Observations.Sites);
        if (stations.Count > MostStations)
        {
            throw new InputException(
                $"Removal takes at most {Words.Count(MostStations)} stations, and the observations lie at {Words.Count(stations.Count)} "
                + $"positions. Study one part of the network at a time.");
        }

        int count = stations.Reporting.Length;
        string which = stations.Closed.Length > 0 ? $" that still report, beside {Words.Count(stations.Closed.Length)} closed," : "";
        return count == 1 || (options.TargetSd is null && options.Count >= count)
            ? throw new InputException(
                $"The network has {Words.Count(count)} station(s){which} and one must stay, so at most "
                + $"{Words.Count(count - 1)} can be removed.")
            : stations;
    }

    private static double Sd(double variance) => Math.Sqrt(variance);

    /// <summary>The station of each reading; −1 for a closed one, and for a secondary variable, whose readings stay.</summary>
    private int[] StationsOf(PointSet readings)
    {
        PointSet positions = _network.Horizontal(readings);
        int Owner(int reading) => _positions.Find(positions[reading], -1) is >= 0 and int position ? _owners[position] : -1;
        return [.. Enumerable.Range(0, readings.Count).Select(reading => _network.IsMapped(readings[reading]) ? Owner(reading) : -1)];
    }

    private void Explain(int removed, double nextSd)
    {
        string goal = Words.Number(_options.TargetSd!.Value);
        if (Sd(_initialVariance) > _options.TargetSd)
        {
            throw new InputException(
                $"The targets' sd is {Sd(_initialVariance):G4} with every station, which is above the target of {goal}. "
                    + $"Ask for more than that.");
        }

        if (removed == 0 || _options.Count is not null)
        {
            _notices.Add(Notice.Warning(
                "removal-stopped",
                $"{Words.Count(removed)} station(s) can go: one more would bring the targets' sd to {nextSd:G4}, above {goal}.",
                ("stations", removed),
                ("next_sd", nextSd)));
        }
    }

    /// <summary>Keeps each station's readings that are nearest in time to a target, if there are too many for dense algebra.</summary>
    private Network Shorten(TargetSet targets)
    {
        bool mayShorten = _network.Space.HasTime && _options.Period is null && _network.Options.Method != KrigingMethod.Exact;
        if (_network.SiteCount <= (mayShorten ? ReadingsKept : MostStations))
        {
            return _network;
        }

        if (!mayShorten)
        {
            return _network.SiteCount <= 2 * MostStations ? _network : throw new InputException(
                $"Removal takes at most {Words.Count(2 * MostStations)} readings in full, and there are {Words.Count(_network.SiteCount)}. "
                    + $"Study a part of them.");
        }

        PointSet rows = _network.Data.Rows.Covariance.Points;
        double[] times = [.. Enumerable.Range(0, targets.Count).Select(target => targets.Points.Points[target][^1]).Distinct().Order()];
        double Lag(int row)
        {
            int found = Array.BinarySearch(times, rows[row][^1]), next = found < 0 ? ~found : found;
            return Math.Min(
                Math.Abs(rows[row][^1] - times[Math.Max(0, next - 1)]), Math.Abs(rows[row][^1] - times[Math.Min(times.Length - 1, next)]));
        }

        var places = new DistinctPoints(_network.Horizontal(rows), null);
        int each = Math.Max(1, ReadingsKept / places.Points.Count);
        _notices.Add(Notice.Warning(
            "record-shortened",
            $"The record is long, so each station is judged by its {Words.Count(each)} reading(s) nearest in time to the targets.",
            ("readings", each)));
        return _network.Keeping(
            [
                .. Enumerable.Range(0, rows.Count)
                    .GroupBy(row => (places.Labels[row], _network.IsMapped(rows[row])))
                    .SelectMany(station => station.OrderBy(Lag).Take(each)),
            ]);
    }

    private TargetSet Sample(TargetSet targets, int most)
    {
        if (targets.Count <= most || _network.Options.Method == KrigingMethod.Exact)
        {
            return targets;
        }

        // Even steps through the weights, each with its own random offset so that they cannot fall in line with a grid's rows.
        var random = new CounterRandom(0);
        int[] sample = new int[most];
        double passed = targets.Weights[0];
        for (int k = 0, target = 0; k < most; k++)
        {
            for (; passed < (k + random.Uniform(k)) / most && target + 1 < targets.Count; passed += targets.Weights[target])
            {
                target++;
            }

            sample[k] = target;
        }

        _notices.Add(Notice.Warning(
            "targets-sampled",
            $"The losses and sds are those of a sample of {Words.Count(most)} of the {Words.Count(targets.Count)} targets.",
            ("sampled", most),
            ("targets", targets.Count)));
        return TargetSet.Of(targets.Sites.Subset(sample), targets.Points.Subset(sample), default);
    }
}
