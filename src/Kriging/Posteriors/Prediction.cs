using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>The posterior distribution of the expected reading at each of some targets, in the units of the observations.</summary>
public sealed class Prediction
{
    internal Prediction(Marginals marginals, Execution execution)
    {
        Find = target => (marginals, target);
        (double[] means, double[] sds) = (marginals.Components[0].Means, marginals.Components[0].Sds);
        if (!marginals.IsNormal)
        {
            (means, sds) = (new double[means.Length], new double[means.Length]);
            execution.ForRanges(means.Length, 4096, (start, end, _) =>
            {
                for (int i = start; i < end; i++)
                {
                    (means[i], sds[i]) = marginals.Moments(i);
                }
            });
        }

        (Mean, Sd) = (means, sds);
    }

    /// <summary>Targets that are gathered from other predictions, as those of several folds are.</summary>
    internal Prediction((Prediction From, int Index)[] targets)
    {
        Find = target => targets[target].From.Find(targets[target].Index);
        Mean = Array.ConvertAll(targets, target => target.From.Mean.Span[target.Index]);
        Sd = Array.ConvertAll(targets, target => target.From.Sd.Span[target.Index]);
    }

    /// <summary>The number of targets.</summary>
    public int Count => Mean.Length;

    /// <summary>The posterior means. Under a transform they are what readings would average, the nugget included.</summary>
    public ReadOnlyMemory<double> Mean { get; }

    /// <summary>
    /// The posterior standard deviations, with the uncertainty of the trend and any doubt that the model carries about its parameters.
    /// </summary>
    public ReadOnlyMemory<double> Sd { get; }

    /// <summary>
    /// The sparse method's estimate of how far these means are from the exact posterior's, in posterior sds. Null if they are exact.
    /// </summary>
    public double? Accuracy { get; private set; }

    /// <summary>What a user should know before trusting these results, such as means far outside the observed values.</summary>
    public IReadOnlyList<Notice> Notices { get; private set; } = [];

    /// <summary>The distributions that hold a target's, and its place among them.</summary>
    internal Func<int, (Marginals Marginals, int Index)> Find { get; }

    /// <summary>The value that a target is below with some probability, which is strictly between 0 and 1.</summary>
    public double Quantile(int target, double probability)
    {
        if (probability is not (> 0 and < 1))
        {
            throw new ArgumentOutOfRangeException(nameof(probability), probability, "It must be above 0 and below 1.");
        }

        double quantile = FromNormal(target, Normal.InvCDF(0, 1, probability));
        return Find(target).Marginals.Transform.Period is { } period ? Angles.Wrap(quantile, period) : quantile;
    }

    /// <summary>
    /// The probability that a target is above a threshold. A direction is above one that it lies less than half a turn beyond.
    /// </summary>
    public double Exceedance(int target, double threshold)
    {
        (Marginals marginals, int index) = Find(target);
        return double.IsNaN(threshold)
            ? throw new ArgumentOutOfRangeException(nameof(threshold), threshold, "It must be a number.")
            : marginals.Exceedance(index, threshold);
    }

    /// <summary>The share of the field's variance over the survey that the observations explain at a target:
    /// 0 far from them, 1 where it is known.</summary>
    public double Explained(int target)
    {
        (Marginals marginals, int index) = Find(target);
        return Math.Clamp(marginals.Explained(index), 0, 1);
    }

    /// <summary>
    /// Takes in what the solver found for each member of the mixture, and a guard's notices.
    /// It is called once, before the result is shared.
    /// </summary>
    internal Prediction Checked(IReadOnlyList<Moments> members, IEnumerable<Notice> notices)
    {
        Accuracy = members.Max(member => member.Accuracy);
        Notices = [.. members.SelectMany(member => member.Notices).DistinctBy(notice => notice.Code), .. notices];
        return this;
    }

    /// <summary>The value that a target is below as often as a standard normal variable is below a score.</summary>
    internal double FromNormal(int target, double score)
    {
        (Marginals marginals, int index) = Find(target);
        return marginals.AtScore(index, score);
    }
}
