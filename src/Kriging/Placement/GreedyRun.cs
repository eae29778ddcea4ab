using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Adds the best sensor again and again, with lazy evaluation. A criterion keeps a cheap score for every candidate; only the
/// eight most promising get their columns of the covariance, and the best of those by its true gain is chosen. Eight columns cost
/// as much as one, so they are taken far apart where the criterion allows, and more of them serve as the next sensors.
/// </summary>
internal sealed class GreedyRun
{
    private const int MostSweeps = 12;

    /// <summary>A sensor moves only if that adds this share to its gain, so that rounding cannot move it to and fro.</summary>
    private const double WorthMoving = 1e-3;

    private readonly Study _study;
    private readonly PlacementOptions _options;
    private readonly Execution _execution;
    private readonly Design _design;
    private readonly Criterion _criterion;
    private readonly OpenSites _open;
    private readonly double[] _scores;
    private bool _perCost;
    private bool[]? _only;
    private double _spent;

    /// <param name="study">The request.</param>
    /// <param name="perCost">True to rank by gain over cost.</param>
    /// <param name="only">The candidates that may be chosen; null for all.</param>
    /// <param name="execution">Where to run.</param>
    public GreedyRun(Study study, bool perCost, int[]? only, Execution execution)
    {
        (_study, _options, _perCost, _execution, _design) = (study, study.Options, perCost, execution, new Design(study, execution));
        (_open, _scores) = (study.Sites.Unblocked(), new double[study.Candidates.Count]);
        _only = only is null ? null : new bool[_scores.Length];
        Array.ForEach(only ?? [], candidate => _only![candidate] = true);
        _criterion = Criterion.Create(study, _design, amongFew: only?.Length < study.Candidates.Count / study.KindCount, execution.Silent);
        Start = Step(-1, 0);
    }

    /// <summary>The state before any choice.</summary>
    public SensorChoice Start { get; }

    /// <summary>Their indices are those of the study's candidates.</summary>
    public List<SensorChoice> Choices { get; } = [];

    public double Gain => Choices.Sum(choice => choice.Gain);

    public double Cost => Choices.Sum(choice => _study.Costs[choice.Index]);

    public bool ReachesTarget => Choices.Count > 0 && Choices[^1].Sd <= _options.TargetSd;

    /// <summary>About the work of trying every sensor elsewhere once, in kernel entries.</summary>
    public double WorkOfSweep =>
        Choices.Count * ((_criterion is TrackedVariance && _design.IsExact ? Math.Pow(_design.Covariance.Count, 2) : 0)
            + ((3 + Math.Min(_criterion.Rounds, _scores.Length / Panel.Lanes)) * _design.WorkOfLoad));

    private bool IsDone => _design.Chosen.Count == _options.Count || (_options.TargetSd is { } goal && _design.Sd <= goal);

    /// <summary>What is left of the budget, with room for costs such as 0.1 that do not add up exactly.</summary>
    private double Left => ((_options.Budget ?? double.PositiveInfinity) * (1 + 1e-12)) - _spent;

    public GreedyRun Choose()
    {
        while (!IsDone)
        {
            double?[] shares =
            [
                (double)Choices.Count / _options.Count,
                _spent / _options.Budget,
                (Start.Sd - _design.Sd) / (Start.Sd - _options.TargetSd),
            ];
            _execution.Report("placement", shares.Max() ?? 0);
            if (_design.Refresh())
            {
                _criterion.Restart();
            }

            if (Shortlist(Left) is not [_, ..] shortlist)
            {
                break;
            }

            ChooseFrom(shortlist);
        }

        _execution.Report("placement", 1);
        return this;
    }

    /// <summary>
    /// Takes each sensor away in turn and puts it at the best place given all the others (Fedorov 1972), until none moves. Any budget
    /// that this frees is then spent. It gives the sensors, in no order, and leaves the <see cref="Choices"/> as they were.
    /// </summary>
    public int[] Exchange(double mostWork)
    {
        (SensorChoice[] greedy, bool perCost) = ([.. Choices], _perCost);
        (_perCost, _only) = (false, null);
        int sweeps = (int)Math.Clamp(mostWork / WorkOfSweep, 1, MostSweeps), count = _design.Movable.Length;
        for (int visit = 0, unmoved = 0; unmoved < count && visit < sweeps * count; visit++)
        {
            _execution.Report("exchange", (double)visit / (sweeps * count));
            unmoved = Move(_design.Movable[0]) ? 1 : unmoved + 1;
        }

        _perCost = perCost;
        Choose();
        Choices.RemoveRange(greedy.Length, Choices.Count - greedy.Length);
        return [.. _design.Chosen];
    }

