using Geostat.Factorization;
using Geostat.Geo;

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

    /// <summary>Remainders that could add no more than this share to any variance are not worth realisations.</summary>
    private const double NegligibleShare = 0.01;

    private readonly NodeSums _sums;
    private readonly Component _points;
    private readonly ValueTransform _transform;
    private readonly double[] _means, _slopes, _remainderSds;

    /// <param name="sums">The sums.</param>
    /// <param name="points">The distribution of each of their points under one member of a mixture.</param>
    /// <param name="transform">Its transform.</param>
    public TransformedSums(NodeSums sums, Component points, ValueTransform transform)
    {
        (_sums, _points, _transform) = (sums, points, transform);
        (_means, _slopes, _remainderSds) = (new double[points.Means.Length], new double[points.Means.Length], new double[points.Means.Length]);
        for (int i = 0; i < _means.Length; i++)
        {
            (_means[i], double sd, _slopes[i]) = transform.Describe(points.Means[i], points.Sds[i]);
            _remainderSds[i] = Math.Sqrt(Math.Max(0, ValueTransform.RequireFinite(sd * sd) - Math.Pow(_slopes[i] * points.Sds[i], 2)));
        }
    }

    /// <summary>The weights of the sums of regressions.</summary>
    public double[] LinearWeights => [.. _slopes.Select((slope, i) => slope * _sums.Weight(i))];

    /// <summary>The lognormal distributions that have some means and variances, on the scale of the logarithm.</summary>
    public static Moments AsLognormal(Moments moments)
    {
        double[] variances = [.. moments.Means.Zip(moments.Variances, (mean, variance) => mean > 0 ? double.LogP1(variance / mean / mean) : 0)];
        return new([.. moments.Means.Zip(variances, (mean, variance) => Math.Log(mean) - (variance / 2))], variances);
    }

    /// <summary>The means and variances of the sums on the user's scale.</summary>
    /// <param name="linearVariances">The variances of the sums with <see cref="LinearWeights"/>.</param>
    /// <param name="member">The posterior to draw from.</param>
    /// <param name="points">The sums' points.</param>
    /// <param name="execution">Where to run.</param>
    public Moments Result(double[] linearVariances, GaussianPosterior member, Sites points, Execution execution)
    {
        NodeSums sizes = _sums with { Weights = Array.ConvertAll(_sums.Weights!, Math.Abs) };
        double[] greatest = sizes.Apply(_remainderSds);
        if (greatest.Zip(linearVariances).All(sum => sum.First * sum.First <= NegligibleShare * sum.Second))
        {
            return new(_sums.Apply(_means), linearVariances);
        }

        (double[] pointSquares, double[] sumSquares) = (new double[_means.Length], new double[_sums.Count]);
        Func<int, int, double[][]> draw = member.CreateDrawer(points, rough: true, execution);
        int count = Math.Max(FewestDraws, (int)(Draws * _points.Weight));
        for (int done = 0, step = Math.Clamp(MostValues / _means.Length, 1, count); done < count; done += step)
        {
            Array.ForEach(draw(Math.Min(step, count - done), done), field => Add(field, pointSquares, sumSquares));
        }

        double[] drawn = sizes.Apply(Array.ConvertAll(pointSquares, Math.Sqrt));
        double Remainder(int sum) => drawn[sum] > 0 ? sumSquares[sum] * Math.Pow(greatest[sum] / drawn[sum], 2) : 0;
        return new(_sums.Apply(_means), [.. linearVariances.Select((variance, sum) => variance + Remainder(sum))]);
    }

    /// <summary>Takes in a realisation on the Gaussian scale, which it overwrites.</summary>
    private void Add(double[] draw, double[] pointSquares, double[] sumSquares)
    {
        for (int i = 0; i < draw.Length; i++)
        {
            draw[i] = _transform.Back(draw[i]) - _means[i] - (_slopes[i] * (draw[i] - _points.Means[i]));
            pointSquares[i] += draw[i] * draw[i];
        }

        foreach ((int sum, double remainder) in _sums.Apply(draw).Index())
        {
            sumSquares[sum] += remainder * remainder;
        }
    }
}
