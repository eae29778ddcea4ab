using System.Diagnostics;
using System.Runtime.CompilerServices;
using Doubles = Geostat.Factorization.NativeLanes<double>;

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
        get
        {
            Debug.Assert((uint)row < Simd.Pad(Rows) && (uint)lane < Lanes, "The entry must lie in the panel.");
            return ref Pointer[((long)row * Lanes) + lane];
        }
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

    /// <summary>Puts a vector in the first rows of each lane, and zeros in all the rest.</summary>
    public void SetLanes(ReadOnlySpan<double[]> vectors)
    {
        Entries.Clear();
        for (int lane = 0; lane < vectors.Length; lane++)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(vectors[lane].Length, Rows);
            for (int row = 0; row < vectors[lane].Length; row++)
            {
                this[row, lane] = vectors[lane][row];
            }
        }
    }

    /// <summary>A copy of one lane.</summary>
    public double[] Lane(int lane)
    {
        double[] vector = new double[Rows];
        CopyLane(lane, 1, vector);
        return vector;
    }

    /// <summary>The rows, one after another, in single precision.</summary>
    [MethodImpl(Simd.Hot)]
    public float[] ToSingles()
    {
        float[] singles = new float[Rows * Lanes];
        ReadOnlySpan<double> entries = Entries;
        for (int i = 0; i < singles.Length; i++)
        {
            singles[i] = (float)entries[i];
        }

        return singles;
    }

    /// <summary>Overwrites the first rows with those of <see cref="ToSingles"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void SetSingles(float[] singles)
    {
        Span<double> entries = Entries[..singles.Length];
        for (int i = 0; i < singles.Length; i++)
        {
            entries[i] = singles[i];
        }
    }

    /// <summary>Adds the squares of each row's lanes to that row's sum.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddSquares(Span<double> sums)
    {
        for (int row = 0; row < Rows; row++)
        {
            sums[row] += Simd.Dot<NativeLanes<double>>(Pointer + ((long)row * Lanes), Pointer + ((long)row * Lanes), Lanes);
        }

        GC.KeepAlive(this);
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

        GC.KeepAlive(this);
    }

    /// <summary>Adds <c>vector[i] · lanes</c> to the rows from <paramref name="start"/> on.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddOuter(ReadOnlySpan<double> vector, ReadOnlySpan<double> lanes, int start = 0)
    {
        Debug.Assert(start + vector.Length <= Simd.Pad(Rows) && lanes.Length >= Lanes, "The product must fit the panel.");
        fixed (double* scales = lanes)
        {
            if (Simd.Wide)
            {
                AddOuter<WideLanes<double>>(vector, scales, start);
            }
            else
            {
                AddOuter<NativeLanes<double>>(vector, scales, start);
            }
        }
    }

    /// <summary>Each lane's product with a vector, or with <paramref name="squared"/> the product of its squares.</summary>
    [MethodImpl(Simd.Hot)]
    public void Dot(ReadOnlySpan<double> vector, Span<double> lanes, bool squared = false)
    {
        Debug.Assert(vector.Length <= Simd.Pad(Rows), "The vector must fit the panel.");
        fixed (double* sums = lanes[..Lanes])
        {
            if (Simd.Wide)
            {
                Dot<WideLanes<double>>(vector, sums, squared);
            }
            else
            {
                Dot<NativeLanes<double>>(vector, sums, squared);
            }
        }
    }

    /// <summary>Adds a multiple of a row of another panel to a row of this one.</summary>
    [MethodImpl(Simd.Inline)]
    public void AddRow(int row, Panel source, int sourceRow, double multiple)
    {
        Debug.Assert((uint)row < Rows && (uint)sourceRow < source.Rows, "Both rows must exist.");
        double* sum = Pointer + ((long)row * Lanes);
        TileLanes<Doubles>.Load(sum).Plus(TileLanes<Doubles>.Load(source.Pointer + ((long)sourceRow * Lanes)), multiple).Store(sum);
    }

    /// <summary>The product of each lane with the same lane of another panel.</summary>
    [MethodImpl(Simd.Hot)]
    public double[] Dot(Panel other)
    {
        Debug.Assert(other.Rows >= Rows, "The other panel must be as long.");
        double[] products = new double[Lanes];
        fixed (double* sums = products)
        {
            double* left = Pointer, right = other.Pointer;
            for (long i = 0, end = (long)Rows * Lanes; i < end; i += Doubles.Count)
            {
                double* sum = sums + (i & (Lanes - 1));
                Doubles.Store(sum, Doubles.MulAdd(Doubles.Load(left + i), Doubles.Load(right + i), Doubles.Load(sum)));
            }
        }

        return products;
    }

    /// <summary>
    /// Sets each lane to <paramref name="first"/> plus its own multiple of <paramref name="second"/>. Either may be this panel.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void SetSum(Panel first, Panel second, double[] multiples)
    {
        Debug.Assert(Math.Min(first.Rows, second.Rows) >= Rows && multiples.Length == Lanes, "The panels must be as long.");
        fixed (double* scales = multiples)
        {
            double* sum = Pointer, plain = first.Pointer, scaled = second.Pointer;
            for (long i = 0, end = (long)Rows * Lanes; i < end; i += Doubles.Count)
            {
                Doubles scale = Doubles.Load(scales + (i & (Lanes - 1)));
                Doubles.Store(sum + i, Doubles.MulAdd(Doubles.Load(scaled + i), scale, Doubles.Load(plain + i)));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Add(Panel other)
    {
        Debug.Assert(other.Rows >= Rows, "The other panel must be as long.");
        if (Simd.Wide)
        {
            Simd.AddScaled<WideLanes<double>>(Pointer, other.Pointer, 1, Rows * Lanes);
        }
        else
        {
            Simd.AddScaled<NativeLanes<double>>(Pointer, other.Pointer, 1, Rows * Lanes);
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
