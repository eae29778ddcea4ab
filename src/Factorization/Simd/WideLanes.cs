using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Geostat.Factorization;

/// <summary>512-bit lanes.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly unsafe struct WideLanes(Vector512<double> value) : ILanes<WideLanes>
{
    private readonly Vector512<double> _value = value;

    public static int Count => Vector512<double>.Count;

    public static WideLanes Indices => new(Vector512<double>.Indices);

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator +(WideLanes a, WideLanes b) => new(a._value + b._value);

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator -(WideLanes a, WideLanes b) => new(a._value - b._value);

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator *(WideLanes a, WideLanes b) => new(a._value * b._value);

    [MethodImpl(Simd.Inline)]
    public static WideLanes operator /(WideLanes a, WideLanes b) => new(a._value / b._value);

    [MethodImpl(Simd.Inline)]
    public static WideLanes All(double value) => new(Vector512.Create(value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Simd.Inline)]
    public static WideLanes MulAdd(WideLanes a, WideLanes b, WideLanes c) => new(Vector512.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes SubMul(WideLanes a, WideLanes b, WideLanes c) => new(Vector512.MultiplyAddEstimate(-b._value, c._value, a._value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes Sqrt(WideLanes a) => new(Vector512.Sqrt(a._value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes Min(WideLanes a, WideLanes b) => new(Vector512.MinNative(a._value, b._value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes Max(WideLanes a, WideLanes b) => new(Vector512.MaxNative(a._value, b._value));

    [MethodImpl(Simd.Inline)]
    public static WideLanes IfLess(WideLanes a, WideLanes b, WideLanes yes, WideLanes no) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a._value, b._value), yes._value, no._value));

    [MethodImpl(Simd.Inline)]
    public static uint LessBits(WideLanes a, WideLanes b) => (uint)Vector512.LessThan(a._value, b._value).ExtractMostSignificantBits();

    [MethodImpl(Simd.Inline)]
    public static WideLanes ShiftIntoExponent(WideLanes a) => new((a._value.AsInt64() << 52).As<long, double>());

    [MethodImpl(Simd.Inline)]
    public static double Sum(WideLanes a) => Vector512.Sum(a._value);

    [MethodImpl(Simd.Inline)]
    public static double Largest(WideLanes a)
    {
        Vector256<double> four = Vector256.MaxNative(a._value.GetLower(), a._value.GetUpper());
        Vector128<double> two = Vector128.MaxNative(four.GetLower(), four.GetUpper());
        return double.MaxNative(two[0], two[1]);
    }

    [MethodImpl(Simd.Inline)]
    public static void Store(double* destination, WideLanes a) => a._value.Store(destination);
}
