namespace Geostat.Factorization;

/// <summary>A vector of doubles. Hot loops are written once against this and compiled for each width.</summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    /// <summary>Two, four or eight: always a divisor of <see cref="Simd.Tile"/>.</summary>
    static abstract int Count { get; }

    /// <summary>0, 1, 2, …</summary>
    static abstract TSelf Indices { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf All(double value);

    static abstract TSelf Load(double* source);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract TSelf MulAdd(TSelf a, TSelf b, TSelf c);

    /// <summary>a − b·c, fused where the processor can.</summary>
    static abstract TSelf SubMul(TSelf a, TSelf b, TSelf c);

    static abstract TSelf Sqrt(TSelf a);

    static abstract TSelf Min(TSelf a, TSelf b);

    static abstract TSelf Max(TSelf a, TSelf b);

    /// <summary><paramref name="yes"/> in the lanes where a &lt; b, else <paramref name="no"/>.</summary>
    static abstract TSelf IfLess(TSelf a, TSelf b, TSelf yes, TSelf no);

    /// <summary>One bit for each lane where a &lt; b.</summary>
    static abstract uint LessBits(TSelf a, TSelf b);

    /// <summary>The low bits of each lane moved into its exponent field.</summary>
    static abstract TSelf ShiftIntoExponent(TSelf a);

    static abstract double Sum(TSelf a);

    static abstract double Largest(TSelf a);

    static abstract void Store(double* destination, TSelf a);
}
