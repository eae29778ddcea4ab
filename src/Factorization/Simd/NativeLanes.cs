using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Geostat.Factorization;

/// <summary>The runtime's own width: 256 or 128 bits, even on processors that have 512.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly unsafe struct NativeLanes(Vector<double> value) : ILanes<NativeLanes>
{
    private readonly Vector<double> _value = value;

    public static int Count => Vector<double>.Count;

    public static NativeLanes Indices => new(Vector<double>.Indices);

    [MethodImpl(Simd.Inline)]
    public static NativeLanes operator +(NativeLanes a, NativeLanes b) => new(a._value + b._value);

    [MethodImpl(Simd.Inline)]
    public static NativeLanes operator -(NativeLanes a, NativeLanes b) => new(a._value - b._value);

    [MethodImpl(Simd.Inline)]
    public static NativeLanes operator *(NativeLanes a, NativeLanes b) => new(a._value * b._value);

    [MethodImpl(Simd.Inline)]
    public static NativeLanes operator /(NativeLanes a, NativeLanes b) => new(a._value / b._value);

    [MethodImpl(Simd.Inline)]
    public static NativeLanes All(double value) => new(Vector.Create(value));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes Load(double* source) => new(Vector.Load(source));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes MulAdd(NativeLanes a, NativeLanes b, NativeLanes c) =>
        new(Vector.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes SubMul(NativeLanes a, NativeLanes b, NativeLanes c) =>
        new(Vector.MultiplyAddEstimate(-b._value, c._value, a._value));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes Sqrt(NativeLanes a) => new(Vector.SquareRoot(a._value));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes Min(NativeLanes a, NativeLanes b) => new(Vector.MinNative(a._value, b._value));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes Max(NativeLanes a, NativeLanes b) => new(Vector.MaxNative(a._value, b._value));

    [MethodImpl(Simd.Inline)]
    public static NativeLanes IfLess(NativeLanes a, NativeLanes b, NativeLanes yes, NativeLanes no) =>
        new(Vector.ConditionalSelect(Vector.LessThan<double>(a._value, b._value), yes._value, no._value));

    [MethodImpl(Simd.Inline)]
    public static uint LessBits(NativeLanes a, NativeLanes b)
    {
        Vector<double> less = Vector.LessThan<double>(a._value, b._value);
        return Count == 2 ? less.AsVector128().ExtractMostSignificantBits() : less.AsVector256().ExtractMostSignificantBits();
    }

    [MethodImpl(Simd.Inline)]
    public static NativeLanes ShiftIntoExponent(NativeLanes a) => new((Vector.As<double, long>(a._value) << 52).As<long, double>());

    [MethodImpl(Simd.Inline)]
    public static double Sum(NativeLanes a) => Vector.Sum(a._value);

    [MethodImpl(Simd.Inline)]
    public static double Largest(NativeLanes a)
    {
        Vector128<double> two = Count == 2
            ? a._value.AsVector128()
            : Vector128.MaxNative(a._value.AsVector128(), a._value.AsVector256().GetUpper());
        return double.MaxNative(two[0], two[1]);
    }

    [MethodImpl(Simd.Inline)]
    public static void Store(double* destination, NativeLanes a) => a._value.Store(destination);
}
