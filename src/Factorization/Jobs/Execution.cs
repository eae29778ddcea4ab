namespace Geostat.Factorization;

/// <summary>How far a stage of long work has come.</summary>
/// <param name="Stage">A short name for people, such as "ordering".</param>
/// <param name="Fraction">From 0 to 1.</param>
public readonly record struct StageProgress(string Stage, double Fraction);

/// <summary>Where long work runs, and how it is watched and stopped. No result depends on these settings.</summary>
public sealed record Execution
{
    /// <summary>The host's scheduler. Without one, work runs on the calling thread and the shared thread pool.</summary>
    public IJobScheduler? Scheduler { get; init; }

    /// <summary>The most threads to use when there is no <see cref="Scheduler"/>. The default is one per core.</summary>
    public int? Threads
    {
        get;
        init => field = value is < 1 ? throw new ArgumentOutOfRangeException(nameof(Threads), value, "At least one thread is needed.") : value;
    }

    /// <summary>Stops the work with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Receives progress, from any worker thread.</summary>
    public IProgress<StageProgress>? Progress { get; init; }

    internal static Execution Default { get; } = new();

    /// <summary>Set for the work of a <see cref="SteppedJob{T}"/>, which pauses at checkpoints.</summary>
    internal Pacer? Pacer { get; init; }

    internal int Workers => Scheduler?.WorkerCount ?? Threads ?? Environment.ProcessorCount;

    /// <summary>The settings for work inside a job.</summary>
    internal Execution Serial => new() { Threads = 1, Cancellation = Cancellation, Pacer = Pacer };

    /// <summary>The same settings for work whose stages mean nothing to a user.</summary>
    internal Execution Silent => Progress is null ? this : this with { Progress = null };

    /// <summary>Long serial loops call this now and then.</summary>
    internal void Checkpoint()
    {
        Pacer?.PauseIfDue();
        Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>For loops whose turns take a microsecond or so.</summary>
    internal void CheckpointEvery(int turn)
    {
        if (turn % 256 == 0)
        {
            Checkpoint();
        }
    }

    internal void Report(string stage, double fraction) => Progress?.Report(new StageProgress(stage, fraction));

    /// <summary>Runs <c>job(index, worker)</c> for each index below <paramref name="count"/>.</summary>
    internal void For(int count, Action<int, int> job)
    {
        Checkpoint();
        if (Scheduler is null && (count <= 1 || Workers == 1))
        {
            for (int index = 0; index < count; index++)
            {
                Checkpoint();
                job(index, 0);
            }
        }
        else if (count > 0)
        {
            Dispatch(count, Cancellation.CanBeCanceled ? Cancellable(job) : job);
        }
    }

    /// <summary>Runs jobs and reports their share done as <paramref name="stage"/>.</summary>
    internal void For(string stage, int count, Action<int, int> job)
    {
        int ended = 0, step = Math.Max(1, count / 100);
        Report(stage, 0);
        For(count, Progress is null ? job : (index, worker) =>
        {
            job(index, worker);
            int done = Interlocked.Increment(ref ended);
            if (done % step == 0 || done == count)
            {
                Report(stage, (double)done / count);
            }
        });
    }

    /// <summary>Runs <c>job(start, end, worker)</c> over ranges of a fixed size, which keeps sums the same for any thread count.</summary>
    internal void ForRanges(int count, int size, Action<int, int, int> job, string? stage = null)
    {
        int ranges = (int)(((long)count + size - 1) / size);
        void Range(int index, int worker) => job(index * size, (int)Math.Min(count, (index + 1L) * size), worker);
        if (stage is null)
        {
            For(ranges, Range);
        }
        else
        {
            For(stage, ranges, Range);
        }
    }

    private Action<int, int> Cancellable(Action<int, int> job) => (index, worker) =>
    {
        Checkpoint();
        job(index, worker);
    };

    private void Dispatch(int count, Action<int, int> job)
    {
        if (Scheduler is null)
        {
            ThreadPoolBatch.Run(Workers, count, job);
        }
        else
        {
            Scheduler.Run(count, job);
        }
    }
}
