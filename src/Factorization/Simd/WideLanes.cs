using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Geostat.Factorization;

/// <summary>512 bits of doubles or singles.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly unsafe struct WideLanes<T>(Vector512<T> value) : ILanes<WideLanes<T>>
    where T : unmanaged, IBinaryFloatingPointIeee754<T>
{
    private readonly Vector512<T> _value = value;

    public static bool IsSingle => typeof(T) == typeof(float);

    public static int Count => Vector512<T>.Count;

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> operator +(WideLanes<T> a, WideLanes<T> b) => new(a._value + b._value);

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> operator -(WideLanes<T> a, WideLanes<T> b) => new(a._value - b._value);

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> operator *(WideLanes<T> a, WideLanes<T> b) => new(a._value * b._value);

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> operator /(WideLanes<T> a, WideLanes<T> b) => new(a._value / b._value);

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> All(double value) =>
        new(IsSingle ? Vector512.Create((float)value).As<float, T>() : Vector512.Create(value).As<double, T>());

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> Spread(void* source) => new(Vector512.Create(*(T*)source));

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> Load(void* source) => new(Vector512.Load((T*)source));

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> MulAdd(WideLanes<T> a, WideLanes<T> b, WideLanes<T> c) => new(IsSingle
        ? Vector512.MultiplyAddEstimate(a._value.As<T, float>(), b._value.As<T, float>(), c._value.As<T, float>()).As<float, T>()
        : Vector512.MultiplyAddEstimate(a._value.As<T, double>(), b._value.As<T, double>(), c._value.As<T, double>()).As<double, T>());

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> SubMul(WideLanes<T> a, WideLanes<T> b, WideLanes<T> c)
    {
        // The compiler would spend an instruction on the sign.
        if (Avx512F.IsSupported)
        {
            (Vector512<T> x, Vector512<T> y, Vector512<T> sum) = (b._value, c._value, a._value);
            return new(IsSingle
                ? Avx512F.FusedMultiplyAddNegated(x.AsSingle(), y.AsSingle(), sum.AsSingle()).As<float, T>()
                : Avx512F.FusedMultiplyAddNegated(x.AsDouble(), y.AsDouble(), sum.AsDouble()).As<double, T>());
        }

        return MulAdd(new(-b._value), c, a);
    }

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> Sqrt(WideLanes<T> a) => new(Vector512.Sqrt(a._value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> Min(WideLanes<T> a, WideLanes<T> b) => new(Vector512.MinNative(a._value, b._value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> Max(WideLanes<T> a, WideLanes<T> b) => new(Vector512.MaxNative(a._value, b._value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> IfLess(WideLanes<T> a, WideLanes<T> b, WideLanes<T> yes, WideLanes<T> no) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a._value, b._value), yes._value, no._value));

    [MethodImpl(Simd.Inline)]
    public static uint LessBits(WideLanes<T> a, WideLanes<T> b) => (uint)Vector512.LessThan(a._value, b._value).ExtractMostSignificantBits();

    [MethodImpl(Simd.Inline)]
    public static WideLanes<T> ShiftIntoExponent(WideLanes<T> a) =>
        new(IsSingle ? (a._value.As<T, int>() << 23).As<int, T>() : (a._value.As<T, long>() << 52).As<long, T>());

    [MethodImpl(Simd.Inline)]
    public static double Sum(WideLanes<T> a) => double.CreateTruncating(Vector512.Sum(a._value));

    [MethodImpl(Simd.Inline)]
    public static double Largest(WideLanes<T> a)
    {
        Vector256<T> half = Vector256.MaxNative(a._value.GetLower(), a._value.GetUpper());
        Vector128<T> narrow = Vector128.MaxNative(half.GetLower(), half.GetUpper());
        return Simd.Largest(narrow);
    }

    [MethodImpl(Simd.Inline)]
    public static void Store(void* destination, WideLanes<T> a) => a._value.Store((T*)destination);
}
