namespace Geostat.Mapping;

/// <summary>The barriers of one run: read once, laid out for its observations, and then the same for its places and its model.</summary>
/// <param name="run">The run.</param>
/// <param name="files">Files of barriers, or the word for the built-in coastline.</param>
/// <param name="within">A file of polygons that the field lies within.</param>
/// <param name="given">For some sites, the barriers that the model has already, and its longest range if that is given.</param>
internal sealed class RunBarriers(
    JobRun run, IReadOnlyList<string> files, string? within, Func<Sites, (Barriers? Barriers, double LongestRange)> given)
{
    public const string Land = "land";

    private Barriers? _barriers;
    private bool _isRead, _isSettled;

    /// <summary>The system of the polygons that the field lies within, for a job that has no observations to give one.</summary>
    public CoordinateSystem? OutlineCrs => within is null ? null : RegionFile.Read(within).Crs;

    /// <summary>The barriers, if there are any.</summary>
    /// <param name="crs">The system of the observations, and of any file that states none.</param>
    public Barriers? In(CoordinateSystem crs)
    {
        if (!_isRead)
        {
            Barriers? own = given(new Sites(default, default, crs)).Barriers;
            Barriers?[] parts = [own, .. files.Select(file => ReadFile(file, crs)), ReadWithin(crs)];
            (_barriers, _isRead) = (Barriers.Join(parts), true);
        }

        return _barriers;
    }

    /// <summary>The barriers with their study area. If no rows have settled it, it is that of some sites.</summary>
    public Barriers? Around(Sites sites) => _isSettled ? _barriers : _barriers = In(sites.Crs)?.Around([sites], given(sites).LongestRange);

    /// <summary>The observations without those far inside a barrier. The first ones settle the study area.</summary>
    /// <param name="observations">The rows that were read.</param>
    /// <param name="tells">False for rows that were reported already.</param>
    public Observations Screen(Observations observations, bool tells = true)
    {
        if (In(observations.Sites.Crs) is not { } barriers)
        {
            return observations;
        }

        // A stray row widens the study area, and with it the depth that passes as just inside. So both are found again without it.
        Observations[] variables = [observations, .. observations.Secondary];
        double range = given(observations.Sites).LongestRange;
        BlockedRows[] blocked;
        do
        {
            _barriers = _isSettled ? barriers : barriers.Around([.. variables.Select(rows => rows.Sites)], range);
            blocked = Array.ConvertAll(variables, rows => new BlockedRows(_barriers, rows));
            variables = [.. variables.Zip(blocked, (rows, own) => own.FarInside == 0 ? rows : Without(own, rows, tells))];
        }
        while (Array.Exists(blocked, own => own.FarInside > 0));

        _isSettled = true;
        ReadReport report = ReportOf(variables[0]);
        if (blocked.Sum(own => own.JustInside) is > 0 and int moved)
        {
            Wording rows = moved == 1 ? (Wording)$"One row lies" : $"{moved:N0} rows lie";
            var note = Notice.Note(
                "rows-moved-to-shore", $"{rows} just {blocked[0].Where}: moved to the nearest open place.", ("rows", moved));
            report = report with { Notices = [.. report.Notices, note] };
        }

        return variables[0].With(variables[0].Sites, report, variables[1..]);
    }

    private static ReadReport ReportOf(Observations rows) =>
        rows.Report ?? new ReadReport(rows.Count, rows.Count, new Dictionary<string, long>(), []);

    private Observations Without(BlockedRows blocked, Observations rows, bool tells)
    {
        if (blocked.FarInside == rows.Count)
        {
            throw new InputException(
                $"No row of {rows.Name} is left. {blocked.DescribeFar()}. The polygons of `Barriers` are where the field is not, "
                + $"and those of `Within` are where it is.");
        }

        if (tells)
        {
            run.Warn("rows-in-barrier", $"{blocked.DescribeFar()}. Such rows are left out.", ("rows", blocked.FarInside));
        }

        (Observations kept, ReadReport report) = (rows.Subset(blocked.Others()), ReportOf(rows));
        var skipped = new Dictionary<string, long>(report.Skipped);
        skipped[SkipReasons.Barrier] = skipped.GetValueOrDefault(SkipReasons.Barrier) + blocked.FarInside;
        return kept.With(kept.Sites, report with { Used = report.Used - blocked.FarInside, Skipped = skipped });
    }

    private Barriers ReadFile(string file, CoordinateSystem crs) =>
        Checked(file == Land ? Barriers.Land : BarrierFile.Read(run.Input(file), crs), $"`Barriers` {file}", crs);

    private Barriers? ReadWithin(CoordinateSystem crs) => within is null
        ? null
        : Checked(Barriers.Within(RegionFile.Read(run.Input(within), crs).Union()), $"`Within` {within}", crs);

    private Barriers Checked(Barriers barriers, Wording name, CoordinateSystem crs)
    {
        if (crs.IsNone && !barriers.Crs.IsNone)
        {
            throw new InputException(
                $"{name} is in {barriers.Crs.Label}, but the points have no coordinate system. State theirs with `Crs`.");
        }

        if (barriers.Repairs is [string first, ..] repairs)
        {
            Wording polygons = repairs.Count == 1 ? (Wording)$"a polygon that is" : $"{repairs.Count:N0} polygons that are";
            run.Warn(
                "barriers-repaired",
                $"{name} has {polygons} not valid: {first}. The repair keeps all the ground that the rings enclose.",
                ("polygons", repairs.Count));
        }

        return barriers;
    }
}
