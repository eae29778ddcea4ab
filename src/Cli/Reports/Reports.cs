using System.CommandLine;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The option --report, and the parts that the reports of all commands share.</summary>
internal static class Reports
{
    /// <summary>Options that change no result. A report leaves them out of its command, so its bytes do not depend on them.</summary>
    private static readonly string[] UnrecordedValues = ["--out", "--report", "--threads"];

    public static Option<string> AddOption(Command command) => command.AddValue("--report", "FILE.html", "Write a report with an interactive map, in one file that works offline.");

    public static OutputFile? Reserve(CommandContext context, Option<string> option) => context.Text(option) is { } path ? context.Outputs.Reserve(path, ".html", ".htm") : null;

    /// <summary>The report of <c>krige</c>.</summary>
    public static void WriteMap(CommandContext context, OutputFile file, MapJob job, Results results, KrigingOptions options)
    {
        using IDisposable stage = context.Stage("report");
        Observations observations = job.Observations!;
        int[] bands = HtmlReport.Choose(results.Bands);
        MapScene scene = job.Decorate(job.Target.ToScene(results, bands, Math.Min(MapPicture.MostCells, HtmlReport.MostValues / bands.Length)));
        string method;
        HoldOut? check = null;
        try
        {
            (check, method) = SelfCheck.Run(observations, job.Model, options, context.Seed, context.Execution);
        }
        catch (InputException fault)
        {
            method = $"No observations could be held out. {fault.Message}";
        }

        HtmlReport report = Start(context, scene.Title, $"Kriged from {Words.Count(observations.Count)} observations");
        report.AddMap(bands.Length == results.Bands.Count ? scene : scene with { Notes = [.. scene.Notes, $"{bands.Length} of the {Words.Count(results.Bands.Count)} layers are shown"] });
        report.AddHeading("Model and calibration");
        report.AddText(method);
        Diagnostics.Add(report, observations, job.Model, check, context.Execution);
        Finish(context, report, file, observations.Report);
    }

    /// <summary>The report of <c>validate</c>.</summary>
    public static void WriteValidation(CommandContext context, OutputFile file, Observations observations, SpatialModel model, HoldOut holdOut)
    {
        const int MostPoints = 100_000;
        using IDisposable stage = context.Stage("report");
        int stride = (holdOut.Observed.Count - 1) / MostPoints + 1;
        int[] rows = [.. Enumerable.Range(0, holdOut.Observed.Count).Where(row => row % stride == 0)];
        Observations shown = holdOut.Observed.Subset(rows);
        double[] observed = shown.Values.ToArray();
        double[] means = Rows.Gather(holdOut.Predicted.Mean.Span, rows);
        double[] sds = Rows.Gather(holdOut.Predicted.Sd.Span, rows);
        double[] errors = [.. means.Zip(observed, (mean, value) => mean - value)];
        BandInfo[] bands =
        [
            new("error") { Title = "Predicted − observed", Unit = shown.Unit, Kind = BandKind.Difference },
            new("score") { Title = "Error in sd", Kind = BandKind.Difference },
            new("observed") { Title = "Observed", Unit = shown.Unit, ScaleGroup = "values" },
            new("mean") { Title = "Predicted", Unit = shown.Unit, ScaleGroup = "values" },
            new("sd") { Title = "Standard deviation", Unit = shown.Unit, Kind = BandKind.Spread },
        ];
        var scene = MapScene.Of(shown.Name, shown.Sites, bands, [errors, [.. errors.Zip(sds, (error, sd) => sd > 0 ? error / sd : double.NaN)], observed, means, sds]);

        HtmlReport report = Start(context, shown.Name, $"Validated on {Words.Count(holdOut.Observed.Count)} held-out observations");
        report.AddMap(scene with { Notes = [stride == 1 ? "Dots: the held-out observations" : $"Dots: {Words.Count(rows.Length)} of the held-out observations"] });
        report.AddHeading("Model and calibration");
        Diagnostics.Add(report, observations, model, holdOut, context.Execution);
        Finish(context, report, file, observations.Report);
    }

    /// <summary>A report that opens with the run's warnings.</summary>
    public static HtmlReport Start(CommandContext context, string title, string subtitle)
    {
        var report = new HtmlReport(title, subtitle);
        context.Summary.Warnings.Except(context.FileWarnings).ToList().ForEach(report.AddWarning);
        return report;
    }

    /// <summary>Adds the summary so far, the rows that were skipped and the command, and writes the file.</summary>
    public static void Finish(CommandContext context, HtmlReport report, OutputFile file, ReadReport? rows)
    {
        report.AddHeading("Summary");
        report.AddFacts(context.Summary.Lines.Where(line => line.Label is not null).Select(line => (line.Label!, line.Text)));
        if (rows is not null)
        {
            report.AddHeading("Rows");
            string[] Line(string what, long count) => [what, Words.Count(count), $"{100.0 * count / rows.Read:F1}%"];
            report.AddTable(["", "Rows", "Share"], [Line("Read", rows.Read), .. rows.Skipped.Select(reason => Line($"Skipped: {reason.Key}", reason.Value)), Line("Used", rows.Used)]);
        }

        report.AddHeading("Command");
        report.AddCode(string.Join(' ', Recorded(context.Arguments).Select(QuoteForShell).Prepend("geostat")));
        report.AddText($"Made by Geostat {CommandLine.Version}. The names of the output files and the options that change no result are left out.");
        report.Write(file);
    }

    private static IEnumerable<string> Recorded(IReadOnlyList<string> arguments) => arguments.Where((argument, index) =>
        argument is not ("--json" or "--quiet") && !UnrecordedValues.Contains(argument.Split('=')[0]) && !(index > 0 && UnrecordedValues.Contains(arguments[index - 1])));

    private static string QuoteForShell(string argument) => argument.Length > 0 && argument.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./:,=+".Contains(letter, StringComparison.Ordinal))
        ? argument
        : $"'{argument.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
