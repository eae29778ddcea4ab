using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Weighted sums of a field that is taken back through a transform. Each value is its mean, plus its regression on its own Gaussian
/// error, plus a remainder that is uncorrelated with every Gaussian error. The sum of the regressions is kriged. The remainders' sds
/// are known too, so realisations supply only how far they move together, which is a ratio that few of them fix well.
/// </summary>
internal sealed class TransformedSums
{
    /// <summary>The realisations of a whole mixture, and the fewest of one member.</summary>
    private const int Draws = 256, FewestDraws = 32;

    /// <summary>The values that realisations may hold at once.</summary>
    private const int MostValues = 20_000_000;

    /// <summary>Realisations scatter more than bounds that leave only this share of any variance open.</summary>
    private const double NegligibleShare = 0.08;

    private readonly NodeSums _sums;
    private readonly Component _points;
    private readonly double[] _means, _slopes, _remainderSds;

    /// <param name="sums">The sums.</param>
    /// <param name="points">The distribution of each of their points under one member of a mixture.</param>
    public TransformedSums(NodeSums sums, Component points)
    {
        (_sums, _points) = (sums, points);
        _means = new double[points.Means.Length];
        _slopes = new double[points.Means.Length];
        _remainderSds = new double[points.Means.Length];
        for (int i = 0; i < _means.Length; i++)
        {
            (_means[i], double sd, _slopes[i]) = points.WayBackAt(i).Describe(points.Means[i], points.Sds[i]);
            _remainderSds[i] = Math.Sqrt(Math.Max(0, ValueTransform.RequireFinite(sd * sd) - Math.Pow(_slopes[i] * points.Sds[i], 2)));
        }
    }

    /// <summary>The weights of the sums of regressions.</summary>
    public double[] LinearWeights => [.. _slopes.Select((slope, i) => slope * _sums.Weight(i))];

    /// <summary>The scale on which sums are taken to be normal: one that keeps them within what their points can be.</summary>
    /// <param name="ofPoints">The points' transform.</param>
    /// <param name="positive">True if no weight is negative.</param>
    /// <param name="areMeans">True if, besides, each sum's weights add up to 1.</param>
    public static ValueTransform ScaleOf(ValueTransform ofPoints, bool positive, bool areMeans) => ofPoints switch
    {
        { Period: not null } =>
            areMeans ? ofPoints : throw new ArgumentException("Directions can be averaged, but not added or subtracted."),
        { Bounds: { } bounds } when areMeans => ValueTransform.Of(null, null, null, bounds, null),
        { Least: >= 0 } when positive => new(0),
        _ => default,
    };

    /// <summary>The normal distributions on a scale that come back with some means and variances.</summary>
    public static Moments OnScale(Moments moments, ValueTransform scale)
    {
        (double[] means, double[] variances) = ([.. moments.Means], [.. moments.Variances]);
        for (int i = 0; !scale.KeepsUnits && i < means.Length; i++)
        {
            if (scale.Bounds is null)
            {
                variances[i] = means[i] > 0 ? double.LogP1(variances[i] / means[i] / means[i]) : 0;
                means[i] = Math.Log(means[i]) - (variances[i] / 2);
            }
            else
            {
                (means[i], variances[i]) = MatchLogistic(scale, means[i], Math.Sqrt(variances[i]));
            }
        }

        return new(means, variances);
    }

