using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// One tile of eight doubles in registers: one, two or four vectors, as the width of <typeparamref name="T"/> requires. The
/// compiler knows that width, and drops the vectors that are not needed.
/// </summary>
internal unsafe struct TileLanes<T>
    where T : unmanaged, ILanes<T>
{
    private T _first, _second, _third, _fourth;

    [MethodImpl(Simd.Inline)]
    public static TileLanes<T> Load(double* tile) => new()
    {
        _first = T.Load(tile),
        _second = T.Count < 8 ? T.Load(tile + T.Count) : default,
        _third = T.Count < 4 ? T.Load(tile + (2 * T.Count)) : default,
        _fourth = T.Count < 4 ? T.Load(tile + (3 * T.Count)) : default,
    };

    /// <summary>The sum of some tiles of a panel, each times a value. Two sums hide the latency of the multiply-add.</summary>
    [MethodImpl(Simd.Inline)]
    public static TileLanes<T> Gather(double* panel, double* values, int* rows, int count)
    {
        TileLanes<T> even = default, odd = default;
        nint i = 0;
        for (; i + 2 <= count; i += 2)
        {
            even = even.Plus(Load(panel + ((nint)rows[i] * Simd.Tile)), values[i]);
            odd = odd.Plus(Load(panel + ((nint)rows[i + 1] * Simd.Tile)), values[i + 1]);
        }

        if (i < count)
        {
            even = even.Plus(Load(panel + ((nint)rows[i] * Simd.Tile)), values[i]);
        }

        return even.Plus(odd, 1);
    }

    /// <summary>Adds this tile, times a value, to each of some tiles of a panel.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly void Scatter(double* panel, double* values, int* rows, int count)
    {
        for (nint i = 0; i < count; i++)
        {
            double* row = panel + ((nint)rows[i] * Simd.Tile);
            Load(row).Plus(this, values[i]).Store(row);
        }
    }

    [MethodImpl(Simd.Inline)]
    public readonly void Store(double* tile)
    {
        T.Store(tile, _first);
        if (T.Count < 8)
        {
            T.Store(tile + T.Count, _second);
        }

        if (T.Count < 4)
        {
            T.Store(tile + (2 * T.Count), _third);
            T.Store(tile + (3 * T.Count), _fourth);
        }
    }

    /// <summary>This tile plus a multiple of another.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly TileLanes<T> Plus(TileLanes<T> other, double multiple)
    {
        T scale = T.All(multiple);
        return new()
        {
            _first = T.MulAdd(other._first, scale, _first),
            _second = T.Count < 8 ? T.MulAdd(other._second, scale, _second) : default,
            _third = T.Count < 4 ? T.MulAdd(other._third, scale, _third) : default,
            _fourth = T.Count < 4 ? T.MulAdd(other._fourth, scale, _fourth) : default,
        };
    }

    [MethodImpl(Simd.Inline)]
    public readonly TileLanes<T> Times(double multiple) => default(TileLanes<T>).Plus(this, multiple);
}
