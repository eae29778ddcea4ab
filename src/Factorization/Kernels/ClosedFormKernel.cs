using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>A correlation and its slope, as functions of the squared distance.</summary>
internal interface IKernelForm
{
    static abstract T Value<T>(T squared, out T slope)
        where T : unmanaged, ILanes<T>;
}

/// <summary>The vector loops that every closed form shares.</summary>
internal sealed unsafe class ClosedFormKernel<TForm>(string name, double smoothness) : Kernel(name, smoothness)
    where TForm : struct, IKernelForm
{
    /// <summary>In singles, every form is zero here. Beyond it, a polynomial factor would outgrow the floor of the exponential.</summary>
    private const double MostSquaredSingle = 900;

    internal override bool HasSingles => true;

    [MethodImpl(Simd.Hot)]
    internal override void Add(float* squared, double variance, float* sum, int count)
    {
        if (Simd.Wide)
        {
            Add<WideLanes<float>, float>(squared, variance, sum, count);
        }
        else
        {
            Add<NativeLanes<float>, float>(squared, variance, sum, count);
        }
    }

    [MethodImpl(Simd.Hot)]
    internal override void Add(double* squared, double variance, double* sum, int count)
    {
        Debug.Assert(count % Simd.Tile == 0, "Kernels work on whole tiles.");
        if (Simd.Wide)
        {
            Add<WideLanes<double>, double>(squared, variance, sum, count);
        }
        else
        {
            Add<NativeLanes<double>, double>(squared, variance, sum, count);
        }
    }

    [MethodImpl(Simd.Hot)]
    internal override void Differentiate(double* squared, double* values, double* slopes, int count)
    {
        Debug.Assert(count % Simd.Tile == 0, "Kernels work on whole tiles.");
        if (Simd.Wide)
        {
            Differentiate<WideLanes<double>>(squared, values, slopes, count);
        }
        else
        {
            Differentiate<NativeLanes<double>>(squared, values, slopes, count);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Add<T, TNumber>(TNumber* squared, double variance, TNumber* sum, int count)
        where T : unmanaged, ILanes<T>
        where TNumber : unmanaged
    {
        T scale = T.All(variance);
        for (nint i = 0; i < count; i += T.Count)
        {
            T distance = T.IsSingle ? T.Min(T.Load(squared + i), T.All(MostSquaredSingle)) : T.Load(squared + i);
            T.Store(sum + i, T.MulAdd(TForm.Value(distance, out _), scale, T.Load(sum + i)));
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Differentiate<T>(double* squared, double* values, double* slopes, int count)
        where T : unmanaged, ILanes<T>
    {
        for (int i = 0; i < count; i += T.Count)
        {
            T.Store(values + i, TForm.Value(T.Load(squared + i), out T slope));
            T.Store(slopes + i, slope);
        }
    }
}

internal readonly struct ExponentialForm : IKernelForm
{
    [MethodImpl(Simd.Inline)]
    public static T Value<T>(T squared, out T slope)
        where T : unmanaged, ILanes<T>
    {
        T distance = T.Sqrt(squared), value = Simd.Exp(default(T) - distance);
        slope = T.All(-0.5) * value / T.Max(distance, T.All(1e-100));
        return value;
    }
}

internal readonly struct Matern32Form : IKernelForm
{
    [MethodImpl(Simd.Inline)]
    public static T Value<T>(T squared, out T slope)
        where T : unmanaged, ILanes<T>
    {
        T argument = T.Sqrt(T.All(3) * squared), decay = Simd.Exp(default(T) - argument);
        slope = T.All(-1.5) * decay;
        return T.MulAdd(argument, decay, decay);
    }
}

internal readonly struct Matern52Form : IKernelForm
{
    [MethodImpl(Simd.Inline)]
    public static T Value<T>(T squared, out T slope)
        where T : unmanaged, ILanes<T>
    {
        T argument = T.Sqrt(T.All(5) * squared), decay = Simd.Exp(default(T) - argument);
        slope = T.All(-5.0 / 6) * T.MulAdd(argument, decay, decay);
        return T.MulAdd(T.MulAdd(squared, T.All(5.0 / 3), argument), decay, decay);
    }
}

internal readonly struct GaussianForm : IKernelForm
{
    [MethodImpl(Simd.Inline)]
    public static T Value<T>(T squared, out T slope)
        where T : unmanaged, ILanes<T>
    {
        T value = Simd.Exp(T.All(-0.5) * squared);
        slope = T.All(-0.5) * value;
        return value;
    }
}

internal readonly struct SphericalForm : IKernelForm
{
    [MethodImpl(Simd.Inline)]
    public static T Value<T>(T squared, out T slope)
        where T : unmanaged, ILanes<T>
    {
        T inside = T.Min(squared, T.All(1)), distance = T.Sqrt(inside);
        slope = T.All(0.75) * (inside - T.All(1)) / T.Max(distance, T.All(1e-100));
        return T.MulAdd(distance, T.MulAdd(inside, T.All(0.5), T.All(-1.5)), T.All(1));
    }
}
