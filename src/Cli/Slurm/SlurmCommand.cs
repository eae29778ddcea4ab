using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Geostat.Cli;

/// <summary>
/// Turns a krige command line into Slurm jobs: a fit, an array of tiles and their mosaic. It reads no observation itself.
/// </summary>
internal static class SlurmCommand
{
    private const int MostTiles = 100_000;

    /// <summary>The options of sbatch that tie the jobs together.</summary>
    private static readonly string[] Reserved = ["array", "dependency", "wrap", "chdir", "parsable"];

    public static Action<Session> Read(Arguments line)
    {
        int? tiles = line.Value("--tiles", "N", "The number of tiles.").Integer(least: 1, most: MostTiles);
        bool submits = line.Flag("--submit", "Submit the jobs. Without it, the scripts are only written.");
        string? folder = line.Value("--dir", "FOLDER",
            "Where the scripts, tiles and logs go, on a disk that every node sees (default: the first --out with .job added).");
        string[] sbatch = line.Repeated("--sbatch", "NAME=VALUE",
            "An option of sbatch without its dashes, such as mem=8G or cpus-per-task=4. It may be repeated.");
        int? atOnce = line.Value("--at-once", "N", "The most tiles that run at the same time.").Integer(least: 1);
        var job = new MapJob
        {
            Inputs = ObservationOptions.Inputs(line),
            Reading = line.Group(() => ObservationOptions.Read(line), out string[] ofReading),
            Out = MapOptions.Out(line),
            Style = line.Group(() => MapOptions.Style(line), out string[] ofStyle),
            Where = line.Group(() => MapOptions.Places(line), out string[] ofPlaces),
            When = line.Group(() => MapOptions.Times(line), out string[] ofTimes),
            Bands = line.Group(() => MapOptions.Bands(line), out string[] ofBands),
            Model = line.Group(() => ModelOptions.Source(line), out string[] ofModel),
            Kriging = line.Group(() => ModelOptions.Method(line, new()), out string[] ofMethod),
            Protected = line.PossibleInputs,
        };
        return session =>
        {
            if (tiles is null || job.Out is not [string first, ..] || (job.Where.At ?? job.Where.Regions) is not null)
            {
                throw new InputException(tiles is null
                    ? "slurm needs --tiles N, the number of tiles."
                    : "slurm makes a grid, so it needs --out, and cannot be used with --at or --regions.");
            }

            job.Check();
            string[] cpus = session.Execution.Threads is { } threads ? [$"--cpus-per-task={threads}"] : [];
            string full = Path.GetFullPath(string.IsNullOrEmpty(folder) ? first + ".job" : folder);
            var scripts = new SlurmScripts(Path.TrimEndingDirectorySeparator(full), tiles.Value)
            {
                Tool = ThisTool(),
                WorkingFolder = Environment.CurrentDirectory,
                Inputs = job.Inputs,
                Sources = [.. job.Inputs.Union(line.PossibleInputs.SelectMany(word => word.Split(',', ':').Append(word)).Where(File.Exists))],
                Fit = line.Has("--model") ? null : line.Repeat([.. ofReading, .. ofModel]),
                Krige = line.Repeat(
                    [.. ofReading, .. ofPlaces, .. ofTimes, .. ofBands, "--model", .. ofMethod, "--unit", "--title", "--credit"]),
                Mosaic = line.Repeat(["--out", .. ofStyle]),
                Sbatch = [.. cpus, .. sbatch.Select(SbatchOption)],
                AtOnce = atOnce,
            };
            Write(scripts);
            Summarize(session, scripts, submits);
        };
    }

    private static void Summarize(Session session, SlurmScripts scripts, bool submits)
    {
        string submit = Path.Combine(scripts.Folder, SlurmScripts.SubmitName);
        (string Name, string Id)[] jobs = submits ? Submit(submit) : [];
        session.Lines.Add(new("Scripts", $"{string.Join(", ", scripts.All().Select(script => script.Name))} in {scripts.Folder}"));
        session.Lines.Add(jobs.Length > 0 ? new("Submitted", List(jobs)) : new("To submit", $"sh {Shell.Quote(submit)}"));
        session.Json?.Add("submit", submit);
        session.Json?.Add("jobs", new JsonObject(jobs.Select(job => KeyValuePair.Create(job.Name, (JsonNode?)job.Id))));
    }

    private static string List((string Name, string Id)[] jobs) => string.Join(", ", jobs.Select(job => $"{job.Name} as job {job.Id}"));

    private static string[] ThisTool()
    {
        string host = Environment.ProcessPath ?? "dotnet";
        return Path.GetFileNameWithoutExtension(host) == "dotnet" ? [host, typeof(SlurmCommand).Assembly.Location] : [host];
    }

    private static string SbatchOption(string text) => text.TrimStart('-').Split('=')[0] switch
    {
        { } name when name.Length < 2 || !name.All(letter => char.IsAsciiLetterLower(letter) || letter == '-') =>
            throw new OptionValue("--sbatch", text).Refuse("takes one long option of sbatch without its dashes, such as mem=8G"),
        { } name when Reserved.Contains(name) =>
            throw new InputException($"--sbatch {name} cannot be given: the scripts set it to tie the jobs together."),
        _ => "--" + text.TrimStart('-'),
    };

    private static void Write(SlurmScripts scripts)
    {
        (string Path, string Text)[] files = [.. scripts.All().Select(script => (Path.Combine(scripts.Folder, script.Name), script.Text))];
        static bool IsForeign(string path) =>
            File.Exists(path) && !File.ReadLines(path).Take(2).SequenceEqual(SlurmScripts.Heading.Split('\n')[..2]);
        if (files.Select(file => file.Path).FirstOrDefault(IsForeign) is { } foreign)
        {
            throw new InputException($"{foreign} was not written by geostat, so it is left alone. Choose another --dir.");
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

        FrontEnd.WriteTogether(files);
    }

    private static (string Name, string Id)[] Submit(string script)
    {
        var start = new ProcessStartInfo("/bin/sh", [script]) { RedirectStandardOutput = true, RedirectStandardError = true };
        using Process shell = Process.Start(start)!;
        Task<string> errors = shell.StandardError.ReadToEndAsync();
        IEnumerable<string[]> lines = shell.StandardOutput.ReadToEnd().Split('\n').Select(line => line.Split(' '));
        (string Name, string Id)[] jobs = [.. lines.Where(words => words.Length == 2).Select(words => (words[0], words[1]))];
        shell.WaitForExit();
        string submitted = jobs.Length == 0 ? "Nothing was submitted." : $"Already submitted: {List(jobs)}.";
        return shell.ExitCode == 0 ? jobs : throw new IOException(
            $"sbatch failed: {errors.Result.Trim().ReplaceLineEndings("; ")}. {submitted} The scripts are kept: {script}");
    }
}
