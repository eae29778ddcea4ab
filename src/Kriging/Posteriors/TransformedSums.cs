namespace Geostat.Kriging;

/// <summary>
/// Weighted sums of a field that is taken back through a transform. Each value is its mean, plus its regression on its own Gaussian
/// error, plus a remainder that is uncorrelated with every Gaussian error. The sum of the regressions is kriged. The remainders' sds
/// are known too, so realisations supply only how far they move together, which is a ratio that few of them fix well.
/// </summary>
internal sealed class TransformedSums
{
    public const int Draws = 256;

    private readonly NodeSums _sums;
    private readonly Prediction _points;
    private readonly BoxCoxTransform _transform;
    private readonly double[] _slopes, _pointSquares, _sumSquares;

    /// <param name="sums">The sums, whose weights are not negative.</param>
    /// <param name="points">The distribution of each of their points.</param>
    /// <param name="transform">Its transform.</param>
    public TransformedSums(NodeSums sums, Prediction points, BoxCoxTransform transform)
    {
        (_sums, _points, _transform) = (sums, points, transform);
        _slopes = [.. Enumerable.Range(0, points.Count).Select(points.Gaussian).Select(point => transform.Slope(point.Mean, point.Sd))];
        (_pointSquares, _sumSquares) = (new double[points.Count], new double[sums.Count]);
    }

    /// <summary>The weights of the sums of regressions.</summary>
    public double[] LinearWeights => [.. _slopes.Select((slope, i) => slope * _sums.Weight(i))];

    /// <summary>Takes in a realisation on the Gaussian scale, which it overwrites.</summary>
    public void Add(double[] draw)
    {
        ReadOnlySpan<double> means = _points.Mean.Span;
        for (int i = 0; i < draw.Length; i++)
        {
            draw[i] = _transform.Back(draw[i]) - means[i] - (_slopes[i] * (draw[i] - _points.Gaussian(i).Mean));
            _pointSquares[i] += draw[i] * draw[i];
        }

        foreach ((int sum, double remainder) in _sums.Apply(draw).Index())
        {
            _sumSquares[sum] += remainder * remainder;
        }
    }

    /// <summary>Lognormal distributions with the sums' means and sds.</summary>
    /// <param name="linearVariances">The variances of the sums with <see cref="LinearWeights"/>.</param>
    /// <param name="explained">The shares of explained variance.</param>
    public Prediction Result(double[] linearVariances, double[] explained)
    {
        double[] means = _sums.Apply(_points.Mean.ToArray()), drawn = _sums.Apply(Array.ConvertAll(_pointSquares, Math.Sqrt));
        double[] known = _sums.Apply([.. _slopes.Select((slope, i) => Math.Sqrt(Math.Max(0, Math.Pow(_points.Sd.Span[i], 2) - Math.Pow(slope * _points.Gaussian(i).Sd, 2))))]);
        double Variance(int sum) => linearVariances[sum] + (drawn[sum] > 0 ? _sumSquares[sum] * Math.Pow(known[sum] / drawn[sum], 2) : 0);
        double[] spreads = [.. means.Select((mean, sum) => mean > 0 ? Math.Sqrt(double.LogP1(Variance(sum) / mean / mean)) : 0)];
        return new([.. means.Select((mean, sum) => Math.Log(mean) - (spreads[sum] * spreads[sum] / 2))], spreads, 1, new BoxCoxTransform(0)) { ExplainedShares = explained };
    }
}
