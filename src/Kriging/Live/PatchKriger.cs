using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// W = L⁻¹ k for a patch of targets: a row for each row of a <see cref="SensorSystem"/>, as far as it has followed that system.
/// No entry exceeds the field's sd, so singles serve however ill-conditioned L is, and rotations add no error that grows.
/// </summary>
internal struct Patch
{
    public float[]? Entries;
    public int Rows;
    public long Removals;
}

/// <summary>One thread's kriging of patches of targets. Fill in the points and their columns, and read the moments.</summary>
internal sealed unsafe class PatchKriger(SensorSystem system)
{
    /// <summary>The targets of a patch. With a few hundred sensors its entries stay in the second-level cache between sweeps.</summary>
    public const int Size = 64;

    private readonly double[] _column = new double[Size];
    private readonly float[] _sums = new float[Size];
    private KernelSum _sites = SensorSystem.Scratch(system.Sites, Size);
    private MatrixBlock? _block;
    private int[] _indices = [];

    /// <summary>For points that are no part of a map.</summary>
    private Patch _scratch;

    /// <summary>The first <see cref="Size"/> are the targets. Those that are not needed may stay as they are.</summary>
    public PointSet Points => _sites.Points;

    public double[][] Columns { get; private set; } = [];

    public double[] Means { get; } = new double[Size];

    public double[] Variances { get; } = new double[Size];

    /// <summary>Makes room for the system as it is now. Call it before the points are filled in.</summary>
    public void Prepare()
    {
        if (_indices.Length != Size + system.Capacity)
        {
            (_sites, _indices) = (SensorSystem.Scratch(system.Sites, Size + system.Capacity), Arrays.Indices(Size + system.Capacity));
            (_block, _scratch.Entries) = (_sites.CreateBlock(), new float[Size * system.Capacity]);
            _block.Gather(_indices);
        }

        if (Columns.Length != system.Directions.Length)
        {
            Columns = Array.ConvertAll(system.Directions, static _ => new double[Size]);
        }
    }

    /// <summary>Copies a run of some points and their columns to a place in the patch.</summary>
    public void Load(PointSet points, double[][] columns, int first, int place, int count)
    {
        Array.Copy(points.Coordinates, first * points.Dimension, Points.Coordinates, place * points.Dimension, count * points.Dimension);
        for (int term = 0; term < columns.Length; term++)
        {
            Array.Copy(columns[term], first, Columns[term], place, count);
        }
    }

    /// <summary>Kriges points that have no patch of their own.</summary>
    public void Krige()
    {
        (_scratch.Rows, _scratch.Removals) = (0, system.Removals);
        Krige(ref _scratch);
    }

    /// <summary>The means alone, in doubles and from the kernel itself, at a cost that is linear in the rows.</summary>
    [MethodImpl(Simd.Hot)]
    public void KrigeMeans()
    {
        Gather(0);
        Trend(system.Coefficients, Means);
        fixed (double* column = _column, means = Means)
        {
            for (int slot = 0; slot < system.Count; slot++)
            {
                _block!.Column(Size + slot, 0, Size, column);
                Simd.AddScaled<NativeLanes<double>>(means, column, system.Weights[slot], Size);
            }
        }
    }

    /// <summary>
    /// Brings a patch up to the system. With z the whitened residuals, a mean is its trend plus wᵀ z. A variance is the prior's less wᵀ w,
    /// plus the square of what w leaves of each direction of the trend's error.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Krige(ref Patch patch)
    {
        if (patch.Entries is null || patch.Entries.Length < Size * system.Count)
        {
            Array.Resize(ref patch.Entries, Size * system.Capacity);
        }

        Rotate(ref patch);
        Append(ref patch);
        Span<Vector<float>> entries = MemoryMarshal.Cast<float, Vector<float>>(patch.Entries.AsSpan(0, Size * system.Count));
        Combine(entries, system.Whitened(Columns.Length));
        Trend(system.Coefficients, Means);
        for (int i = 0; i < Size; i++)
        {
            Means[i] += _sums[i];
        }

        Combine(entries, []);
        for (int i = 0; i < Size; i++)
        {
            Variances[i] = double.MaxNative(0, Variances[i] - _sums[i]);
        }

        for (int term = 0; term < Columns.Length; term++)
        {
            Combine(entries, system.Whitened(term));
            Trend(system.Directions[term], _column);
            for (int i = 0; i < Size; i++)
            {
                Variances[i] += (_column[i] - _sums[i]) * (_column[i] - _sums[i]);
            }
        }

        if (system.IsStrained)
        {
            KrigeMeans();
        }
    }

