using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Geostat.Factorization;

/// <summary>The choice of vector width, and arithmetic that several hot loops share.</summary>
internal static unsafe class Simd
{
    /// <summary>Data are laid out in tiles of this many doubles, whatever the width of the lanes that read them.</summary>
    public const int Tile = 8;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Compiled once with full optimisation: the first tier of the compiler would not inline the lanes.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>True to use <see cref="WideLanes{T}"/>, false for <see cref="NativeLanes{T}"/>.</summary>
    public static bool Wide
    {
        [MethodImpl(Inline)]
        get => Vector512.IsHardwareAccelerated || Vector<double>.Count > 4;
    }

    /// <summary>Rounds up to whole tiles.</summary>
    [MethodImpl(Inline)]
    public static int Pad(int count) => (count + Tile - 1) & -Tile;

    /// <summary>e^x for x ≤ 0, to about one unit in the last place. Below −300 it gives e^−300, so products stay normal numbers.</summary>
    [MethodImpl(Inline)]
    public static T Exp<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        if (T.IsSingle)
        {
            return SingleExp(x);
        }

        // Adding 1.5·2^52 rounds to an integer and leaves it, with the exponent's bias, in the low bits.
        T rounder = T.All(6755399441055744.0 + 1023);
        x = T.Max(x, T.All(-300));
        T biased = T.MulAdd(x, T.All(1.4426950408889634), rounder);
        T twos = biased - rounder;
        T r = T.MulAdd(twos, T.All(-1.9082149292705877e-10), T.MulAdd(twos, T.All(-0.6931471803691238), x));

        // Chebyshev's fit of degree 11 on |r| ≤ ln 2 / 2. Estrin's scheme keeps the chain of dependent steps short.
        T square = r * r, fourth = square * square;
        T low = T.MulAdd(r, T.All(0.16666666666666669), T.All(0.5000000000000001));
        T middle = T.MulAdd(r, T.All(0.00019841269863053618), T.All(0.0013888888917213717));
        low = T.MulAdd(T.MulAdd(r, T.All(0.008333333333330062), T.All(0.04166666666662413)), square, low);
        middle = T.MulAdd(T.MulAdd(r, T.All(2.7557268459997064E-06), T.All(2.4801521295954376E-05)), square, middle);
        middle = T.MulAdd(T.MulAdd(r, T.All(2.510038549551032E-08), T.All(2.7620088445409746E-07)), fourth, middle);
        T series = T.MulAdd(T.MulAdd(middle, fourth, low), square, r) + T.All(1);
        return series * T.ShiftIntoExponent(biased);
    }

    /// <summary>The same for singles. It stops at e^−30.</summary>
    [MethodImpl(Inline)]
    private static T SingleExp<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        T rounder = T.All(12582912.0 + 127);
        x = T.Max(x, T.All(-30));
        T biased = T.MulAdd(x, T.All(1.4426950408889634), rounder);
        T r = T.MulAdd(biased - rounder, T.All(-0.6931471805599453), x);

        // Beyond the first two terms of the series, the coefficients are those of least greatest error, which is 10⁻⁷.
        T series = T.MulAdd(r, T.All(0.00831251), T.All(0.04189027));
        series = T.MulAdd(T.MulAdd(series, r, T.All(0.16667115)), r, T.All(0.49999231));
        return T.MulAdd(T.MulAdd(series, r, T.All(1)), r, T.All(1)) * T.ShiftIntoExponent(biased);
    }

    [MethodImpl(Inline)]
    public static double Largest<T>(Vector128<T> lanes)
    {
        if (typeof(T) == typeof(double))
        {
            return double.MaxNative(lanes.AsDouble()[0], lanes.AsDouble()[1]);
        }

        Vector128<float> two = Vector128.MaxNative(lanes.AsSingle(), Vector128.Shuffle(lanes.AsSingle(), Vector128.Create(2, 3, 0, 1)));
        return float.MaxNative(two[0], two[1]);
    }

    /// <summary>Asks for some numbers to be brought into the cache, where the processor takes such hints. Any address is safe.</summary>
    [MethodImpl(Inline)]
    public static void Prefetch<T>(T* first, int count)
        where T : unmanaged
    {
        const int line = 64;
        for (int offset = 0; Sse.IsSupported && offset < count * sizeof(T); offset += line)
        {
            Sse.Prefetch0((byte*)first + offset);
        }
    }

    /// <summary>Rounds whole tiles of doubles to singles.</summary>
    [MethodImpl(Inline)]
    public static void Narrow(double* source, float* destination, int count)
    {
        for (int i = 0; i < count; i += 2 * Vector128<double>.Count)
        {
            Vector128.Narrow(Vector128.Load(source + i), Vector128.Load(source + i + Vector128<double>.Count)).Store(destination + i);
        }
    }

    /// <summary>sum += scale · source, for exactly <paramref name="count"/> entries.</summary>
    [MethodImpl(Inline)]
    public static void AddScaled<T>(double* sum, double* source, double scale, int count)
        where T : unmanaged, ILanes<T>
    {
        int i = 0;
        for (T factor = T.All(scale); i + T.Count <= count; i += T.Count)
        {
            T.Store(sum + i, T.MulAdd(T.Load(source + i), factor, T.Load(sum + i)));
        }

        for (; i < count; i++)
        {
            sum[i] += source[i] * scale;
        }
    }

    /// <summary>The dot product, summed in an order that depends only on the length and the vector width.</summary>
    [MethodImpl(Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        fixed (double* left = a, right = b[..a.Length])
        {
            return Wide ? Dot<WideLanes<double>>(left, right, a.Length) : Dot<NativeLanes<double>>(left, right, a.Length);
        }
    }

    [MethodImpl(Inline)]
    public static double Dot<T>(double* a, double* b, int count)
        where T : unmanaged, ILanes<T>
    {
        int i = 0;
        T lanes = default;
        for (; i + T.Count <= count; i += T.Count)
        {
            lanes = T.MulAdd(T.Load(a + i), T.Load(b + i), lanes);
        }

        double sum = T.Sum(lanes);
        for (; i < count; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }
}
