using Geostat.Geo;

namespace Geostat.Cli;

/// <summary>Refuses a job that cannot fit before any work is spent on it.</summary>
internal static class Memory
{
    /// <summary>The bytes of the machine, or of its container.</summary>
    public static long Available => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static void Require(double bytes, string job, string advice)
    {
        if (bytes > Available)
        {
            throw new InputException($"{job} would need about {bytes / 1e9:N1} GB of memory, and there are {Available / 1e9:N1} GB. {advice}");
        }
    }
}
