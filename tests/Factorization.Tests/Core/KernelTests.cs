using MathNet.Numerics;

namespace Geostat.Factorization.Tests.Core;

public class KernelTests
{
    private static readonly double[] Distances = [.. Enumerable.Range(0, 400).Select(i => Math.Pow(10, -8 + (i * 0.025)))];

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.5)]
    [InlineData(0.8)]
    [InlineData(1)]
    [InlineData(1.5)]
    [InlineData(2.5)]
    [InlineData(3.7)]
    [InlineData(20)]
    public void MaternIsTheBesselFormula(double smoothness)
    {
        Kernel kernel = Kernel.Matern(smoothness);
        Assert.Equal(1, kernel.Correlation(0));
        Assert.All(Distances, distance =>
        {
            double x = Math.Sqrt(2 * smoothness) * distance;
            double expected = x > 500 ? 0 : Math.Pow(2, 1 - smoothness) / SpecialFunctions.Gamma(smoothness) * Math.Pow(x, smoothness) * SpecialFunctions.BesselK(smoothness, x);
            Assert.Equal(expected, kernel.Correlation(distance), 1e-11);
        });
    }

    [Fact]
    public void ClosedFormsAreRightToRounding() => Assert.All(Distances, r =>
    {
        Assert.Equal(Math.Exp(-r), Kernel.Exponential.Correlation(r), 1e-13 * Math.Exp(-r));
        Assert.Equal(Math.Exp(-r * r / 2), Kernel.Gaussian.Correlation(r), 1e-15);
        Assert.Equal(r < 1 ? 1 - (1.5 * r) + (0.5 * r * r * r) : 0, Kernel.Spherical.Correlation(r), 1e-15);
    });

    [Theory]
    [InlineData("exponential")]
    [InlineData("matern32")]
    [InlineData("matern:0.8")]
    [InlineData("spherical")]
    public void NamesReadBack(string name) => Assert.Equal(name, Kernel.Parse(name.ToUpperInvariant()).Name);

    [Theory]
    [InlineData("matern:0")]
    [InlineData("matern:nan")]
    [InlineData("cubic")]
    public void OtherNamesAreRefused(string name) => Assert.Contains(name, Assert.Throws<FormatException>(() => Kernel.Parse(name)).Message);
}
