using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// Doubles that start on a cache line and never move. The garbage collector owns them, so a pointer is good only while
/// the buffer is reachable: owners are per-worker objects that outlive their jobs.
/// </summary>
internal sealed unsafe class AlignedBuffer
{
    private double[] _memory = [];

    public double* Pointer { get; private set; }

    /// <summary>Makes room for <paramref name="count"/> doubles. Growing gives zeros in place of the old contents.</summary>
    [MethodImpl(Simd.Inline)]
    public double* Reserve(long count)
    {
        if (count + Simd.Tile > _memory.Length)
        {
            Grow(count);
        }

        return Pointer;
    }

    private void Grow(long count)
    {
        _memory = LargePages.Advise(GC.AllocateArray<double>(checked((int)Math.Max(count + Simd.Tile, _memory.Length * 3L / 2)), pinned: true));
        Pointer = (double*)(((nuint)Unsafe.AsPointer(ref _memory[0]) + 63) & ~(nuint)63);
    }
}
