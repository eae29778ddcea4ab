namespace Geostat.Mapping;

/// <summary>Reads a job's observations and its files of points, and reports what became of their rows.</summary>
/// <param name="run">The run.</param>
/// <param name="inputs">The files, folders or globs of observations.</param>
/// <param name="options">How they are read.</param>
/// <param name="given">Observations in memory, in place of the files.</param>
internal sealed class ObservationReader(JobRun run, IReadOnlyList<string> inputs, ReadOptions options, Observations? given = null)
{
    public ReadOptions Options { get; } =
        InputPaths.WithVariable(inputs, options) with { Threads = options.Threads ?? run.Execution.Threads };

    /// <summary>What the files say of z, once the observations have been read.</summary>
    public VerticalAxis? Vertical { get; private set; } = given?.Report?.Vertical;

    public bool HasInput => inputs.Count > 0 || given is not null;

    public List<string> Files =>
        inputs.Count > 0 ? InputPaths.Expand(inputs) : throw new InputException($"There is no input. Give `Inputs`.");

    /// <summary>Reads the observations, and reports the rows used and skipped.</summary>
    public Observations Read(ReadOptions? changed = null) => Report(ReadQuietly(changed ?? Options));

    /// <summary>Reads the observations, and reports only their notices.</summary>
    public Observations ReadQuietly(ReadOptions changed) => given ?? ReadFiles(Files, changed);

    /// <summary>Reads a test file as the observations were read. It keeps a system that it states, whatever is said of theirs.</summary>
    public Observations ReadTest(string path, bool keepAll, Observations like, bool withSecondary)
    {
        ReadOptions test =
            Options with { Value = Options.Value ?? like.Name, KeepAll = keepAll, Crs = CrsOfOtherFiles, AssumedCrs = like.Sites.Crs };
        test = test with { Covariates = [.. test.Covariates.Select(name => Classes.Marked(name, like.Sites))] };

        // Secondary variables in other files are known already. Where each file is a source, a test file stands for the reference.
        string[] columns = [.. test.With.Where(variable => withSecondary && RelatedRows.FileOf(variable) is null)];
        test = test with { With = columns, Source = RelatedRows.SourceColumn(test).Length > 0 ? test.Source : null };
        return Report(ReadFiles(InputPaths.Expand([path]), test), "Test rows", "test");
    }

    /// <summary>Reads the one input as positions with no values.</summary>
    public PointTable ReadPositions()
    {
        using IDisposable stage = run.Stage("read");
        run.Outputs.Protect(Files);
        PointTable points = PointFile.Read(inputs[0], Options with { Value = null, Error = null }, run.Execution.Cancellation);
        run.Tell(points.Report!.Notices);
        return points;
    }

    /// <summary>Reads targets or candidates with all their columns and rows.</summary>
    /// <param name="path">The file.</param>
    /// <param name="like">The sites whose height and covariates they need too. They get their own times if both have some.</param>
    /// <param name="columns">The file's own names for x, y and perhaps z; with none they are found.</param>
    /// <param name="stated">Its system, whatever it says itself.</param>
    /// <param name="assumed">Its system if it has none, in place of that of <paramref name="like"/>.</param>
    public TargetRows ReadTargets(
        string path, Sites? like, IReadOnlyList<string> columns, CoordinateSystem? stated, CoordinateSystem? assumed = null)
    {
        using IDisposable stage = run.Stage("read");
        var own = new ReadOptions
        {
            X = Options.X,
            Y = Options.Y,
            Z = like is { HasZ: false } ? null : Options.Z ?? (given is { Sites.HasZ: true } ? "z" : null),
            Time = like is { HasTime: false } ? "none" : Options.Time,
            NamesAreHints = true,
            TargetColumns = columns,
            Crs = stated ?? CrsOfOtherFiles,
            AssumedCrs = assumed ?? like?.Crs ?? Options.Crs,
            NoData = Options.NoData,
            Covariates = like is null ? [] : Classes.Sources(like.Covariates.Keys),
            DateOrder = Options.DateOrder,
            DecimalMark = Options.DecimalMark,
            Encoding = Options.Encoding,
            Threads = Options.Threads,
        };
        run.Outputs.Protect(InputPaths.Expand([path]));
        TargetRows rows = PointFile.ReadTargets(path, own, run.Execution.Cancellation);
        PointTable points = rows.Usable;
        run.Tell(points.Report!.Notices.Where(notice => notice.Level == NoticeLevel.Warning));
        if (like is { HasTime: true } && points.Sites.HasTime && like.TimeAxis.IsCalendar != points.Sites.TimeAxis.IsCalendar)
        {
            throw new InputException($"{path} and the observations cannot be matched in time: one has dates and the other plain numbers.");
        }

        if (like is not null && (stated ?? assumed) is null && like.Crs == points.Sites.Crs && !like.Crs.IsGeographic)
        {
            WarnIfFarOff(path, points.Sites.Extent, like);
        }

        return rows;
    }

