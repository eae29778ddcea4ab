using System.Diagnostics;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>A way to keep the targets' buffers up with some rows.</summary>
/// <param name="rows">The first rows.</param>
/// <param name="targets">The targets.</param>
/// <param name="execution">Where long work runs.</param>
internal abstract class LiveMethod(LiveRows rows, LiveTargets targets, Execution execution) : IDisposable
{
    public LiveRows Rows { get; private set; } = rows;

    /// <inheritdoc cref="LiveMap.Refinement"/>
    public double Refinement { get; protected set; }

    public abstract bool IsComplete { get; }

    protected LiveTargets Targets => targets;

    protected Execution Execution => execution;

    /// <summary>Where a frame's work runs: on the host's scheduler, or else on the calling thread.</summary>
    protected Execution Updates { get; } = new() { Scheduler = execution.Scheduler, Threads = 1 };

    /// <summary>The time stamp at which a budget is spent. The conversion saturates.</summary>
    public static long Deadline(TimeSpan budget) =>
        budget == Timeout.InfiniteTimeSpan ? long.MaxValue : (long)(Stopwatch.GetTimestamp() + (budget.TotalSeconds * Stopwatch.Frequency));

    /// <summary>The budget that is left before a deadline.</summary>
    public static TimeSpan Until(long deadline) => deadline == long.MaxValue
        ? Timeout.InfiniteTimeSpan
        : Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), deadline) is { Ticks: > 0 } left ? left : TimeSpan.Zero;

    /// <summary>Takes note of other rows, or of changes to the same ones.</summary>
    public virtual void Change(LiveRows changed)
    {
        Rows = changed;
        targets.Follow(changed.Data);
    }

    /// <summary>The same, for new readings, which are mapped at once if that is quick.</summary>
    public abstract void Update(LiveRows changed);

    /// <summary>Works on one core until about a deadline, and always a little.</summary>
    public abstract void Step(long deadline);

    /// <summary>Does some or all of the work that is left, on every core that it may use.</summary>
    public abstract void Advance();

    /// <summary>A kriger whose system holds the present rows that matter at one of some points.</summary>
    public abstract PatchKriger Around(PointSet points, int index);

    public abstract void Dispose();
}
