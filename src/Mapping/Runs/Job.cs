using System.Collections.ObjectModel;

namespace Geostat.Mapping;

/// <summary>A request for a whole piece of work, from input files to output files. Each command of the tool is one.</summary>
/// <typeparam name="T">What the job computes.</typeparam>
public abstract record Job<T>
{
    private protected Job()
    {
    }

    /// <summary>The files, folders or globs to read.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>
    /// Data in memory, by name. Wherever the job takes the path of a file to read, such as a mask, regions, targets or a covariate, it
    /// takes one of these names too. The bytes of a raster need a name with its extension.
    /// </summary>
    public IReadOnlyDictionary<string, Dataset> InMemory { get; init; } = ReadOnlyDictionary<string, Dataset>.Empty;

    /// <summary>The files to write, each in the format of its extension. They appear together and complete, or not at all.</summary>
    public IReadOnlyList<string> Out { get; init; } = [];

    /// <summary>Files that no output may replace, besides those that the job itself reads.</summary>
    public IReadOnlyList<string> Protected { get; init; } = [];

    /// <summary>The bytes that the job plans with, if it may not use all the machine's. A large map then takes smaller windows.</summary>
    public long? MemoryLimit { get; init; }

    /// <summary>Does the job. The outputs are checked before the work starts.</summary>
    /// <param name="execution">The threads, the progress and the cancellation.</param>
    /// <param name="onNotice">Gets each notice as soon as it arises, so that a long job's warnings need not wait for its end.</param>
    /// <exception cref="InputException">The request or an input is at fault. No file was written or replaced.</exception>
    public JobResult<T> Run(Execution? execution = null, Action<Notice>? onNotice = null) => Run(Execute, execution, onNotice);

    private protected abstract T Execute(JobRun run);

    private protected JobResult<TValue> Run<TValue>(Func<JobRun, TValue> work, Execution? execution, Action<Notice>? onNotice)
    {
        using IDisposable datasets = Dataset.Name(InMemory);
        using var run = new JobRun(execution ?? Execution.Default, onNotice, MemoryLimit);
        run.Outputs.Protect([.. Inputs, .. Protected]);
        TValue value = work(run);
        run.Finish();
        return new(value, run);
    }
}
