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
    private readonly Study _study;
    private readonly PlacementOptions _options;
    private readonly bool _perCost;
    private readonly Execution _execution;
    private readonly Design _design;
    private readonly Criterion _criterion;
    private readonly OpenSites _open;
    private readonly List<SensorChoice> _choices = [];
    private readonly double[] _scores;
    private double _spent;

    /// <param name="study">The request.</param>
    /// <param name="options">Its criterion and limits.</param>
    /// <param name="perCost">True to rank by gain over cost.</param>
    /// <param name="execution">Where to run.</param>
    public GreedyRun(Study study, PlacementOptions options, bool perCost, Execution execution)
    {
        (_study, _options, _perCost, _execution, _design) = (study, options, perCost, execution, new Design(study, execution));
        (_criterion, _open, _scores) =
            (Criterion.Create(options, study, _design, execution.Silent), study.Sites.Copy(), new double[study.Candidates.Count]);
    }

    private bool IsDone => _choices.Count == _options.Count || _design.Sd <= _options.TargetSd;

    /// <summary>What is left of the budget, with room for costs such as 0.1 that do not add up exactly.</summary>
    private double Left => ((_options.Budget ?? double.PositiveInfinity) * (1 + 1e-12)) - _spent;

    /// <summary>The choices' indices are those of the study's candidates.</summary>
    public (double InitialSd, List<SensorChoice> Choices) Choose()
    {
        double initialSd = _design.Sd;
        while (!IsDone)
        {
            double?[] shares =
            [
                (double)_choices.Count / _options.Count,
                _spent / _options.Budget,
                (initialSd - _design.Sd) / (initialSd - _options.TargetSd),
            ];
            _execution.Report("placement", shares.Max() ?? 0);
            if (_design.Refresh())
            {
                _criterion.Restart();
            }

            if (Shortlist() is not [_, ..] shortlist)
            {
                break;
            }

            ChooseFrom(shortlist);
        }

        _execution.Report("placement", 1);
        return (initialSd, _choices);
    }

    private void ChooseFrom(int[] shortlist)
    {
        _design.Load(shortlist);
        _criterion.Load(shortlist);
        double[] gains = new double[Panel.Lanes];
        double? first = null;
        do
        {
            _criterion.Evaluate(shortlist, gains);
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
            _design.Add(best);
            _criterion.Notice(chosen, best);
            _open.Take(chosen);
            _spent += _study.Costs[chosen];
            _choices.Add(new SensorChoice(chosen, gains[best], _design.Sd));
        }
        while (_criterion.KeepsColumns && !IsDone && !_design.IsStale);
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
    private bool IsAllowed(int candidate, double left) => _study.Costs[candidate] <= left && _open.IsOpen(candidate);

    [MethodImpl(Simd.Inline)]
    private double Merit(int candidate, double gain) => _perCost ? gain / _study.Costs[candidate] : gain;

    /// <summary>The best candidates that are open and affordable, best first, and none beside a better rival.</summary>
    [MethodImpl(Simd.Hot)]
    private int[] Shortlist()
    {
        _criterion.Score(_scores);
        List<int> best = [];
        double bar = double.NegativeInfinity, left = Left;
        for (int candidate = 0; candidate < _scores.Length; candidate++)
        {
            _scores[candidate] = Merit(candidate, _scores[candidate]);
            if (_scores[candidate] > bar && IsAllowed(candidate, left))
            {
                Admit(best, candidate);
                bar = best.Count == Panel.Lanes ? _scores[best[^1]] : double.NegativeInfinity;
            }
        }

        return [.. best];
    }

    private void Admit(List<int> best, int candidate)
    {
        if (best.Exists(other => _scores[other] >= _scores[candidate] && _criterion.AreRivals(other, candidate)))
        {
            return;
        }

        best.RemoveAll(other => _criterion.AreRivals(other, candidate));
        if (best.Count == Panel.Lanes)
        {
            best.RemoveAt(best.Count - 1);
        }

        best.Insert(best.FindLastIndex(other => _scores[other] >= _scores[candidate]) + 1, candidate);
    }
}