    /// <summary>Moves the block to the targets and the system's rows from one on.</summary>
    private void Gather(int firstSlot)
    {
        SensorSystem.Copy(system.Sites, firstSlot, _sites, Size, system.Count - firstSlot);
        _block!.Gather(_indices.AsSpan(0, Size + system.Count - firstSlot));
    }

    [MethodImpl(Simd.Hot)]
    private void Trend(double[] coefficients, double[] sums)
    {
        Array.Clear(sums);
        for (int term = 0; term < coefficients.Length; term++)
        {
            fixed (double* sum = sums, column = Columns[term])
            {
                Simd.AddScaled<NativeLanes<double>>(sum, column, coefficients[term], Size);
            }
        }
    }

    /// <summary>L G and Gᵀ W have the product that L and W have, so the rotations of L's columns turn W's rows.</summary>
    [MethodImpl(Simd.Hot)]
    private void Rotate(ref Patch patch)
    {
        Span<Vector<float>> entries = MemoryMarshal.Cast<float, Vector<float>>(patch.Entries.AsSpan());
        int width = Size / Vector<float>.Count;
        patch.Rows = system.Removals - patch.Removals > SensorSystem.Remembered ? 0 : patch.Rows;
        for (long index = patch.Removals; index < system.Removals && patch.Rows > 0; index++)
        {
            (int gone, (float Cosine, float Sine)[] turns) = system.RemovalAt(index);
            patch.Rows -= gone < patch.Rows ? 1 : 0;
            for (int row = gone; row < patch.Rows; row++)
            {
                (Vector<float> cosine, Vector<float> sine) = (new(turns[row].Cosine), new(turns[row].Sine));
                Span<Vector<float>> upper = entries.Slice(row * width, width), lower = entries.Slice((row + 1) * width, width);
                for (int i = 0; i < upper.Length; i++)
                {
                    (upper[i], lower[i]) = ((cosine * upper[i]) + (sine * lower[i]), (cosine * lower[i]) - (sine * upper[i]));
                }
            }
        }

        patch.Removals = system.Removals;
    }

    /// <summary>Forward substitution for the rows that the patch lacks. It leaves the targets' prior variances.</summary>
    [MethodImpl(Simd.Hot)]
    private void Append(ref Patch patch)
    {
        int first = patch.Rows;
        Gather(first);
        Span<double> diagonal = stackalloc double[Simd.Pad(Size + system.Count - first)];
        fixed (double* column = _column, priors = diagonal)
        {
            _block!.Diagonal(priors);
            diagonal[..Size].CopyTo(Variances);
            for (int slot = first; slot < system.Count; slot++)
            {
                ReadOnlySpan<double> row = system.Row(slot);
                _block.Column(Size + slot - first, 0, Size, column);
                Combine(MemoryMarshal.Cast<float, Vector<float>>(patch.Entries.AsSpan(0, Size * slot)), row);
                Span<float> entries = patch.Entries.AsSpan(Size * slot, Size);
                double inverse = 1 / row[slot];
                for (int i = 0; i < Size; i++)
                {
                    entries[i] = (float)((column[i] - _sums[i]) * inverse);
                }
            }
        }

        patch.Rows = system.Count;
    }

    /// <summary>
    /// Sums the rows, each times its multiple, or with no multiples their squares. Four sums at a time stay in registers.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Combine(ReadOnlySpan<Vector<float>> entries, ReadOnlySpan<double> multiples)
    {
        int width = Size / Vector<float>.Count, rows = entries.Length / width;
        Debug.Assert(width % 4 == 0 && (multiples.IsEmpty || multiples.Length >= rows), "Every row needs a multiple.");
        Span<Vector<float>> sums = MemoryMarshal.Cast<float, Vector<float>>(_sums.AsSpan());
        fixed (Vector<float>* start = entries)
        {
            for (int strip = 0; strip < width; strip += 4)
            {
                Vector<float> a = default, b = default, c = default, d = default;
                Vector<float>* at = start + strip;
                for (int row = 0; row < rows && multiples.IsEmpty; row++, at += width)
                {
                    (a, b, c, d) = (a + (at[0] * at[0]), b + (at[1] * at[1]), c + (at[2] * at[2]), d + (at[3] * at[3]));
                }

                for (int row = 0; row < rows && row < multiples.Length; row++, at += width)
                {
                    var multiple = new Vector<float>((float)multiples[row]);
                    (a, b, c, d) = (a + (multiple * at[0]), b + (multiple * at[1]), c + (multiple * at[2]), d + (multiple * at[3]));
                }

                (sums[strip], sums[strip + 1], sums[strip + 2], sums[strip + 3]) = (a, b, c, d);
            }
        }
    }
}
