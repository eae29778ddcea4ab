using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>Rows of which some say only that their value lies beyond a limit: a detection limit, a floor, or a bound.</summary>
internal sealed class CensoredRows : Family
{
    /// <summary>This many sd on the wrong side of a limit, the closed form cancels and the series has converged.</summary>
    private const double FarTail = -12;

    /// <summary>On the Gaussian scale.</summary>
    private readonly double[] _limits;

    /// <summary>−1 below the limit, 1 above it, and 0 for a plain reading.</summary>
    private readonly int[] _sides;

    private CensoredRows(double[] limits, int[] sides) => (_limits, _sides) = (limits, sides);

    /// <summary>Null if no row is censored.</summary>
    public static CensoredRows? Find(ValueTransform transform, Observations rows)
    {
        (double low, double high) = transform.ReadableRange(rows);
        if (rows.Below.IsEmpty && rows.Above.IsEmpty && double.IsInfinity(low))
        {
            return null;
        }

        (double[] limits, int[] sides) = (new double[rows.Count], new int[rows.Count]);
        for (int row = 0; row < sides.Length; row++)
        {
            (double value, double below, double above) = (rows.Values.Span[row], rows.BelowAt(row), rows.AboveAt(row));
            (sides[row], double limit) = value switch
            {
                _ when !double.IsNaN(below) => (-1, Math.Max(below, low)),
                _ when !double.IsNaN(above) => (1, Math.Min(above, high)),
                _ when value <= low => (-1, low),
                _ when value >= high => (1, high),
                _ => (0, value),
            };
            limits[row] = transform.Forward(limit);
            if (sides[row] != 0 && !double.IsFinite(limits[row]))
            {
                throw new InputException(
                    $"The limit of {rows.DescribeRow(row)} is {Words.Number(limit)}, which the model's transform cannot take.");
            }
        }

        return sides.AsSpan().ContainsAnyExcept(0) ? new(limits, sides) : null;
    }

    public bool IsCensored(int row) => _sides[row] != 0;

    public override double FirstNoise(int row, double fieldVariance) => IsCensored(row) ? fieldVariance / 2 : 0;

    /// <summary>A normal distribution that is cut off at the limit.</summary>
    public override Tilted Tilt(int row, double mean, double variance)
    {
        double sd = Math.Sqrt(variance), z = _sides[row] * (mean - _limits[row]) / sd, inverse = 1 / (z * z);
        double logDensity = Normal.PDFLn(0, 1, z);
        double hazard = z < FarTail ? -z * (1 + inverse - (2 * inverse * inverse)) : Math.Exp(logDensity) / Normal.CDF(0, 1, z);
        double left = z < FarTail ? inverse * (1 - (6 * inverse)) : 1 - (hazard * (hazard + z));
        double logMass = z < FarTail ? logDensity - Math.Log(hazard) : Math.Log(Normal.CDF(0, 1, z));
        return new(logMass, mean + (_sides[row] * sd * hazard), variance * left);
    }
}
