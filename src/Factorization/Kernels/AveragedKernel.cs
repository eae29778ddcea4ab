using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// The correlation in space between means over one period of a field in space and time: Σ w k(√(r² + lag²)) over the lags between
/// two instants of the period, divided by its value at r = 0. It is read from a table.
/// </summary>
internal sealed unsafe class AveragedKernel : Kernel
{
    /// <summary>The table is good to about this, so a covariance needs as much on its diagonal to stay positive definite.</summary>
    public const double Error = 1e-7;

    private const int Steps = 2048;

    /// <summary>
    /// At even steps of √(r / (1 + r)), which covers every distance and is finest at the top, where short lags round off a corner.
    /// One entry lies before the first step, and two after the last.
    /// </summary>
    private readonly double[] _table = new double[Steps + 4];

    /// <param name="kernel">The correlation of two instants.</param>
    /// <param name="lags">The distances between two instants at one place, in ranges, with their weights.</param>
    public AveragedKernel(Kernel kernel, (double Lag, double Weight)[] lags)
        : base($"{kernel.Name} over lags of {lags.Sum(one => one.Lag * one.Weight):R}", kernel.Smoothness)
    {
        double Sum(double distance) => lags.Sum(one => one.Weight * kernel.Correlation(double.Hypot(distance, one.Lag)));
        double top = Sum(0);
        for (int step = -1; step < Steps; step++)
        {
            double share = (double)step * step / Steps / Steps;
            _table[step + 1] = Sum(share / (1 - share)) / top;
        }
    }

    [MethodImpl(Simd.Hot)]
    internal override void Add(double* squared, double variance, double* sum, int count)
    {
        double[] table = _table;
        for (int i = 0; i < count; i++)
        {
            double distance = Math.Sqrt(squared[i]), place = Steps * Math.Sqrt(distance / (1 + distance));
            int step = Math.Clamp((int)place, 0, Steps);

            // Lagrange's cubic through the four nearest entries.
            double t = place - step;
            double outer = t * (t - 1) * (((t + 1) * table[step + 3]) - ((t - 2) * table[step])) / 6;
            double inner = (t + 1) * (t - 2) * (((t - 1) * table[step + 1]) - (t * table[step + 2])) / 2;
            sum[i] += variance * (outer + inner);
        }
    }

    internal override void Differentiate(double* squared, double* values, double* slopes, int count) =>
        throw new NotSupportedException("The correlation of means is never fitted.");
}
