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
    private readonly List<Notice> _notices = [];

    /// <summary>The stations' horizontal positions, and the station of each observation.</summary>
    private readonly DistinctPoints _stations;

    /// <summary>Each station's first observation, and its readings in <see cref="_whole"/>.</summary>
    private readonly int[] _firstRows;
    private readonly int[][] _readings;
    private readonly ReadingWorth _whole;
    private readonly double _initialVariance;

    public Removal(GaussianPosterior posterior, PlacementOptions options, Execution execution)
    {
        if (posterior.Data.Model.Averaging is not null)
        {
            throw new InputException("The model averages soundings along tracks, so it has no stations to remove.");
        }

        if (posterior.Data.Space.Labels.Length > 0)
        {
            throw new InputException(
                $"`Remove` ranks the stations of one variable and one instrument. It cannot be used with `With` or `Source`.");
        }

        (_options, _execution, _network) = (options, execution, new Network(posterior));
        _stations = new DistinctPoints(_network.Horizontal(_network.Data.Rows.Covariance.Points), null);
        _firstRows = [.. Enumerable.Range(0, _stations.Labels.Length).DistinctBy(row => _stations.Labels[row])];
        Check();

        Sites wanted = options.Targets ?? posterior.Data.AtMiddleTime(posterior.Data.Sites.Subset(_firstRows));
        Study.RequireSome(wanted, "target");
        TargetSet targets = TargetSet.Of(_network.Locate(wanted), options.Weights);
        Network used = Shorten(targets);
        targets = Sample(targets, (int)Math.Clamp(CheapWork / used.SiteCount / used.SiteCount, 10_000, int.MaxValue));
        PointSet positions = used.Horizontal(used.Data.Sites.Points);
        ILookup<int, int> readings = Enumerable.Range(0, used.SiteCount).ToLookup(site => _stations.Find(positions[site], -1));
        _readings = [.. _firstRows.Select((_, station) => readings[station].ToArray())];
        _whole = new ReadingWorth(used.Solutions.Dense(execution), targets, execution);
        _initialVariance = targets.MeanVariance(used, execution.Silent);
    }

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
            choices.Add(new SensorChoice(_firstRows[station], -loss * _network.Unit * _network.Unit, Sd(variance)));
        }

        return new SensorPlan(this, Sd(_initialVariance), choices, _notices);
    }

    public Network After(int[] steps)
    {
        HashSet<int> gone = [.. _stations.Labels.Take(steps)];
        return gone.Count == 0
            ? _network
            : _network.Keeping([.. Enumerable.Range(0, _stations.Labels.Length).Where(row => !gone.Contains(_stations.Labels[row]))]);
    }

    public double[] Baseline(int count, CounterRandom? random, Execution execution)
    {
        // What a design that fills space would add last goes first. A station that the trend needs is passed over.
        List<int> order = new OpenSites(_stations.Points).Fill(_firstRows.Length, random);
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

    private double Sd(double variance) => _network.Unit * Math.Sqrt(variance);

    private void Check()
    {
        if (_options
            is not { Budget: null, Costs.IsEmpty: true, Errors.IsEmpty: true, Spacing: 0, Excluded: null, Criterion: PlacementCriterion.Variance })
        {
            throw new InputException(
                "Stations are removed by the variance criterion, with no budget, cost, sensor error, spacing or excluded area.");
        }

        GreedyPlacement.CheckLimits(_options);
        int count = _firstRows.Length;
        if (count > MostStations)
        {
            throw new InputException(
                $"Removal takes at most {Words.Count(MostStations)} stations, and the observations lie at {Words.Count(count)} positions. "
                    + $"Study one part of the network at a time.");
        }

        if (count == 1 || _options is { TargetSd: null } && _options.Count >= count)
        {
            throw new InputException(
                $"The network has {Words.Count(count)} station(s) and one must stay, so at most {Words.Count(count - 1)} can be removed.");
        }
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
        if (_network.SiteCount <= (_network.Space.HasTime && _network.Options.Method != KrigingMethod.Exact ? ReadingsKept : MostStations))
        {
            return _network;
        }

        if (!_network.Space.HasTime || _network.Options.Method == KrigingMethod.Exact)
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

        int each = Math.Max(1, ReadingsKept / _firstRows.Length);
        _notices.Add(Notice.Warning(
            "record-shortened",
            $"The record is long, so each station is judged by its {Words.Count(each)} reading(s) nearest in time to the targets.",
            ("readings", each)));
        return _network.Keeping(
            [
                .. Enumerable.Range(0, rows.Count)
                    .GroupBy(row => _stations.Labels[row])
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
        return TargetSet.Of(targets.Points.Subset(sample), default);
    }
}
