using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>A model with the places and times at which it is wanted.</summary>
/// <param name="Observations">The data; null for unconditional realisations.</param>
/// <param name="Model">The model.</param>
/// <param name="Target">The places.</param>
/// <param name="Times">The times.</param>
internal sealed record MapJob(Observations? Observations, SpatialModel Model, Target Target, Timetable Times)
{
    public MapLabels Labels { get; init; } = new(null, null, null);

    public string? Unit => Labels.Unit ?? Observations?.Unit;

    public string Name => Observations?.Name ?? "field";

    /// <summary>The usual number of points behind one result.</summary>
    public long PointsEach => (long)Target.PointsEach * (Times.HasPeriods ? Times.PointsPerPeriod!.Value : 1);

    /// <summary>Bands and their values, with the metadata that <paramref name="files"/> can hold.</summary>
    public Results Collect(IReadOnlyList<BandInfo> bands, IReadOnlyList<double[]> values, OutputFile[] files, int? seed = null)
    {
        var metadata = new Dictionary<string, string>();

        // Plain text has no place for it, and such a job should not wait for the JSON library to load.
        if (!Array.TrueForAll(files, file => file.Extension == ".csv"))
        {
            Describe(metadata, seed);
        }

        return new(Name, bands, values, Times.Axis, metadata);
    }

    /// <summary>A scene with its labels and observations. Those within half the time range of the model's largest structure count as near an instant.</summary>
    public MapScene Decorate(MapScene scene)
    {
        scene = scene with { Title = Labels.Title ?? Name, Credit = Labels.Credit };
        double reach = Times.HasPeriods ? 0 : Model.Structures.MaxBy(structure => structure.Variance)!.TimeRange / 2 ?? double.PositiveInfinity;
        double unit = Times.Axis.SecondsPerUnit is { } seconds ? (reach * seconds >= 86400 ? 86400 : 3600) / seconds : 1;
        return Observations is null ? scene : scene.With(Observations, reach >= unit ? Math.Round(reach / unit) * unit : reach);
    }

    private void Describe(Dictionary<string, string> metadata, int? seed)
    {
        metadata["variable"] = Name;
        metadata["source"] = $"Geostat {CommandLine.Version}";
        metadata["model"] = ModelJson.Write(Model with { Report = null }).ToJsonString();
        metadata["observations"] = Words.Number(Observations?.Report?.Used ?? 0);
        Labels.AddTo(metadata);
        if (seed is not null)
        {
            metadata["seed"] = Words.Number(seed.Value);
        }
    }
}

/// <summary>The user's words for a map; null where the data's own are used.</summary>
internal sealed record MapLabels(string? Title, string? Unit, string? Credit)
{
    /// <summary>Puts the title and the credit, where they are given, in a raster's metadata.</summary>
    public void AddTo(Dictionary<string, string> metadata)
    {
        if (Title is not null)
        {
            metadata["title"] = Title;
        }

        if (Credit is not null)
        {
            metadata["credit"] = Credit;
        }
    }
}
