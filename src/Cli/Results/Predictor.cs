using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>Computes the bands of targets, and counts how much the data explain over all of them.</summary>
/// <param name="posterior">The posterior.</param>
/// <param name="job">Gives the times.</param>
/// <param name="rules">The bands of each time.</param>
/// <param name="leastExplained">The share below which a place is blank.</param>
/// <param name="budget">The memory that is left for targets.</param>
internal sealed class Predictor(Posterior posterior, MapJob job, IReadOnlyList<BandRule> rules, double leastExplained, MemoryBudget budget)
{
    /// <summary>A place counts as informed where the data explain this share of the variance.</summary>
    private const double Informed = 0.5;

    private long _count, _informed, _blank;
    private double _explained, _most;

    /// <summary>The places counted so far.</summary>
    public long Places => _count / job.Times.Steps.Count;

    /// <summary>The values of each band, time after time.</summary>
    /// <param name="target">The places.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="isCounted">Leaves out of the counts the places that another call has too.</param>
    public double[][] Predict(Target target, Execution execution, Func<int, bool>? isCounted = null)
    {
        Timetable times = job.Times;

        // Means over blocks and periods multiply the points, so they are worked through in parts.
        int part = (int)Math.Clamp(job.PointsEach == 1 ? budget.MostPoints : budget.PointsAtOnce / job.PointsEach, 1, Math.Max(1, target.Count));
        bool isWhole = part >= target.Count && times.Steps.Count == 1;
        double[][] values = [.. Enumerable.Range(0, times.Steps.Count * rules.Count).Select(_ => LargePages.Zeros<double>(target.Count))];
        for (int step = 0; step < times.Steps.Count; step++)
        {
            for (int first = 0; first < target.Count; first += part)
            {
                execution.Report("predict", (step + (double)first / target.Count) / times.Steps.Count);
                Support support = times.Place(target.Support(first, Math.Min(target.Count, first + part)), times.Steps[step]);
                Prediction prediction = support.Predict(posterior, isWhole ? execution : execution.Silent);
                for (int i = 0; i < prediction.Count; i++)
                {
                    if (isCounted?.Invoke(first + i) != false)
                    {
                        Count(prediction.Explained(i));
                    }
                }

                execution.ForRanges(prediction.Count, Arrays.JobSize, (start, end, _) =>
                {
                    for (int rule = 0; rule < rules.Count; rule++)
                    {
                        (double[] band, BandRule each) = (values[step * rules.Count + rule], rules[rule]);
                        for (int i = start; i < end; i++)
                        {
                            band[first + i] = prediction.Explained(i) < leastExplained ? double.NaN : each.Value(prediction, i);
                        }
                    }
                });
            }
        }

        return values;
    }

    /// <summary>Says how far the data reach, since a map looks as sure of itself in a gap as on a track. A tile may well lie wholly in one.</summary>
    public void Describe(CommandContext context, bool isTile = false)
    {
        (double informed, double explained, string noun) = ((double)_informed / Math.Max(1, _count), _explained / Math.Max(1, _count), job.Target.Noun);
        context.Summary.Add("Informed", $"{100 * informed:F0}% of the {noun} have at least half their variance explained by the data (on average {100 * explained:F0}%)");
        if (leastExplained > 0)
        {
            context.Summary.Add("", $"{Words.Count(_blank)} left blank, with less than {100 * leastExplained:G3}% explained");
        }

        context.Summary.AddJson(json => json["targets"] = new JsonObject { ["count"] = Places, ["informed"] = informed, ["explained"] = explained, ["blank"] = _blank });
        job.Times.WarnIfCoarse(context, _most);
        if (!isTile && _blank == _count)
        {
            context.Warn($"--min-explained leaves all the {noun} blank: the most that the data explain is {100 * _most:F0}%.");
        }
        else if (!isTile && _most < 0.05)
        {
            context.Warn($"The data say almost nothing about these {noun}: they lie beyond the model's range in space or time, or the noise hides the field, so the result is little more than the trend.");
        }
    }

    private void Count(double share)
    {
        _count++;
        _informed += share >= Informed ? 1 : 0;
        _blank += share < leastExplained ? 1 : 0;
        _explained += share;
        _most = Math.Max(_most, share);
    }
}
