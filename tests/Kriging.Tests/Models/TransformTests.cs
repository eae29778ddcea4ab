using MathNet.Numerics.Distributions;

namespace Geostat.Kriging.Tests;

/// <summary>The way back from the Gaussian scale, against a fine sum over its quantiles.</summary>
public class TransformTests
{
    [Theory]
    [InlineData(null, 0.0, null)]
    [InlineData(0.0, null, null)]
    [InlineData(0.0, null, 3.0)]
    [InlineData(0.0, 0.8, 3.0)]
    [InlineData(0.5, null, null)]
    [InlineData(0.5, null, 2.5)]
    [InlineData(0.25, 0.3, null)]
    public void MomentsAndSlopeAreThoseOfTheValuesThatComeBack(double? power, double? floor, double? linearAbove)
    {
        var transform = new ValueTransform(power, floor, linearAbove);
        double[] scores = [.. Enumerable.Range(-9000, 18_001).Select(k => k / 1000.0)];
        foreach ((double mean, double sd) in new[] { (0.4, 1.2), (-1.5, 0.7), (2, 0.3), (0.5, 1e-4) })
        {
            double Expect(Func<double, double, double> of) => scores.Sum(z => of(transform.Back(mean + (sd * z)), z) * Normal.PDF(0, 1, z) / 1000);
            double center = Expect((value, _) => value);

            (double Mean, double Sd, double Slope) actual = transform.Describe(mean, sd);

            Assert.Equal(center, actual.Mean, 1e-5);
            Assert.Equal(Math.Sqrt(Expect((value, _) => (value - center) * (value - center))) / sd, actual.Sd / sd, 1e-4);
            Assert.Equal(Expect((value, z) => value * z) / sd, actual.Slope, 1e-4);
        }
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.5)]
    public void TheStraightTailJoinsTheCurveAndUndoesItself(double power)
    {
        var transform = new ValueTransform(power, null, 5);

        Assert.All(new[] { 0.1, 4.99, 5.01, 70 }, value => Assert.Equal(value, transform.Back(transform.Forward(value)), 1e-12));
        Assert.Equal(transform.Forward(5) - transform.Forward(5 - 1e-6), transform.Forward(5 + 1e-6) - transform.Forward(5), 1e-12);
    }
}