    /// <summary>The means and variances of the sums on the user's scale.</summary>
    /// <param name="linearVariances">The variances of the sums with <see cref="LinearWeights"/>.</param>
    /// <param name="createDrawer">Prepares for realisations at the points, if they are needed.</param>
    /// <param name="execution">Where to run.</param>
    public Moments Result(double[] linearVariances, Func<Func<int, int, double[][]>> createDrawer, Execution execution)
    {
        NodeSums sizes = _sums with { Weights = Array.ConvertAll(_sums.Weights!, Math.Abs) };
        double[] greatest = sizes.Apply(_remainderSds);
        if (Bounded(linearVariances, greatest, sizes) is { } variances)
        {
            return new(_sums.Apply(_means), variances);
        }

        (double[] pointSquares, double[] sumSquares) = (new double[_means.Length], new double[_sums.Count]);
        Func<int, int, double[][]> draw = createDrawer();
        int count = Math.Max(FewestDraws, (int)(Draws * _points.Weight));

        // The nugget only smooths the way back. That hardly changes how remainders move together, and costs much, so it is left out.
        ValueTransform scale = _points.WayBack.Transform;
        (double Mean, double, double Slope)[] plain = [.. _points.Means.Zip(_points.Sds, (mean, sd) => scale.Describe(mean, sd))];
        for (int done = 0, step = Math.Clamp(MostValues / _means.Length, 1, count); done < count; done += step)
        {
            double[][] fields = draw(Math.Min(step, count - done), done);
            execution.For(fields.Length, (k, _) =>
            {
                for (int i = 0; i < plain.Length; i++)
                {
                    fields[k][i] = scale.Back(fields[k][i]) - plain[i].Mean - (plain[i].Slope * (fields[k][i] - _points.Means[i]));
                }
            });
            Array.ForEach(fields, remainders => Add(remainders, pointSquares, sumSquares));
        }

        double[] drawn = sizes.Apply(Array.ConvertAll(pointSquares, Math.Sqrt));
        double Remainder(int sum) => drawn[sum] > 0 ? sumSquares[sum] * Math.Pow(greatest[sum] / drawn[sum], 2) : 0;
        return new(_sums.Apply(_means), [.. linearVariances.Select((variance, sum) => variance + Remainder(sum))]);
    }

    /// <summary>
    /// The variances, if the remainders are small or surely move together, as they do within a small block. Points whose errors have the
    /// correlation ρ have remainders with about ρ², and the sum of regressions tells the mean of ρ. The mean of ρ² is at least
    /// the square of that. It is at most the mean of ρ where none is negative, which is not assumed where that mean is small.
    /// </summary>
    private double[]? Bounded(double[] linearVariances, double[] greatest, NodeSums sizes)
    {
        double[] variances = sizes.Apply([.. _slopes.Zip(_points.Sds, (slope, sd) => slope * sd)]);
        for (int sum = 0; sum < variances.Length; sum++)
        {
            double together = variances[sum] > 0 ? Math.Min(1, linearVariances[sum] / (variances[sum] * variances[sum])) : 1;
            (double least, double most, double whole) =
                (together * together, Math.Max(together, 1 - together), greatest[sum] * greatest[sum]);
            variances[sum] = linearVariances[sum] + (least * whole);
            if (!((most - least) * whole <= NegligibleShare * variances[sum]))
            {
                return null;
            }
        }

        return variances;
    }

    /// <summary>Takes in the remainders of a realisation.</summary>
    private void Add(double[] draw, double[] pointSquares, double[] sumSquares)
    {
        for (int i = 0; i < draw.Length; i++)
        {
            pointSquares[i] += draw[i] * draw[i];
        }

        foreach ((int sum, double remainder) in _sums.Apply(draw).Index())
        {
            sumSquares[sum] += remainder * remainder;
        }
    }

    /// <summary>There is no closed form, so the centre and the spread are corrected in turn, from their first-order values.</summary>
    private static (double Mean, double Variance) MatchLogistic(ValueTransform scale, double mean, double sd)
    {
        (double center, double spread) = (scale.Forward(mean), Math.Min(1, sd * scale.Derivative(mean)));
        for (int round = 0; round < 200 && spread > 0 && double.IsFinite(center); round++)
        {
            (double gotMean, double gotSd) = scale.Moments(center, spread);
            double shift = scale.Forward(mean) - scale.Forward(gotMean);
            double stretch = sd * scale.Derivative(mean) / (gotSd * scale.Derivative(gotMean));
            if (!(Math.Abs(shift) + Math.Abs(stretch - 1) > 1e-7) || !double.IsFinite(shift + stretch))
            {
                break;
            }

            (center, spread) = (center + shift, Math.Min(30, spread * Math.Clamp(stretch, 0.5, 2)));
        }

        return (center, double.IsFinite(center) ? spread * spread : 0);
    }
}
