namespace Geostat.Mapping;

/// <summary>Refuses a job that cannot fit before any work is spent on it.</summary>
internal static class Memory
{
    /// <summary>A limit in place of the machine's, for tests.</summary>
    public static AsyncLocal<long?> Limit { get; } = new();

    /// <summary>The bytes of the machine, or of its container.</summary>
    public static long Available => Limit.Value ?? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static void Require(double bytes, Wording job, Wording advice)
    {
        if (bytes > Available)
        {
            throw new InputException($"{job} would need about {Size(bytes)} of memory, and there are {Size(Available)}. {advice}");
        }
    }

    private static string Size(double bytes) => bytes < 1e9 ? $"{bytes / 1e6:N0} MB" : $"{bytes / 1e9:N1} GB";
}
