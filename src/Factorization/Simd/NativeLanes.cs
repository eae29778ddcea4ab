using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Geostat.Factorization;

/// <summary>The runtime's own width: 256 or 128 bits of doubles or singles, even on processors that have 512.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly unsafe struct NativeLanes<T>(Vector<T> value) : ILanes<NativeLanes<T>>
    where T : unmanaged, IBinaryFloatingPointIeee754<T>
{
    private readonly Vector<T> _value = value;

    public static bool IsSingle => typeof(T) == typeof(float);

    public static int Count => Vector<T>.Count;

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> operator +(NativeLanes<T> a, NativeLanes<T> b) => new(a._value + b._value);

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> operator -(NativeLanes<T> a, NativeLanes<T> b) => new(a._value - b._value);

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> operator *(NativeLanes<T> a, NativeLanes<T> b) => new(a._value * b._value);

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> operator /(NativeLanes<T> a, NativeLanes<T> b) => new(a._value / b._value);

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> All(double value) =>
        new(IsSingle ? Vector.Create((float)value).As<float, T>() : Vector.Create(value).As<double, T>());

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> Spread(void* source) => new(Vector.Create(*(T*)source));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> Load(void* source) => new(Vector.Load((T*)source));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> MulAdd(NativeLanes<T> a, NativeLanes<T> b, NativeLanes<T> c) => new(IsSingle
        ? Vector.MultiplyAddEstimate(a._value.As<T, float>(), b._value.As<T, float>(), c._value.As<T, float>()).As<float, T>()
        : Vector.MultiplyAddEstimate(a._value.As<T, double>(), b._value.As<T, double>(), c._value.As<T, double>()).As<double, T>());

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> SubMul(NativeLanes<T> a, NativeLanes<T> b, NativeLanes<T> c)
    {
        // The compiler would spend an instruction on the sign.
        if (Fma.IsSupported && Vector<byte>.Count == 32)
        {
            (Vector256<T> x, Vector256<T> y, Vector256<T> sum) = (b._value.AsVector256(), c._value.AsVector256(), a._value.AsVector256());
            return new(IsSingle
                ? Fma.MultiplyAddNegated(x.AsSingle(), y.AsSingle(), sum.AsSingle()).As<float, T>().AsVector()
                : Fma.MultiplyAddNegated(x.AsDouble(), y.AsDouble(), sum.AsDouble()).As<double, T>().AsVector());
        }

        return MulAdd(new(-b._value), c, a);
    }

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> Sqrt(NativeLanes<T> a) => new(Vector.SquareRoot(a._value));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> Min(NativeLanes<T> a, NativeLanes<T> b) => new(Vector.MinNative(a._value, b._value));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> Max(NativeLanes<T> a, NativeLanes<T> b) => new(Vector.MaxNative(a._value, b._value));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> IfLess(NativeLanes<T> a, NativeLanes<T> b, NativeLanes<T> yes, NativeLanes<T> no) =>
        new(Vector.ConditionalSelect(Vector.LessThan<T>(a._value, b._value), yes._value, no._value));

    [MethodImpl(Simd.Inline)]
    public static uint LessBits(NativeLanes<T> a, NativeLanes<T> b)
    {
        Vector<T> less = Vector.LessThan<T>(a._value, b._value);
        return Vector<byte>.Count == 16 ? less.AsVector128().ExtractMostSignificantBits() : less.AsVector256().ExtractMostSignificantBits();
    }

    [MethodImpl(Simd.Inline)]
    public static NativeLanes<T> ShiftIntoExponent(NativeLanes<T> a) =>
        new(IsSingle ? (a._value.As<T, int>() << 23).As<int, T>() : (a._value.As<T, long>() << 52).As<long, T>());

    [MethodImpl(Simd.Inline)]
    public static double Sum(NativeLanes<T> a) => double.CreateTruncating(Vector.Sum(a._value));

    [MethodImpl(Simd.Inline)]
    public static double Largest(NativeLanes<T> a)
    {
        Vector128<T> narrow = Vector<byte>.Count == 16
            ? a._value.AsVector128()
            : Vector128.MaxNative(a._value.AsVector128(), a._value.AsVector256().GetUpper());
        return Simd.Largest(narrow);
    }

    [MethodImpl(Simd.Inline)]
    public static void Store(void* destination, NativeLanes<T> a) => a._value.Store((T*)destination);
}
