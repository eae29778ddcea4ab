namespace Geostat.Mapping;

/// <summary>A model with the places and times at which it is wanted, and the labels of its map.</summary>
/// <param name="Observations">The data; null for unconditional realisations.</param>
/// <param name="Model">The model.</param>
/// <param name="Places">The places.</param>
/// <param name="Times">The times.</param>
/// <param name="Style">The user's words for the map.</param>
internal sealed record MapSetup(Observations? Observations, SpatialModel Model, IPlaces Places, Timetable Times, MapStyle Style)
{
    public string Name => Observations?.Name ?? "field";

    /// <summary>Leaves places blank by where they lie.</summary>
    public Coverage Coverage { get; init; } = new(Model.Barriers);

    /// <summary>The observations that count for little, by index.</summary>
    public IReadOnlyList<int> Suspects { get; init; } = [];

    /// <summary>The usual number of points behind one result.</summary>
    public long PointsEach => Places.PointsEach * Times.PointsEach;

    /// <summary>Fits the times to the model and the places, and adds both to the summary.</summary>
    public MapSetup Settle(JobRun run)
    {
        Places.Describe(run.Summary);
        return this with { Times = Times.Settle(run, Model, Places) };
    }

    /// <summary>The legend of some bands at each time, with the metadata that <paramref name="files"/> can hold.</summary>
    public Legend Legend(IEnumerable<BandInfo> bands, OutputFile[] files)
    {
        var metadata = new Dictionary<string, string>();

        // Plain text has no place for it, and such a job should not wait for the JSON library to load.
        if (!Array.TrueForAll(files, file => file.Extension == ".csv"))
        {
            Describe(metadata);
        }

        if (Model.Circular is { } period)
        {
            metadata[Mapping.Legend.PeriodKey] = Words.Exact(period);
        }

        return new(Name, Times.Repeat(bands), Times.Axis, metadata);
    }

    /// <summary>
    /// A scene with its labels and observations. Those within half the largest structure's time range are near an instant.
    /// </summary>
    public MapScene Decorate(MapScene scene)
    {
        const double Hour = 3600, Day = 24 * Hour;
        scene = scene.With(Model.Barriers) with { Title = Style.Title ?? Name, Credit = Style.Credit };
        double reach = Times.HasPeriods
            ? 0
            : Model.Structures.MaxBy(structure => structure.Variance)!.TimeRange / 2 ?? double.PositiveInfinity;
        double unit = (reach * Times.Axis.SecondsPerUnit >= Day ? Day : Hour) / Times.Axis.SecondsPerUnit ?? 1;
        reach = reach >= unit ? Math.Round(reach / unit) * unit : reach;
        return Observations is null ? scene : scene.With(Observations, reach, Suspects);
    }

    private void Describe(Dictionary<string, string> metadata)
    {
        metadata["variable"] = Name;
        metadata["source"] = $"Geostat {FrontEnd.Version}";
        metadata["model"] = ModelJson.WriteBriefly(Model with { Report = null }).ToJsonString();
        metadata["observations"] = Words.Number(Observations?.Report?.Used ?? Observations?.Count ?? 0);
        Style.AddTo(metadata);
    }
}
