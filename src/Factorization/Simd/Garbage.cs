using System.Diagnostics;
using System.Runtime;

namespace Geostat.Factorization;

/// <summary>
/// Collects garbage before large arrays are made. Left to itself, the collector lets dead arrays grow to the size of the live ones,
/// and fresh memory costs more time than a collection does, since a job's heap has few objects. It acts only in a batch process,
/// which has turned the background collector off; any other host minds a pause more than the memory.
/// </summary>
internal static class Garbage
{
    private const long Megabyte = 1 << 20;

    /// <summary>A smaller array is not worth a look, and a smaller heap is not worth a collection.</summary>
    private const long LeastArray = Megabyte, LeastHeap = 128 * Megabyte;

    private const long BetweenCollections = 24 * Megabyte;

    /// <summary>An array of this size may not fit in what was freed, and that memory then goes back to the system.</summary>
    private const long HugeArray = 128 * Megabyte, LeastReturned = 24 * Megabyte;

    /// <summary>In a host whose heap is slow to collect, this keeps the collections to a small share of the time.</summary>
    private const int RestPerPause = 10;

    private static readonly Lock Turn = new();
    private static long _allocatedAtLast, _restsUntil;

    /// <summary>Gives the memory of a large stage that has just ended back to the system.</summary>
    public static void Release() => MakeRoom(HugeArray);

    /// <summary>
    /// Lets the next arrays take the place of dead ones in a heap that is too small for <see cref="MakeRoom"/> to look at.
    /// </summary>
    public static void Reuse()
    {
        if (GCSettings.LatencyMode == GCLatencyMode.Batch && GC.GetTotalMemory(forceFullCollection: false) < LeastHeap)
        {
            GC.Collect();
        }
    }

    /// <summary>Prepares for an array of so many bytes.</summary>
    public static void MakeRoom(long bytes)
    {
        if (bytes < LeastArray || GCSettings.LatencyMode != GCLatencyMode.Batch
            || GC.GetTotalMemory(forceFullCollection: false) < LeastHeap)
        {
            return;
        }

        lock (Turn)
        {
            (long start, long allocated) = (Stopwatch.GetTimestamp(), GC.GetTotalAllocatedBytes());
            if (allocated + bytes - _allocatedAtLast < BetweenCollections || (start < _restsUntil && bytes < HugeArray))
            {
                return;
            }

            GC.Collect();
            long end = Stopwatch.GetTimestamp();
            (_allocatedAtLast, _restsUntil) = (allocated, end + (RestPerPause * (end - start)));
            long free = GC.GetGCMemoryInfo().TotalCommittedBytes - GC.GetTotalMemory(forceFullCollection: false);
            if (bytes >= HugeArray && free >= LeastReturned)
            {
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            }
        }
    }
}
