namespace Geostat.Mapping;

/// <summary>Refuses a job that cannot fit before any work is spent on it.</summary>
internal static class Memory
{
    private static readonly AsyncLocal<long?> OfJob = new();

    /// <summary>The <see cref="Job{T}.MemoryLimit"/> of the running job. It follows the work to its threads.</summary>
    public static long? Limit { get => OfJob.Value; set => OfJob.Value = value; }

    /// <summary>The bytes of the machine or of its container, unless the job may use fewer.</summary>
    public static long Available => Math.Min(Limit ?? long.MaxValue, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    public static void Require(double bytes, Wording job, Wording advice)
    {
        if (bytes > Available)
        {
            throw new InputException($"{job} would need about {Size(bytes)} of memory, and there are {Size(Available)}. {advice}");
        }
    }

    private static string Size(double bytes) => bytes < 1e9 ? $"{bytes / 1e6:N0} MB" : $"{bytes / 1e9:N1} GB";
}
