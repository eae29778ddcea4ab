using static Geostat.Cli.Shell;

namespace Geostat.Cli;

/// <summary>The shell scripts of a job on a cluster. Every word that comes from the user is quoted.</summary>
/// <param name="Folder">The full path of the folder for the scripts, tiles and logs.</param>
/// <param name="Tiles">The number of tiles.</param>
internal sealed record SlurmScripts(string Folder, int Tiles)
{
    public const string Heading = "#!/bin/sh\n# Written by geostat slurm.\n";
    public const string SubmitName = "submit.sh";

    private const string SubmitFunction = """
        # Prints a new job's id. Some sites print banners around it, or their reason for a refusal in its place.
        submit() {
          reply=$(sbatch --parsable "$@") || { printf '%s\n' "$reply" >&2; return 1; }
          printf '%s\n' "$reply" | sed -n 's/^Submitted batch job //; s/^ *\([0-9][0-9]*\)\(;.*\)\{0,1\} *$/\1/p' | tail -n 1 | grep . \
            || { printf 'no job id in: %s\n' "$reply" >&2; return 1; }
        }

        """;

    /// <summary>The words that start the tool.</summary>
    public required IReadOnlyList<string> Tool { get; init; }

    /// <summary>The folder that relative paths start from.</summary>
    public required string WorkingFolder { get; init; }

    public required IReadOnlyList<string> Inputs { get; init; }

    /// <summary>The options of the fit; null if the model is saved already.</summary>
    public required IReadOnlyList<string>? Fit { get; init; }

    public required IReadOnlyList<string> Krige { get; init; }

    public required IReadOnlyList<string> Mosaic { get; init; }

    /// <summary>The words of the command line that may name files, folders or globs which the fit reads.</summary>
    public required IReadOnlyList<string> Sources { get; init; }

    /// <summary>Options for every call of sbatch. They override the scripts' own.</summary>
    public required IReadOnlyList<string> Sbatch { get; init; }

    /// <summary>The most tiles that run at once; null leaves it to the cluster.</summary>
    public int? AtOnce { get; init; }

    public string TileFolder => Path.Combine(Folder, "tiles");

    public string LogFolder => Path.Combine(Folder, "logs");

    private string Model => Path.Combine(Folder, "fitted-model.json");

    /// <summary>Each script's name and text.</summary>
    public IEnumerable<(string Name, string Text)> All()
    {
        string prefix = Quote(Path.Combine(TileFolder, "tile-")), inputs = Join(["--", .. Inputs]);
        if (Fit is not null)
        {
            yield return ("fit.sh", FitOnce(Command("fit", Join([.. Fit, "--out", Model]), inputs)));
        }

        string tile = $"--tile \"$SLURM_ARRAY_TASK_ID/{Tiles}\" --out {prefix}\"$SLURM_ARRAY_TASK_ID\"-of-{Tiles}.tif";
        yield return ("tile.sh", Step("krige", Join(Fit is null ? Krige : [.. Krige, "--model", Model]), tile, inputs));
        yield return ("mosaic.sh", Step("mosaic", Join(Mosaic), $"-- {prefix}*-of-{Tiles}.tif"));
        yield return (SubmitName, Submit());
    }

    /// <summary>sbatch reads no directive after the first command, so a line break in the user's text cannot make one.</summary>
    private string Start => $"{Heading}set -eu\ncd {Quote(WorkingFolder)}\n";

    private string Step(string command, params string[] parts) => $"{Start}exec {Command(command, parts)}\n";

    private string Command(string command, params string[] parts) =>
        $"{Join(Tool)} {command} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\" \\\n  "
        + string.Join(" \\\n  ", parts.Where(part => part.Length > 0));

    /// <summary>Another processor would give the model other last digits, and so disown every finished tile.</summary>
    private string FitOnce(string fit)
    {
        // A path that starts with a dash would be an option of find.
        IEnumerable<string> paths = Sources.Prepend(Path.Combine(Folder, "fit.sh"))
            .Select(path => QuoteGlob(Path.IsPathRooted(path) ? path : "./" + path));
        string stamp = Quote(Path.Combine(Folder, "fitted-from"));
        return Start + $$"""
            # The model is kept while the release, this script and the input files stay the same.
            sources=$({
              {{Join(Tool)}} --version
              find -L {{string.Join(' ', paths)}} -type f -exec cksum {} + 2>/dev/null | sort
            } | cksum)
            if [ -s {{Quote(Model)}} ] && [ "$(cat {{stamp}} 2>/dev/null)" = "$sources" ]; then
              echo 'The model is fitted already.'
              exit
            fi
            rm -f {{stamp}}
            {{fit}}
            echo "$sources" > {{stamp}}

            """;
    }

    private string Submit()
    {
        string Job(string name, string log, string script, string? after, string more = "") =>
            $"{name}=$(submit --job-name=geostat-{name} --output=logs/{log}.log --open-mode=append"
            + (Sbatch.Count == 0 ? "" : " " + Join(Sbatch)) + more
            + (after is null ? "" : $" --dependency=\"afterok:${after}\" --kill-on-invalid-dep=yes")
            + $" {script})\necho \"{name} ${name}\"\n";
        string limit = AtOnce is { } most ? $"%{most}" : "";
        return $"{Heading}# Run it again after a failure: finished tiles are skipped.\nset -eu\ncd {Quote(Folder)}\n{SubmitFunction}"
            + (Fit is null ? "" : Job("fit", "fit", "fit.sh", null))
            + Job("tiles", "tile-%a", "tile.sh", Fit is null ? null : "fit", $" --array=0-{Tiles - 1}{limit}")
            + Job("mosaic", "mosaic", "mosaic.sh", "tiles");
    }
}
