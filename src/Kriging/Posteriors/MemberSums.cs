using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Weighted sums of the expected reading under one member of an ensemble.</summary>
/// <param name="points">The points of all the sums, one sum after another.</param>
/// <param name="sums">Their starts and weights.</param>
/// <param name="execution">Where to run.</param>
internal sealed class MemberSums(Sites points, NodeSums sums, Execution execution)
{
    private readonly double[] _totals = sums.Apply(Arrays.Filled(points.Count, 1));

    public bool ArePositive { get; } = Array.TrueForAll(sums.Weights!, weight => weight >= 0);

    public bool AreMeans => ArePositive && Array.TrueForAll(_totals, total => Math.Abs(total - 1) < 1e-6);

    /// <summary>The sums' distribution, and their moments on the Gaussian scale as the solver gave them.</summary>
    public (Component Sums, Moments Solved) Of(Member member)
    {
        (GaussianPosterior field, int[] starts, double[] weights) = (member.Field, sums.Starts!, sums.Weights!);
        AnomalyEffects? anomalies = member.Rows.Anomalies?.At(points, execution);

        // A mean of transformed-back values is not the transformed-back mean. A bump's own variance is added once, below.
        AnomalyEffects? sure = anomalies is null ? null : anomalies with { Variances = new double[points.Count] };
        Component? atPoints = member.WayBack.Transform.IsIdentity
            ? null
            : member.Expected(field.Predict(points, execution), sure, member.LocalSds(points)).Center;
        TransformedSums? back = atPoints is null ? null : new(sums, atPoints);
        Moments[] kriged = field.PredictSums(points, starts, back is null ? [weights] : [weights, back.LinearWeights], execution);
        Moments moments =
            back?.Result(kriged[1].Variances, () => member.CreateDrawer(points, anomalies, rough: true, [], execution), execution)
            ?? member.Directions?.Combine(kriged[0], member.Directions.Cosines.PredictSums(points, starts, [weights], execution)[0])
            ?? kriged[0] with
            {
                Means = ConditionedField.Combine([kriged[0].Means, _totals, sums.Apply(anomalies?.Shifts ?? new double[points.Count])],
                    [1, member.Shift, 1]),
            };
        if (anomalies is not null)
        {
            moments = moments with
            {
                Variances =
                [.. moments.Variances.Select((variance, sum) => variance + VarianceOf(anomalies, atPoints, sum))]
            };
        }

        ValueTransform scale = TransformedSums.ScaleOf(member.WayBack.Transform, ArePositive, AreMeans);
        return (Component.Of(member.Weight, TransformedSums.OnScale(moments, scale)) with { WayBack = new(scale) }, kriged[0]);
    }

    /// <summary>
    /// A lone row is right or wrong at all its points at once, and independently of the others. The reach of the rows that are followed is
    /// taken to be too long or too short for all together, which errs on the wide side.
    /// </summary>
    private double VarianceOf(AnomalyEffects anomalies, Component? atPoints, int sum)
    {
        double Rise(int i, double by) => sums.Weight(i)
            * (atPoints is null ? by : atPoints.WayBackAt(i).Back(atPoints.Means[i] + by) - atPoints.WayBackAt(i).Back(atPoints.Means[i]));
        IEnumerable<int> own = Enumerable.Range(sums.Start(sum), sums.Start(sum + 1) - sums.Start(sum));
        double lone = own.Where(i => anomalies.Doubts[i] != 0).GroupBy(i => anomalies.Sources[i], i => Rise(i, anomalies.Doubts[i]))
            .Sum(rises => Math.Pow(rises.Sum(), 2));
        return (Anomalies.Chance * lone)
            + Math.Pow(own.Where(i => anomalies.Variances[i] > 0).Sum(i => Rise(i, Math.Sqrt(anomalies.Variances[i]))), 2);
    }
}