    private bool Move(int sensor)
    {
        _design.Remove(sensor);
        _criterion.Forget(sensor);
        _open.Block(sensor, -1);
        _spent -= _study.Costs[sensor];

        // A target sd is to be met cheaply, so there a sensor may not become dearer.
        double left = _options.TargetSd is null ? Left : _study.Costs[sensor];
        int[] shortlist = [sensor, .. Shortlist(left).Where(other => other != sensor).Take(Panel.Lanes - 1)];
        double[] gains = Evaluate(shortlist)[..shortlist.Length];
        int best = Array.IndexOf(gains, gains.Max());
        best = gains[best] > gains[0] + (WorthMoving * Math.Abs(gains[0])) ? best : 0;
        Add(shortlist[best], best);
        return best > 0;
    }

    private double[] Evaluate(int[] shortlist)
    {
        _design.Load(shortlist);
        _criterion.Load(shortlist);
        double[] gains = new double[Panel.Lanes];
        _criterion.Evaluate(shortlist, gains);
        return gains;
    }

    private void Add(int candidate, int lane)
    {
        _design.Add(lane);
        _criterion.Notice(candidate, lane);
        _open.Block(candidate, 1);
        _spent += _study.Costs[candidate];
    }

    private SensorChoice Step(int candidate, double gain) =>
        new(candidate, gain, _design.Sd) { Misclassified = _options.Criterion == PlacementCriterion.Threshold ? _design.Aim : null };

    private void ChooseFrom(int[] shortlist)
    {
        double[] gains = Evaluate(shortlist);
        for (double? first = null; ; _criterion.Evaluate(shortlist, gains))
        {
            double[] merits =
            [
                .. shortlist.Select((candidate, lane) =>
                    IsAllowed(candidate, Left) ? Merit(candidate, gains[lane]) : double.NegativeInfinity),
            ];
            int best = Array.IndexOf(merits, merits.Max()), chosen = shortlist[best];
            if (first is not null && (!IsAllowed(chosen, Left) || !_criterion.IsGoodEnough(merits[best], first.Value, BestMerit)))
            {
                return;
            }

            first ??= merits[best];
            Add(chosen, best);
            Choices.Add(Step(chosen, gains[best]));
            if (!_criterion.KeepsColumns || IsDone || _design.IsStale)
            {
                return;
            }
        }
    }

    /// <summary>By the scores, among all the candidates that are allowed.</summary>
    [MethodImpl(Simd.Hot)]
    private double BestMerit()
    {
        _criterion.Score(_scores);
        double best = double.NegativeInfinity, left = Left;
        for (int candidate = 0; candidate < _scores.Length; candidate++)
        {
            best = Merit(candidate, _scores[candidate]) is var merit && merit > best && IsAllowed(candidate, left) ? merit : best;
        }

        return best;
    }

    [MethodImpl(Simd.Inline)]
    private bool IsAllowed(int candidate, double left) =>
        _study.Costs[candidate] <= left && _only?[candidate] != false && _open.IsOpen(candidate);

    [MethodImpl(Simd.Inline)]
    private double Merit(int candidate, double gain) => _perCost ? gain / _study.Costs[candidate] : gain;

    /// <summary>Where the scores are rough, several shortlists get their true gains first, and the last is made of their best.</summary>
    private int[] Shortlist(double left)
    {
        _criterion.Score(_scores);
        Dictionary<int, double> known = [];
        for (int round = 0; round < _criterion.Rounds && Best(left) is [_, ..] tried; round++)
        {
            if (_criterion.ScoresAreBounds && known.Any(pair => Merit(pair.Key, pair.Value) >= Merit(tried[0])))
            {
                break;
            }

            foreach ((int candidate, double gain) in tried.Zip(Evaluate(tried)))
            {
                (known[candidate], _scores[candidate]) = (gain, double.NegativeInfinity);
            }
        }

        if (known.Count > 0)
        {
            Array.Fill(_scores, double.NegativeInfinity);
            foreach ((int candidate, double gain) in known)
            {
                _scores[candidate] = gain;
            }
        }

        return Best(left);
    }

    /// <summary>The best candidates that are open and affordable, best first, and none beside a better rival.</summary>
    [MethodImpl(Simd.Hot)]
    private int[] Best(double left)
    {
        List<int> best = [];
        double bar = double.NegativeInfinity;
        for (int candidate = 0; candidate < _scores.Length; candidate++)
        {
            if (Merit(candidate) > bar && IsAllowed(candidate, left))
            {
                Admit(best, candidate);
                bar = best.Count == Panel.Lanes ? Merit(best[^1]) : double.NegativeInfinity;
            }
        }

        return [.. best];
    }

    [MethodImpl(Simd.Inline)]
    private double Merit(int candidate) => Merit(candidate, _scores[candidate]);

    private void Admit(List<int> best, int candidate)
    {
        if (best.Exists(other => Merit(other) >= Merit(candidate) && _criterion.AreRivals(other, candidate)))
        {
            return;
        }

        best.RemoveAll(other => _criterion.AreRivals(other, candidate));
        if (best.Count == Panel.Lanes)
        {
            best.RemoveAt(best.Count - 1);
        }

        best.Insert(best.FindLastIndex(other => Merit(other) >= Merit(candidate)) + 1, candidate);
    }
}
