using System.Diagnostics;

namespace Geostat.Mapping;

/// <summary>One run of a job: where it runs, the files that it writes, and what it has to say.</summary>
internal sealed class JobRun : IDisposable, IProgress<StageProgress>
{
    private readonly Action<Notice>? _onNotice;
    private readonly IProgress<StageProgress>? _progress;
    private readonly List<IDisposable> _owned = [];
    private readonly CultureInfo _hostCulture = CultureInfo.CurrentCulture;
    private readonly long? _hostLimit = Memory.Limit;
    private string _stage = "";

    public JobRun(Execution execution, Action<Notice>? onNotice, long? memoryLimit = null)
    {
        Memory.Limit = memoryLimit ?? _hostLimit;
        (_progress, _onNotice) = (execution.Progress, onNotice);
        Execution = _progress is null ? execution : execution with { Progress = this };

        // Files and summaries must not depend on the host's language. The setting follows the work to its threads, and no further.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
    }

    public Execution Execution { get; }

    public Summary Summary { get; } = new();

    public SpatialModel? Model { get; set; }

    /// <summary>Null for a job that has no model.</summary>
    public RunBarriers? Barriers { get; set; }

    public List<Notice> Notices { get; } = [];

    public List<StageTime> Stages { get; } = [];

    /// <summary>The files to write. Reserve each before the work starts.</summary>
    public OutputSet Outputs { get; } = new();

    /// <summary>Checks that some files can be written, so that no work is lost on a wrong path.</summary>
    public OutputFile[] Reserve(IEnumerable<string> paths, params string[] extensions) =>
        [.. paths.Select(path => Outputs.Reserve(path, extensions))];

    /// <summary>Gives back the path of an input, which no output may replace from now on.</summary>
    public string Input(string path)
    {
        Outputs.Protect([InputPaths.SplitVariable(path).Path]);
        return path;
    }

    /// <summary>Passes notices on at once, and keeps them for the result. A repeat is dropped.</summary>
    public void Tell(params IEnumerable<Notice> notices)
    {
        foreach (Notice notice in notices.Where(notice => !Notices.Contains(notice)))
        {
            Notices.Add(notice);
            _onNotice?.Invoke(notice);
        }
    }

    public void Warn(string code, Wording message, params (string, double)[] values) => Tell(Notice.Warning(code, message, values));

    /// <summary>Names the stage in the progress, and times it until the result is disposed.</summary>
    public IDisposable Stage(string name)
    {
        Execution.Cancellation.ThrowIfCancellationRequested();
        _stage = name;
        Execution.Report(name, 0);
        return new StageTimer(Stages, name);
    }

    public T Stage<T>(string name, Func<T> work)
    {
        using IDisposable stage = Stage(name);
        return work();
    }

    /// <summary>Disposes of something if the run fails. If it does not, the result has it.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    /// <summary>Puts the outputs in place.</summary>
    public void Finish()
    {
        Execution.Cancellation.ThrowIfCancellationRequested();
        Outputs.Commit();
        _owned.Clear();
    }

    public void Report(StageProgress value) =>
        _progress!.Report(value.Stage == _stage ? value : value with { Stage = $"{_stage}: {value.Stage}" });

    public void Dispose()
    {
        _owned.ForEach(resource => resource.Dispose());
        Outputs.Dispose();
        (CultureInfo.CurrentCulture, Memory.Limit) = (_hostCulture, _hostLimit);
    }

    private sealed class StageTimer(List<StageTime> stages, string name) : IDisposable
    {
        private readonly long _started = Stopwatch.GetTimestamp();

        public void Dispose()
        {
            StageTime? earlier = stages.Find(stage => stage.Stage == name);
            if (earlier is null)
            {
                stages.Add(earlier = new(name));
            }

            earlier.Seconds += Stopwatch.GetElapsedTime(_started).TotalSeconds;
        }
    }
}
