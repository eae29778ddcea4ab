using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>Eight running sums that stay in vector registers: the inner kernel of every dense product.</summary>
internal unsafe struct TileSums<T>
    where T : unmanaged, ILanes<T>
{
    private T _0, _1, _2, _3, _4, _5, _6, _7;

    public readonly T this[int index]
    {
        [MethodImpl(Simd.Inline)]
        get => index switch { 0 => _0, 1 => _1, 2 => _2, 3 => _3, 4 => _4, 5 => _5, 6 => _6, _ => _7 };
    }

    /// <summary>Sum k grows by <c>lanes · factors[k · stride]</c>.</summary>
    [MethodImpl(Simd.Inline)]
    public void Add(T lanes, double* factors, int stride)
    {
        _0 = T.MulAdd(lanes, T.All(factors[0]), _0);
        _1 = T.MulAdd(lanes, T.All(factors[stride]), _1);
        _2 = T.MulAdd(lanes, T.All(factors[2 * stride]), _2);
        _3 = T.MulAdd(lanes, T.All(factors[3 * stride]), _3);
        _4 = T.MulAdd(lanes, T.All(factors[4 * stride]), _4);
        _5 = T.MulAdd(lanes, T.All(factors[5 * stride]), _5);
        _6 = T.MulAdd(lanes, T.All(factors[6 * stride]), _6);
        _7 = T.MulAdd(lanes, T.All(factors[7 * stride]), _7);
    }

    /// <summary>Subtracts sum k from row k of a tile.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly void SubtractFrom(double* tile)
    {
        for (int k = 0; k < Simd.Tile; k++)
        {
            T.Store(tile + (k * Simd.Tile), T.Load(tile + (k * Simd.Tile)) - this[k]);
        }
    }
}
