using System.Globalization;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Geostat.Factorization;

/// <summary>
/// The Matérn kernel of any smoothness, from a table in place of a Bessel function that is a hundred times slower. Each
/// octave of the squared distance has eight pieces, found from the bits of the number, and each piece has a polynomial
/// of degree 7 through Chebyshev nodes. The error is below 1e-12.
/// </summary>
internal sealed unsafe class TabulatedMatern : Kernel
{
    private const int Terms = 8;
    private const int PieceShift = 49;
    private const int LeastExponent = -64;
    private const int GreatestExponent = 14;
    private const int Pieces = (GreatestExponent - LeastExponent) * 8;
    private const long FirstPiece = (1023L + LeastExponent) * 8;

    private readonly double[] _values;
    private double[]? _smoothnessSlopes;

    public TabulatedMatern(double smoothness)
        : base(string.Create(CultureInfo.InvariantCulture, $"matern:{smoothness:R}"), smoothness) => _values = Tabulate(smoothness);

    [MethodImpl(Simd.Hot)]
    internal override void Add(double* squared, double variance, double* sum, int count)
    {
        fixed (double* table = _values)
        {
            for (int i = 0; i < count; i++)
            {
                sum[i] += variance * (Locate(table, squared[i], out double* piece, out double t) ? Value(piece, t) : Outside(squared[i]));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    internal override void Differentiate(double* squared, double* values, double* slopes, int count)
    {
        fixed (double* table = _values)
        {
            for (int i = 0; i < count; i++)
            {
                if (!Locate(table, squared[i], out double* c, out double t))
                {
                    values[i] = Outside(squared[i]);
                    slopes[i] = 0;
                    continue;
                }

                // A piece in the octave of 2^e is 2^e / 8 wide, so dt/ds = 2^(4 − e).
                double stretch = BitConverter.Int64BitsToDouble((2050 - (((long*)squared)[i] >> 52)) << 52);
                double high = (4 * c[4]) + (t * ((5 * c[5]) + (t * ((6 * c[6]) + (t * 7 * c[7])))));
                values[i] = Value(c, t);
                slopes[i] = stretch * (c[1] + (t * ((2 * c[2]) + (t * ((3 * c[3]) + (t * high))))));
            }
        }
    }

    /// <summary>dk/d(log ν). It has no closed form, so it is tabulated from a central difference, to about 1e-8.</summary>
    [MethodImpl(Simd.Hot)]
    internal void DifferentiateSmoothness(double* squared, double* slopes, int count)
    {
        fixed (double* table = _smoothnessSlopes ??= TabulateSmoothnessSlopes())
        {
            for (int i = 0; i < count; i++)
            {
                slopes[i] = Locate(table, squared[i], out double* piece, out double t) ? Value(piece, t) : 0;
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static bool Locate(double* table, double squared, out double* piece, out double t)
    {
        long bits = BitConverter.DoubleToInt64Bits(squared), index = (bits >> PieceShift) - FirstPiece;
        piece = table + (index * Terms);

        // The remaining bits, as a number in [2, 4), less 3.
        t = BitConverter.Int64BitsToDouble(((bits & ((1L << PieceShift) - 1)) << 3) | (1024L << 52)) - 3;
        return (ulong)index < Pieces;
    }

    [MethodImpl(Simd.Inline)]
    private static double Value(double* c, double t)
    {
        double square = t * t;
        double even = double.MultiplyAddEstimate(
            double.MultiplyAddEstimate(double.MultiplyAddEstimate(c[6], square, c[4]), square, c[2]), square, c[0]);
        double odd = double.MultiplyAddEstimate(
            double.MultiplyAddEstimate(double.MultiplyAddEstimate(c[7], square, c[5]), square, c[3]), square, c[1]);
        return double.MultiplyAddEstimate(odd, t, even);
    }

    /// <summary>Zero beyond the table. Below it, 1 − k follows the power s^ν, or is lost in rounding.</summary>
    private double Outside(double squared)
    {
        if (squared is 0 or >= 1)
        {
            return squared == 0 ? 1 : 0;
        }

        fixed (double* table = _values)
        {
            return 1 - ((1 - Value(table, -1)) * Math.Pow(Math.ScaleB(squared, -LeastExponent), Smoothness));
        }
    }

    private double[] TabulateSmoothnessSlopes()
    {
        const double step = 1e-4;
        return [.. Tabulate(Smoothness * Math.Exp(step)).Zip(Tabulate(Smoothness * Math.Exp(-step)), (above, below) => (above - below) / (2 * step))];
    }

    private static double[] Tabulate(double smoothness)
    {
        double[] table = new double[Pieces * Terms], nodes = new double[Terms];
        for (int k = 0; k < Terms; k++)
        {
            nodes[k] = double.CosPi((k + 0.5) / Terms);
        }

        double norm = 2 / SpecialFunctions.Gamma(smoothness);
        for (int piece = 0; piece < Pieces; piece++)
        {
            double low = BitConverter.Int64BitsToDouble((FirstPiece + piece) << PieceShift);
            double high = BitConverter.Int64BitsToDouble((FirstPiece + piece + 1) << PieceShift);
            Span<double> values = table.AsSpan(piece * Terms, Terms);
            for (int k = 0; k < Terms; k++)
            {
                // Where 1 − k is below rounding, the Bessel function would add only its own noise.
                double squared = double.Lerp(low, high, (nodes[k] + 1) / 2), argument = Math.Sqrt(2 * smoothness * squared);
                values[k] = smoothness > 1.1 && high < 1e-17 ? 1
                    : argument > 200 ? 0
                    : norm * Math.Pow(argument / 2, smoothness) * SpecialFunctions.BesselK(smoothness, argument);
            }

            Interpolate(nodes, values);
        }

        return table;
    }

    /// <summary>Turns values at nodes into the coefficients of their polynomial (Björck and Pereyra 1970).</summary>
    private static void Interpolate(double[] nodes, Span<double> values)
    {
        for (int order = 1; order < Terms; order++)
        {
            for (int k = Terms - 1; k >= order; k--)
            {
                values[k] = (values[k] - values[k - 1]) / (nodes[k] - nodes[k - order]);
            }
        }

        for (int order = Terms - 2; order >= 0; order--)
        {
            for (int k = order; k < Terms - 1; k++)
            {
                values[k] -= nodes[order] * values[k + 1];
            }
        }
    }
}
