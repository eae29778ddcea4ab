using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>Eight vectors side by side, one in each lane, so that one pass over a matrix multiplies them all.</summary>
internal sealed unsafe class Panel
{
    public const int Lanes = Simd.Tile;

    private readonly AlignedBuffer _buffer = new();

    public Panel(int rows)
    {
        Rows = rows;
        _buffer.Reserve((long)Simd.Pad(rows) * Lanes);
    }

    public int Rows { get; }

    public double* Pointer => _buffer.Pointer;

    /// <summary>Row after row, up to a whole tile of rows.</summary>
    public Span<double> Entries => new(Pointer, Simd.Pad(Rows) * Lanes);

    public ref double this[int row, int lane]
    {
        [MethodImpl(Simd.Inline)]
        get => ref Pointer[((long)row * Lanes) + lane];
    }

    /// <summary>Makes each lane the unit vector of a row, and the lanes left over zero.</summary>
    public void SetUnits(ReadOnlySpan<int> rows)
    {
        Entries.Clear();
        for (int lane = 0; lane < rows.Length; lane++)
        {
            this[rows[lane], lane] = 1;
        }
    }

    [MethodImpl(Simd.Inline)]
    public bool IsZero(int row)
    {
        ulong* bits = (ulong*)Pointer + ((long)row * Lanes);
        return (bits[0] | bits[1] | bits[2] | bits[3] | bits[4] | bits[5] | bits[6] | bits[7]) == 0;
    }

    [MethodImpl(Simd.Hot)]
    public void CopyLane(int lane, double scale, Span<double> vector)
    {
        for (int row = 0; row < vector.Length; row++)
        {
            vector[row] = scale * this[row, lane];
        }
    }

    /// <summary>Adds <c>vector[i] · lanes</c> to the rows from <paramref name="start"/> on.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddOuter(ReadOnlySpan<double> vector, ReadOnlySpan<double> lanes, int start = 0)
    {
        fixed (double* scales = lanes)
        {
            if (Simd.Wide)
            {
                AddOuter<WideLanes>(vector, scales, start);
            }
            else
            {
                AddOuter<NativeLanes>(vector, scales, start);
            }
        }
    }

    /// <summary>Each lane's product with a vector, or with <paramref name="squared"/> the product of its squares.</summary>
    [MethodImpl(Simd.Hot)]
    public void Dot(ReadOnlySpan<double> vector, Span<double> lanes, bool squared = false)
    {
        fixed (double* sums = lanes[..Lanes])
        {
            if (Simd.Wide)
            {
                Dot<WideLanes>(vector, sums, squared);
            }
            else
            {
                Dot<NativeLanes>(vector, sums, squared);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Add(Panel other)
    {
        if (Simd.Wide)
        {
            Simd.AddScaled<WideLanes>(Pointer, other.Pointer, 1, Rows * Lanes);
        }
        else
        {
            Simd.AddScaled<NativeLanes>(Pointer, other.Pointer, 1, Rows * Lanes);
        }
    }

    [MethodImpl(Simd.Inline)]
    private void AddOuter<T>(ReadOnlySpan<double> vector, double* scales, int start)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < Lanes; lane += T.Count)
        {
            T scale = T.Load(scales + lane);
            double* entry = Pointer + ((long)start * Lanes) + lane;
            foreach (double value in vector)
            {
                T.Store(entry, T.MulAdd(T.All(value), scale, T.Load(entry)));
                entry += Lanes;
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Dot<T>(ReadOnlySpan<double> vector, double* sums, bool squared)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < Lanes; lane += T.Count)
        {
            T sum = default;
            double* entries = Pointer + lane;
            foreach (double value in vector)
            {
                T entry = T.Load(entries);
                sum = T.MulAdd(T.All(value), squared ? entry * entry : entry, sum);
                entries += Lanes;
            }

            T.Store(sums + lane, sum);
        }
    }
}
