using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Geostat.Cli;

/// <summary>One run of a command: it shows a job's progress and warnings, and prints its result.</summary>
internal sealed class Session : IDisposable
{
    private const int MostThreads = 4096;

    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly Arguments _line;
    private readonly Terminal _terminal;
    private readonly bool _isQuiet;
    private readonly ProgressDisplay? _progress;
    private readonly List<Notice> _notices = [];
    private IReadOnlyList<string> _files = [];
    private IReadOnlyList<StageTime> _stages = [];

    /// <summary>Reads the options that every command takes.</summary>
    public Session(Arguments line, Terminal terminal, CancellationToken cancellation)
    {
        (_line, _terminal) = (line, terminal);
        Json = line.Flag("--json", "Print one JSON object on stdout in place of the summary.") ? [] : null;
        _isQuiet = line.Flag("--quiet", "Print no progress and no summary. Warnings and errors remain.");
        int? threads = line.Value("--threads", "N", "The most threads to use (default: one per core). Results do not depend on it.")
            .Integer(least: 1, most: MostThreads);
        MemoryLimit = 1_000_000L * line.Value("--memory", "N", "The megabytes to plan with (default: the machine's).").Integer(least: 1);
        line.Seed = line.Value("--seed", "N", "The seed of realisations, folds and random designs (default: 0).").Integer(least: 0) ?? 0;
        _progress = terminal.IsInteractive && !_isQuiet ? new ProgressDisplay(terminal.Errors) : null;
        IProgress<StageProgress>? progress = terminal.IsSupervised && !_isQuiet ? new ProgressLines(terminal) : _progress;
        Execution = new Execution { Threads = threads, Cancellation = cancellation, Progress = progress };
    }

    public Execution Execution { get; }

    public long? MemoryLimit { get; }

    /// <summary>The summary for people. See <see cref="JobResult{T}.Summarize"/>.</summary>
    public List<SummaryLine> Lines { get; } = [];

    /// <summary>The object for scripts; null without --json.</summary>
    public JsonObject? Json { get; private set; }

    /// <summary>Runs a job, and keeps what it has to say for <see cref="Print"/>.</summary>
    public T Run<T>(Job<T> job) => Keep((job with { Protected = _line.PossibleInputs, MemoryLimit = MemoryLimit }).Run(Execution, Tell));

    public T Keep<T>(JobResult<T> result)
    {
        Lines.AddRange(result.Summarize(Flags.Of));
        (_files, _stages, Json) = (result.Files, result.Stages, Json is null ? null : result.ToJson(Flags.Of));
        return result.Value;
    }

    /// <summary>Prints a warning at once, and keeps every notice for the JSON.</summary>
    public void Tell(Notice notice)
    {
        _notices.Add(notice);
        if (notice.Level == NoticeLevel.Warning)
        {
            _progress?.Clear();
            _terminal.Tell("warning", notice.Spell(Flags.Of));
        }
    }

    public void Print()
    {
        _progress?.Dispose();
        double total = Stopwatch.GetElapsedTime(_started).TotalSeconds;
        if (Json is not null)
        {
            PrintJson(Json, total);
        }
        else if (!_isQuiet)
        {
            PrintText(total);
        }
    }

    public void Dispose() => _progress?.Dispose();

    private static JsonObject Numbers(IEnumerable<KeyValuePair<string, double>> numbers) =>
        new(numbers.Select(pair => KeyValuePair.Create(pair.Key, double.IsFinite(pair.Value) ? (JsonNode?)pair.Value : null)));

    private void PrintText(double total)
    {
        Lines.AddRange(_files.Select((file, index) => new SummaryLine(index == 0 ? "Wrote" : "", file)));
        if (_stages.Count > 0)
        {
            Lines.Add(new("Time", $"{total:F2} s ({string.Join(", ", _stages.Select(time => $"{time.Stage} {time.Seconds:F2}"))})"));
        }

        int width = Lines.Count == 0 ? 0 : Lines.Max(line => line.Label?.Length ?? 0) + 2;
        _terminal.Output.Write(string.Concat(Lines.Select(line => Terminal.Harmless(line.Label?.PadRight(width) + line.Text) + "\n")));
    }

    private void PrintJson(JsonObject json, double total)
    {
        json["outputs"] = new JsonArray([.. _files]);
        json["warnings"] = new JsonArray(
            [.. _notices.Where(notice => notice.Level == NoticeLevel.Warning).Select(notice => notice.Spell(Flags.Of))]);
        json["notices"] = new JsonArray([.. _notices.Select(notice => new JsonObject
        {
            ["code"] = notice.Code,
            ["level"] = FrontEnd.Word(notice.Level),
            ["message"] = notice.Spell(Flags.Of),
            ["values"] = Numbers(notice.Values),
        })]);
        KeyValuePair<string, double>[] stages =
            [.. _stages.Select(time => KeyValuePair.Create(time.Stage, time.Seconds)), new("total", total)];
        json["seconds"] = Numbers(stages.Select(stage => KeyValuePair.Create(stage.Key, Math.Round(stage.Value, 4))));
        using var bytes = new MemoryStream();
        using (var writer = new Utf8JsonWriter(bytes, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            json.WriteTo(writer);
        }

        _terminal.Output.WriteLine(Encoding.UTF8.GetString(bytes.ToArray()));
    }
}
