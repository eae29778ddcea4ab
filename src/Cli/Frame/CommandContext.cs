using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics;
using System.Globalization;
using Geostat.Exporters;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Cli;

/// <summary>One run of a command: its options' values, its outputs, and what it tells the user.</summary>
internal sealed class CommandContext : IDisposable
{
    private const int MostThreads = 4096;

    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly Terminal _terminal;
    private readonly CommonOptions _common;
    private readonly ProgressDisplay? _progress;
    private readonly List<IDisposable> _owned = [];

    public CommandContext(string[] arguments, ParseResult parsed, CommonOptions common, Terminal terminal, CancellationToken cancellation)
    {
        Arguments = arguments;
        Parsed = parsed;
        _common = common;
        _terminal = terminal;
        Seed = Integer(common.Seed, least: 0) ?? 0;
        Threads = Integer(common.Threads, least: 1, most: MostThreads);
        _progress = terminal.IsInteractive && !Has(common.Quiet) ? new ProgressDisplay(terminal.Errors) : null;
        Cancellation = cancellation;
        Execution = new Execution { Threads = Threads, Cancellation = cancellation, Progress = _progress };

        // Whatever the command line names, other than an output, may be an input.
        foreach (SymbolResult result in parsed.CommandResult.Children.Where(result => result is not OptionResult { Option.Name: "--out" or "--report" }))
        {
            Outputs.Protect(result.Tokens.Select(token => token.Value));
        }
    }

    /// <summary>The command line as it was given, from the command's name on.</summary>
    public IReadOnlyList<string> Arguments { get; }

    public ParseResult Parsed { get; }

    public int? Threads { get; }

    public CancellationToken Cancellation { get; }

    public Execution Execution { get; }

    public int Seed { get; }

    public Summary Summary { get; } = new();

    public List<string> FileWarnings { get; } = [];

    /// <summary>The files to write. Reserve each before the work starts; protect inputs that a folder or a glob gave.</summary>
    public OutputSet Outputs { get; } = new();

    /// <summary>Whether an option or a flag was given.</summary>
    public bool Has(Option option) => Parsed.GetResult(option) is { Implicit: false };

    public string? Text(Option<string> option) => Parsed.GetValue(option);

    /// <summary>The values of a repeated option.</summary>
    public string[] Texts(Option<string[]> option) => Parsed.GetValue(option) ?? [];

    /// <summary>The items of a value such as A,B,C, or none when the option is absent.</summary>
    public string[] List(Option<string> option) => Text(option)?.Split(',', StringSplitOptions.TrimEntries) ?? [];

    /// <summary>A finite number, or null when the option is absent.</summary>
    public double? Number(Option<string> option) => Text(option) is { } text ? ParseNumber(text, option) : null;

    /// <summary>The finite numbers of a value such as 1,2.5,3.</summary>
    public double[] Numbers(Option<string> option) => Has(option) ? Array.ConvertAll(List(option), text => ParseNumber(text, option)) : [];

    /// <summary>A whole number within bounds, or null when the option is absent.</summary>
    public int? Integer(Option<string> option, int least, int most = int.MaxValue)
    {
        if (Text(option) is not { } text)
        {
            return null;
        }

        return int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
            ? value
            : throw new InputException($"{option.Name} must be a whole number from {least} to {most}, not '{text}'.");
    }

    /// <summary>One of some words, in the spelling of <paramref name="choices"/>, or null when the option is absent.</summary>
    public string? Choice(Option<string> option, params string[] choices)
    {
        if (Text(option) is not { } text)
        {
            return null;
        }

        return Array.Find(choices, choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"{option.Name} must be one of {string.Join(", ", choices)}, not '{text}'.{Spelling.Suggest(text, choices)}");
    }

    /// <summary>Refuses <paramref name="option"/> together with any of <paramref name="others"/>.</summary>
    public void Exclude(Option option, params Option[] others)
    {
        if (Has(option) && Array.Find(others, Has) is { } other)
        {
            throw new InputException($"{option.Name} and {other.Name} cannot be used together.");
        }
    }

    /// <summary>Prints a warning at once, and keeps it for the JSON. A repeat is dropped.</summary>
    public void Warn(string message)
    {
        if (!Summary.Warnings.Contains(message))
        {
            Summary.Warnings.Add(message);
            _progress?.Clear();
            _terminal.Tell("warning", message);
        }
    }

    /// <summary>Prints the warnings among a library's notices.</summary>
    public void Tell(IEnumerable<Notice> notices)
    {
        foreach (Notice notice in notices.Where(notice => notice.Level == NoticeLevel.Warning))
        {
            Warn(notice.Spell(Flags.Of));
        }
    }

    /// <summary>Warns of an output file, not of the results. Reports leave such warnings out.</summary>
    public void WarnOfFile(string message)
    {
        FileWarnings.Add(message);
        Warn(message);
    }

    /// <summary>Times a stage, for <c>seconds</c> in the summary, until the result is disposed.</summary>
    public IDisposable Stage(string name)
    {
        Cancellation.ThrowIfCancellationRequested();
        _progress?.Begin(name);
        return new StageTimer(Summary, name);
    }

    /// <summary>Disposes of something when the run ends.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    /// <summary>Puts the outputs in place and prints the summary.</summary>
    public void Finish()
    {
        Cancellation.ThrowIfCancellationRequested();
        Outputs.Commit();
        _progress?.Dispose();
        Summary.AddSeconds("total", Stopwatch.GetElapsedTime(_started).TotalSeconds);
        if (Has(_common.Json))
        {
            Summary.WriteJson(_terminal.Output, Outputs.Paths);
        }
        else if (!Has(_common.Quiet))
        {
            Summary.WriteText(_terminal.Output, Outputs.Paths);
        }
    }

    public void Dispose()
    {
        _progress?.Dispose();
        _owned.ForEach(resource => resource.Dispose());
        Outputs.Dispose();
    }

    public static double ParseNumber(string text, Option option) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new InputException($"{option.Name} needs a number such as 2.5, not '{text}'.");

    private sealed class StageTimer(Summary summary, string name) : IDisposable
    {
        private readonly long _started = Stopwatch.GetTimestamp();

        public void Dispose() => summary.AddSeconds(name, Stopwatch.GetElapsedTime(_started).TotalSeconds);
    }
}
