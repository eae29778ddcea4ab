using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// Products with a matrix that is never stored. Each entry below the diagonal is computed once and used twice, so a job adds
/// into every row: each has a vector of its own, and their number depends on the size alone. It serves one caller at a time.
/// </summary>
internal sealed unsafe class MatrixProduct
{
    private const int MostJobs = 64;

    /// <summary>So many rows' coordinates, entries and sums stay in the first-level cache while the columns pass.</summary>
    private const int BandRows = 512;

    private readonly int _size, _stride, _jobs;
    private readonly Execution _execution;
    private readonly PerWorker<MatrixBlock> _blocks;
    private readonly PerWorker<AlignedBuffer> _columns;
    private readonly AlignedBuffer _input = new();
    private readonly AlignedBuffer _sums = new();

    public MatrixProduct(PositiveDefiniteMatrix matrix, Execution execution)
    {
        (_size, _stride, _jobs, _execution) = (matrix.Size, Simd.Pad(matrix.Size), Math.Clamp(matrix.Size / 128, 1, MostJobs), execution);
        _input.Reserve(_stride);
        _sums.Reserve((long)_jobs * _stride);
        _columns = new PerWorker<AlignedBuffer>(execution, () => new AlignedBuffer());
        _blocks = new PerWorker<MatrixBlock>(execution, () =>
        {
            MatrixBlock block = matrix.CreateBlock();
            block.Gather(Arrays.Indices(matrix.Size));
            return block;
        });
    }

    [MethodImpl(Simd.Hot)]
    public void Multiply(double[] x, double[] result)
    {
        x.CopyTo(new Span<double>(_input.Pointer, _size));
        _execution.For(_jobs, Simd.Wide ? AddColumns<WideLanes<double>> : AddColumns<NativeLanes<double>>);
        Array.Clear(result);
        fixed (double* total = result)
        {
            for (int job = 0; job < _jobs; job++)
            {
                Simd.AddScaled<NativeLanes<double>>(total, _sums.Pointer + ((long)job * _stride), 1, _size);
            }
        }

        GC.KeepAlive(this);
    }

    /// <summary>A job takes every so many columns, which gives each the same share of the triangle.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddColumns<T>(int job, int worker)
        where T : unmanaged, ILanes<T>
    {
        MatrixBlock block = _blocks[worker];
        double* x = _input.Pointer, sums = _sums.Pointer + ((long)job * _stride), entries = _columns[worker].Reserve(_stride);
        new Span<double>(sums, _stride).Clear();
        for (int band = 0; band < _stride; band += BandRows)
        {
            _execution.Checkpoint();
            int end = Math.Min(_stride, band + BandRows);
            for (int column = job; column < Math.Min(end, _size); column += _jobs)
            {
                int start = Math.Max(band, column & -Simd.Tile);
                block.Column(column, start, end, entries);
                if (column >= start)
                {
                    // The diagonal is used twice like the rest, and the entries above it belong to other columns.
                    new Span<double>(entries + start, column - start).Clear();
                    entries[column] /= 2;
                }

                T dot = default, own = T.All(x[column]);
                for (int row = start; row < end; row += T.Count)
                {
                    T entry = T.Load(entries + row);
                    dot = T.MulAdd(entry, T.Load(x + row), dot);
                    T.Store(sums + row, T.MulAdd(entry, own, T.Load(sums + row)));
                }

                sums[column] += T.Sum(dot);
            }
        }
    }
}
