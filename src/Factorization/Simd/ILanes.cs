namespace Geostat.Factorization;

/// <summary>A vector of doubles or singles. Hot loops are written once against this and compiled for each kind and width.</summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract bool IsSingle { get; }

    /// <summary>Two, four or eight doubles, which is always a divisor of <see cref="Simd.Tile"/>, or twice as many singles.</summary>
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf All(double value);

    /// <summary>One number in every lane. Here and below, a pointer is to numbers of the lanes' own kind.</summary>
    static abstract TSelf Spread(void* source);

    static abstract TSelf Load(void* source);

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

    static abstract void Store(void* destination, TSelf a);
}
