using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli;

/// <summary>Turns a krige command line into Slurm jobs: a fit, an array of tiles and their mosaic. It reads no observation itself.</summary>
internal sealed class SlurmCommand : CliCommand
{
    /// <summary>The options of sbatch that tie the jobs together.</summary>
    private static readonly string[] Reserved = ["array", "dependency", "wrap", "chdir", "parsable"];

    private readonly Option<string> _tiles, _folder, _atOnce;
    private readonly Option<string[]> _sbatch;
    private readonly Option<bool> _submit;
    private readonly ObservationOptions _observations;
    private readonly OutputOptions _outputs;
    private readonly TargetOptions _targets;
    private readonly BandOptions _bands;
    private readonly ModelOptions _model;
    private readonly Option[] _ofReading, _ofOutputs, _ofMap, _ofModel;

    public SlurmCommand()
        : base("slurm", "Write or submit a krige job as a Slurm array of tiles, with their mosaic.")
    {
        _tiles = this.AddValue("--tiles", "N", "The number of tiles.");
        _submit = this.AddFlag("--submit", "Submit the jobs. Without it, the scripts are only written.");
        _folder = this.AddValue("--dir", "FOLDER", "Where the scripts, tiles and logs go, on a disk that every node sees (default: the first --out with .job added).");
        _sbatch = this.AddRepeated("--sbatch", "NAME=VALUE", "An option of sbatch without its dashes, such as mem=8G or cpus-per-task=4. It may be repeated.");
        _atOnce = this.AddValue("--at-once", "N", "The most tiles that run at the same time.");
        _observations = Declare(() => new ObservationOptions(this), out _ofReading);
        _outputs = Declare(() => new OutputOptions(this), out _ofOutputs);
        (_targets, _, _bands) = Declare(() => (new TargetOptions(this), new TimeOptions(this), new BandOptions(this)), out _ofMap);
        _model = Declare(() => new ModelOptions(this), out _ofModel);
    }

    public override Task RunAsync(CommandContext context)
    {
        SlurmScripts scripts = Plan(context);
        Write(scripts);
        string submit = Path.Combine(scripts.Folder, SlurmScripts.SubmitName);
        context.Summary.Add("Scripts", $"{string.Join(", ", scripts.All().Select(script => script.Name))} in {scripts.Folder}");
        (string Name, string Id)[] jobs = context.Has(_submit) ? Submit(submit) : [];
        context.Summary.Add(jobs.Length > 0 ? "Submitted" : "To submit", jobs.Length > 0 ? string.Join(", ", jobs.Select(job => $"{job.Name} as job {job.Id}")) : $"sh {SlurmScripts.Quote(submit)}");
        context.Summary.AddJson(json =>
        {
            json["submit"] = submit;
            json["jobs"] = new JsonObject(jobs.Select(job => KeyValuePair.Create(job.Name, (JsonNode?)job.Id)));
        });
        return Task.CompletedTask;
    }

    /// <summary>The options that were given, as words of a command line.</summary>
    private static string[] Given(CommandContext context, IEnumerable<Option> options) =>
    [
        .. options.Where(context.Has).SelectMany(option => context.Parsed.GetResult(option)!.Tokens is { Count: > 0 } values
            ? values.SelectMany(token => token.Value.StartsWith('-') ? [$"{option.Name}={token.Value}"] : new[] { option.Name, token.Value })
            : [option.Name]),
    ];

    private static string[] ThisTool()
    {
        string host = Environment.ProcessPath ?? "dotnet";
        return Path.GetFileNameWithoutExtension(host) == "dotnet" ? [host, typeof(SlurmCommand).Assembly.Location] : [host];
    }

    private static string SbatchOption(string text)
    {
        string option = text.TrimStart('-'), name = option.Split('=')[0];
        return name.Length < 2 || !name.All(letter => char.IsAsciiLetterLower(letter) || letter == '-')
            ? throw new InputException($"--sbatch takes one long option of sbatch without its dashes, such as mem=8G, not {Words.Quote(text)}.")
            : Reserved.Contains(name) ? throw new InputException($"--sbatch {name} cannot be given: the scripts set it to tie the jobs together.")
            : "--" + option;
    }