    /// <summary>Adds the rows used and skipped, and the choices made, to the summary and its JSON.</summary>
    public void Report(ReadReport report, string label = "Observations", string key = "observations")
    {
        run.Tell(report.Notices);
        Wording? skipped = report.Skipped.Count == 0 ? null : (Wording)$" (skipped: {SkipReasons.Summarize(report.Skipped)})";
        run.Summary.Add(label, $"{report.Used:N0} used of {report.Read:N0} read{skipped}");
        foreach (Notice note in Notes(report))
        {
            run.Summary.Add("", note.Wording);
        }

        AddJson(report, key);
    }

    public Observations Report(Observations observations, string label = "Observations", string key = "observations")
    {
        observations = run.Barriers?.Screen(observations) ?? observations;
        Report(
            observations.Report ?? new ReadReport(observations.Count, observations.Count, new Dictionary<string, long>(), []), label, key);
        foreach (Observations variable in observations.Secondary)
        {
            run.Tell(variable.Report?.Notices.Where(notice => notice.Level == NoticeLevel.Warning) ?? []);
            Wording? skipped = variable.Report is { Skipped.Count: > 0 } report
                ? (Wording)$" (skipped: {SkipReasons.Summarize(report.Skipped)})"
                : null;
            run.Summary.Add("", $"with {variable.Count:N0} of {variable.Name}{skipped}");
        }

        return observations;
    }

    public void AddJson(ReadReport report, string key) => run.Summary.AddJson((json, setting) => json[key] = new JsonObject
    {
        ["read"] = report.Read,
        ["used"] = report.Used,
        ["skipped"] = new JsonObject(report.Skipped.Select(reason => KeyValuePair.Create(reason.Key, (JsonNode?)reason.Value))),
        ["notes"] = new JsonArray([.. Notes(report).Select(note => note.Spell(setting))]),
    });

    /// <summary>Planar work takes every file as planar. Any other system is the observations' alone.</summary>
    private CoordinateSystem? CrsOfOtherFiles => Options.Crs is { IsNone: true } ? Options.Crs : null;

    private static IEnumerable<Notice> Notes(ReadReport report) => report.Notices.Where(notice => notice.Level == NoticeLevel.Note);

    /// <summary>Coordinates of another system that are taken for the observations' land absurdly far from them.</summary>
    private void WarnIfFarOff(string path, Extent points, Sites like)
    {
        const double MostWidths = 10;
        Extent data = like.Extent;
        double gap = new[] { points.XMin - data.XMax, data.XMin - points.XMax, points.YMin - data.YMax, data.YMin - points.YMax }.Max();
        if (Math.Max(data.Width, data.Height) is > 0 and double width && gap > MostWidths * width)
        {
            Wording? both = like.Crs.IsNone ? (Wording)$", and the observations' with `Crs`" : null;
            run.Warn(
                "targets-far-from-data", $"The points of {path} lie far from the observations: their extent is {points}, against {data}. "
                + $"If they are in another coordinate system, give it with `AtCrs`{both}.", ("gap", gap));
        }
    }

    private Observations ReadFiles(List<string> files, ReadOptions changed)
    {
        using IDisposable stage = run.Stage("read");
        run.Outputs.Protect([.. files, .. CovariateRasters.Files(changed.Covariates)]);
        run.Outputs.Protect(changed.StationFile is var (stations, _) ? [stations] : []);
        run.Outputs.Protect([.. changed.With.Select(RelatedRows.FileOf).OfType<string>().Where(Path.Exists)]);
        Observations observations = FootprintCovariates.Average(ObservationFile.Read(files, changed, run.Execution.Cancellation));
        run.Tell(observations.Report!.Notices);
        Vertical ??= observations.Report.Vertical;
        return observations;
    }
}
