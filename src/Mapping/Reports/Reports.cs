using System.Text.Json;

namespace Geostat.Mapping;

/// <summary>The report of a run, and the parts that the reports of all jobs share.</summary>
/// <param name="run">The run, whose warnings and summary it shows.</param>
/// <param name="file">Where it goes.</param>
/// <param name="command">What made the job, if the caller told.</param>
internal sealed class Reports(JobRun run, OutputFile file, string? command)
{
    public static OutputFile? Reserve(JobRun run, string? path) => path is null ? null : run.Outputs.Reserve(path, ".html", ".htm");

    public void WriteMap(MapSetup setup, Posterior posterior, MapSums sums, KrigingOptions options, int seed)
    {
        using IDisposable stage = run.Stage("report");
        MapLayers layers = sums.Layers;
        (Observations observations, int all) = (setup.Observations!, layers.Legend.Bands.Count);
        int[] bands = HtmlReport.Choose(layers.Legend.Bands);
        MapScene scene = setup.Decorate(layers.ToScene(bands, Math.Min(MapPicture.MostCells, HtmlReport.MostValues / bands.Length)));
        string method;
        HoldOut? check = null;
        try
        {
            (check, method) = SelfCheck.Run(observations, setup.Model, options, seed, run.Execution);
        }
        catch (InputException fault)
        {
            method = $"No observations could be held out. {fault.Spell(Quoted)}";
        }

        var report = new HtmlReport(scene.Title, $"Kriged from {Words.Count(observations.Count)} observations");
        report.AddHeading("Findings");
        report.AddFindings(
        [
            .. sums.Areas is null ? [Findings.OfPlaces(layers, setup.Places.Noun)] : Findings.OfAreas(sums.Areas, setup.Name),
            .. Slopes.Of(setup.Model, observations, layers.Legend.Bands[0].Unit).Select(slope => $"The underlying trend is {slope}."),
            check is null ? method : Findings.OfValidation(check, setup.Style.Unit ?? observations.Unit),
            Findings.OfSuspects(posterior),
        ]);
        report.AddNote("A figure after ± is one standard deviation: the truth lies within one about two times in three, and within two 19 "
            + "times in 20.");
        AddWarnings(report);
        AddAreas(report, sums.Areas);
        report.AddHeading("Map");
        scene = scene.WithStations(observations);
        report.AddMap(
            bands.Length == all ? scene : scene with { Notes = [.. scene.Notes, $"{bands.Length} of the {all:N0} layers are shown"] });
        report.AddHeading("Model and calibration");
        report.AddText(setup.Model.Joint is null ? method : $"{method} The other variables stayed known at the held-out sites.");
        if (RowAreas.Matter(setup.Model, observations))
        {
            report.AddText("The observations are means over areas, and the model is of points, so its variogram lies above theirs.");
        }

        Diagnostics.Add(report, observations, setup.Model, check, run.Execution);
        if (setup.Model.LocalSd is { Knots: var knots } local)
        {
            BandInfo factor = new("local_sd") { Title = "Local sd, as a factor", Kind = BandKind.Spread };
            report.AddMap(MapScene.Of("The sd varies in space", knots, [factor], [local.At(knots)]));
        }

        Finish(report, observations.Report);
    }

    public void WriteValidation(Observations observations, SpatialModel model, HoldOut holdOut)
    {
        const int MostPoints = 100_000;
        using IDisposable stage = run.Stage("report");
        int stride = (holdOut.Observed.Count - 1) / MostPoints + 1;
        int[] rows = [.. Enumerable.Range(0, holdOut.Observed.Count).Where(row => row % stride == 0)];
        Observations shown = holdOut.Observed.Subset(rows);
        double[] observed = shown.Values.ToArray();
        (double[] means, double[] sds) = (Rows.Gather(holdOut.Predicted.Mean.Span, rows), Rows.Gather(holdOut.Predicted.Sd.Span, rows));
        double[] errors = [.. means.Zip(observed, (mean, value) => mean - value)];
        double[] scores = [.. errors.Zip(sds, (error, sd) => sd > 0 ? error / sd : double.NaN)];
        BandInfo[] bands =
        [
            new("error") { Title = "Predicted − observed", Unit = shown.Unit, Kind = BandKind.Difference },
            new("score") { Title = "Error in sd", Kind = BandKind.Difference },
            new("observed") { Title = "Observed", Unit = shown.Unit, ScaleGroup = "values" },
            new("mean") { Title = "Predicted", Unit = shown.Unit, ScaleGroup = "values" },
            new("sd") { Title = "Standard deviation", Unit = shown.Unit, Kind = BandKind.Spread },
        ];
        var scene = MapScene.Of(shown.Name, shown.Sites, bands, [errors, scores, observed, means, sds]).With(model.Barriers);
        HtmlReport report = Start(shown.Name, $"Validated on {Words.Count(holdOut.Observed.Count)} held-out observations");
        report.AddMap(scene with { Notes = [$"Dots: {(stride == 1 ? "" : $"{rows.Length:N0} of ")}the held-out observations"] });
        report.AddHeading("Model and calibration");
        Diagnostics.Add(report, observations, model, holdOut, run.Execution);
        Finish(report, observations.Report);
    }

    /// <summary>A report that opens with the warnings about the results. Those about other files are left out.</summary>
    public HtmlReport Start(string title, string subtitle)
    {
        var report = new HtmlReport(title, subtitle);
        AddWarnings(report);
        return report;
    }

    private void AddWarnings(HtmlReport report)
    {
        foreach (Notice notice in run.Notices.Where(notice => notice.Level == NoticeLevel.Warning && !MapFiles.IsAboutAFile(notice)))
        {
            report.AddWarning(notice.Spell(Quoted));
        }
    }

    private static void AddAreas(HtmlReport report, AreaWords? areas)
    {
        const int MostRows = 400;
        if (areas?.Table() is not { Count: > 2 } table)
        {
            return;
        }

        report.AddHeading(areas.CanChart ? "Through time" : "By region");
        report.AddCharts(areas.CanChart ? areas.Charts() : []);
        report.AddTable(table[0], table.Skip(1).Take(MostRows));
        if (table.Count > MostRows + 1)
        {
            report.AddNote($"These are the first {MostRows} of {table.Count - 1:N0} rows.");
        }
    }

    /// <summary>Adds the summary so far, the rows that were skipped and the command, and writes the file.</summary>
    public void Finish(HtmlReport report, ReadReport? rows)
    {
        report.AddHeading("Summary");
        report.AddFacts(run.Summary.Lines(Quoted).Where(line => line.Label is not null).Select(line => (line.Label!, line.Text)));
        if (rows is not null)
        {
            report.AddHeading("Rows");
            string[] Line(string what, long count) => [what, Words.Count(count), $"{100.0 * count / rows.Read:F1}%"];
            IEnumerable<string[]> skipped = rows.Skipped.Select(reason => Line($"Skipped: {reason.Key}", reason.Value));
            report.AddTable(["", "Rows", "Share"], [Line("Read", rows.Read), .. skipped, Line("Used", rows.Used)]);
        }

        report.AddHeading("Command");
        report.AddCode(command ?? "A job of the library Geostat.Mapping");
        report.AddText(
            $"Made by Geostat {FrontEnd.Version}. The names of the output files and the options that change no result are left out.");
        report.Write(file);
    }

    /// <summary>A report is the same from every front end, so it spells a setting in a way that the users of each will recognise.</summary>
    private static string Quoted(string setting) => $"‘{JsonNamingPolicy.KebabCaseLower.ConvertName(setting)}’";
}