    private static void Write(SlurmScripts scripts)
    {
        using var files = new OutputSet();
        foreach ((string name, _) in scripts.All())
        {
            string path = Path.Combine(scripts.Folder, name);
            if (File.Exists(path) && !File.ReadLines(path).Take(2).SequenceEqual(SlurmScripts.Heading.Split('\n')[..2]))
            {
                throw new InputException($"{path} was not written by geostat, so it is left alone. Choose another --dir.");
            }
        }

        try
        {
            Directory.CreateDirectory(scripts.TileFolder);
            Directory.CreateDirectory(scripts.LogFolder);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"--dir {scripts.Folder} cannot be made: {fault.Message}", fault);
        }

        foreach ((string name, string text) in scripts.All())
        {
            files.Reserve(Path.Combine(scripts.Folder, name)).WriteText(text);
        }

        files.Commit();
    }

    private static (string Name, string Id)[] Submit(string script)
    {
        using Process shell = Process.Start(new ProcessStartInfo("/bin/sh", [script]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> errors = shell.StandardError.ReadToEndAsync();
        (string Name, string Id)[] jobs = [.. shell.StandardOutput.ReadToEnd().Split('\n').Select(line => line.Split(' ')).Where(words => words.Length == 2).Select(words => (words[0], words[1]))];
        shell.WaitForExit();
        string submitted = jobs.Length == 0 ? "Nothing was submitted." : $"Already submitted: {string.Join(", ", jobs.Select(job => $"{job.Name} as job {job.Id}"))}.";
        return shell.ExitCode == 0 ? jobs : throw new IOException($"sbatch failed: {errors.Result.Trim().ReplaceLineEndings("; ")}. {submitted} The scripts are kept: {script}");
    }

    /// <summary>Finds out which options a group of them adds.</summary>
    private T Declare<T>(Func<T> group, out Option[] added)
    {
        int before = Options.Count;
        T declared = group();
        added = [.. Options.Skip(before)];
        return declared;
    }

    /// <summary>Tries the options on the first file's columns, system and time axis, without reading its rows.</summary>
    private void CheckAgainstColumns(CommandContext context, string path)
    {
        ReadOptions reading = _observations.Parse(context) with { Covariates = Array.FindAll(_model.Covariates(context), name => !CovariateRasters.IsRaster(name)) };
        ReadPlan plan = Formats.Use(path, reading, source => new ReadPlan(source, reading, needsValue: true));
        _model.Spec(context, new Sites(default, default, plan.Position.Crs) { TimeAxis = plan.Time?.Axis ?? TimeAxis.Calendar });
        _targets.CheckGrid(context, plan.Position.Crs);
    }

    /// <summary>Refuses now what it can, since a job may wait hours in the queue before it fails.</summary>
    private SlurmScripts Plan(CommandContext context)
    {
        int tiles = context.Integer(_tiles, least: 1, most: Tile.MostTiles) ?? throw new InputException("slurm needs --tiles N, the number of tiles.");
        if (!_targets.IsGrid(context) || _outputs.Paths(context) is not [string first, ..])
        {
            throw new InputException("slurm makes a grid, so it needs --out, and cannot be used with --at or --regions.");
        }

        _targets.Check(context);
        _ = (_bands.Rules(context, null), _bands.LeastExplained(context), _model.Kriging(context));
        List<string> inputs = InputPaths.Expand(_observations.Inputs(context));
        context.Outputs.Protect(inputs);
        CheckAgainstColumns(context, inputs[0]);
        Array.ForEach(_outputs.Reserve(context, isGrid: true), context.Outputs.Release);

        static bool IsOfPosterior(Option option) => option.Name is "--method" or "--neighbors" or "--model";
        return new(Path.TrimEndingDirectorySeparator(Path.GetFullPath(context.Text(_folder) is { Length: > 0 } folder ? folder : first + ".job")), tiles)
        {
            Tool = ThisTool(),
            WorkingFolder = Environment.CurrentDirectory,
            Inputs = _observations.Inputs(context),
            Fit = _model.IsSaved(context) ? null : Given(context, [.. _ofReading, .. _ofModel.Where(option => !IsOfPosterior(option))]),
            Krige = Given(context, [.. _ofReading, .. _ofMap, .. _ofModel.Where(IsOfPosterior), .. _ofOutputs.Where(option => option.Name is "--unit" or "--title" or "--credit")]),
            Mosaic = Given(context, _ofOutputs),
            Sbatch = [.. context.Threads is { } threads ? [$"--cpus-per-task={threads}"] : Array.Empty<string>(), .. context.Texts(_sbatch).Select(SbatchOption)],
            AtOnce = context.Integer(_atOnce, least: 1),
        };
    }
}
