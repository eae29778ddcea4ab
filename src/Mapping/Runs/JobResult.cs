namespace Geostat.Mapping;

/// <summary>A line of a job's summary.</summary>
/// <param name="Label">What it is about. An empty label continues the line above, and a null one starts at the margin.</param>
/// <param name="Text">Its text, which may hold any character of a user's file.</param>
public sealed record SummaryLine(string? Label, string Text);

/// <summary>The wall time of one stage of a job.</summary>
public sealed class StageTime
{
    internal StageTime(string stage) => Stage = stage;

    /// <summary>Its name, such as <c>fit</c>.</summary>
    public string Stage { get; }

    /// <summary>Its time, over all the turns that it had.</summary>
    public double Seconds { get; internal set; }
}

/// <summary>What a job computed, and what it has to say about it.</summary>
/// <typeparam name="T">What the job computes.</typeparam>
public sealed class JobResult<T>
{
    private readonly Summary _summary;

    internal JobResult(T value, JobRun run) =>
        (Value, Model, Notices, Files, Stages, _summary) = (value, run.Model, run.Notices, run.Outputs.Paths, run.Stages, run.Summary);

    /// <summary>The map, model, scores or plan.</summary>
    public T Value { get; }

    /// <summary>The model that the job was given or fitted; null if it used none.</summary>
    public SpatialModel? Model { get; }

    /// <summary>The warnings and notes, in the order in which they arose.</summary>
    public IReadOnlyList<Notice> Notices { get; }

    /// <summary>The files that were written.</summary>
    public IReadOnlyList<string> Files { get; }

    /// <summary>The time of each stage, in the order of the work.</summary>
    public IReadOnlyList<StageTime> Stages { get; }

    /// <summary>The result for people.</summary>
    /// <param name="setting">Spells the settings that a line names, as in <see cref="Notice.Spell"/>.</param>
    public IReadOnlyList<SummaryLine> Summarize(Func<string, string>? setting = null) =>
        _summary.Lines(setting ?? Wording.InBackticks);

    /// <summary>The result for scripts, with the keys of the tool's JSON.</summary>
    /// <param name="setting">Spells the settings that a text names, as in <see cref="Notice.Spell"/>.</param>
    public JsonObject ToJson(Func<string, string>? setting = null) => _summary.ToJson(setting ?? Wording.InBackticks);
}
