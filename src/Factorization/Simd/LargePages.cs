using System.Runtime.InteropServices;

namespace Geostat.Factorization;

/// <summary>
/// Arrays that Linux is asked to back with 2 MB pages. A large job otherwise spends a seventh of its time in page faults,
/// and many of them fall in serial code. It is only advice: where it is not taken, these are plain arrays.
/// </summary>
internal static unsafe class LargePages
{
    private const long PageSize = 2 << 20;
    private const int AdviseHugePage = 14;

    private static readonly delegate* unmanaged<long, nuint, int, int> MAdvise = (delegate* unmanaged<long, nuint, int, int>)
        (OperatingSystem.IsLinux() && Environment.Is64BitProcess && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address) ? address : 0);

    public static T[] Zeros<T>(long count)
        where T : unmanaged
    {
        Garbage.MakeRoom(count * sizeof(T));
        return Advise(new T[count]);
    }

    public static T[] Uninitialized<T>(int count)
        where T : unmanaged
    {
        Garbage.MakeRoom((long)count * sizeof(T));
        return Advise(GC.AllocateUninitializedArray<T>(count));
    }

    /// <summary>For an array that has not been written yet.</summary>
    public static T[] Advise<T>(T[] array)
        where T : unmanaged
    {
        long bytes = array.LongLength * sizeof(T);
        if (bytes >= 2 * PageSize && MAdvise is not null)
        {
            fixed (T* first = array)
            {
                long start = ((long)first + PageSize - 1) & -PageSize, end = ((long)first + bytes) & -PageSize;
                _ = MAdvise(start, (nuint)(end - start), AdviseHugePage);
            }
        }

        return array;
    }
}
