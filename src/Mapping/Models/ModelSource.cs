namespace Geostat.Mapping;

/// <summary>Where a job's model comes from: a <see cref="ModelSpec"/> to fit, or a <see cref="SpatialModel"/> to use as it is.</summary>
public sealed class ModelSource
{
    private const int LargestFile = 1 << 28;

    private ModelSource(Func<Sites, ModelSpec> spec, SpatialModel? saved = null, string? path = null)
    {
        (SpecFor, Saved, Path) = (spec, saved, path);
        Outline = spec(new Sites(default, default, CoordinateSystem.Wgs84) { TimeAxis = TimeAxis.Calendar });
    }

    /// <summary>What is fixed of the model, in the units of some sites. A saved model fixes nothing here.</summary>
    internal Func<Sites, ModelSpec> SpecFor { get; }

    /// <summary>The spec before any data are read. It tells what is given, but its lengths and durations may be in other units.</summary>
    internal ModelSpec Outline { get; }

    internal SpatialModel? Saved { get; }

    internal string? Path { get; }

    private (IReadOnlyList<string> Barriers, string? Within) BarrierFiles { get; init; } = ([], null);

    /// <summary>The covariates to read with the observations.</summary>
    internal string[] Covariates => [.. (Saved?.Trend ?? Outline.Trend)?.Covariates ?? [], .. Outline.Covariates];

    /// <summary>True if no values are needed to settle the covariance.</summary>
    internal bool IsGiven => Saved is not null || (Outline with { Nugget = 0 }).IsComplete;

    /// <summary>Fixes what the spec gives, and chooses and fits the rest.</summary>
    public static implicit operator ModelSource(ModelSpec spec) => new(_ => spec);

    /// <summary>Uses the model as it is.</summary>
    public static implicit operator ModelSource(SpatialModel model) => new(_ => new(), model);

    /// <summary>Fits a spec whose lengths and durations depend on the units of the observations, which are not read yet.</summary>
    /// <param name="spec">
    /// Gives the spec in the units of some sites. It is also called at once, with no sites in longitude, latitude and calendar time.
    /// </param>
    public static ModelSource Fit(Func<Sites, ModelSpec> spec) => new(spec ?? throw new ArgumentNullException(nameof(spec)));

    /// <summary>Reads a model that a <c>FitJob</c> saved.</summary>
    /// <param name="path">The file.</param>
    /// <param name="covariates">Other columns or rasters for its covariates, in their order.</param>
    /// <exception cref="InputException">The file is no model, or its covariates cannot be found.</exception>
    public static ModelSource Load(string path, IReadOnlyList<string>? covariates = null)
    {
        try
        {
            SpatialModel saved = new FileInfo(path) switch
            {
                { Exists: false } => throw new InputException("There is no such file."),
                { Length: > LargestFile } => throw new InputException("The file is too large to be a model."),
                _ => SpatialModel.FromJson(File.ReadAllText(path)),
            };
            return new(_ => new(), WithSources(saved, covariates ?? []), path);
        }
        catch (Exception fault) when (fault is InputException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"`Model` {path}: {fault}", fault);
        }
    }

    /// <summary>The same spec with barriers from files. A file that states no coordinate system is in the observations'.</summary>
    /// <param name="barriers">Files of lines and polygons that the field does not cross. <c>land</c> is the built-in coastline.</param>
    /// <param name="within">A file of polygons that the field lies within. They are the mask too.</param>
    /// <exception cref="InputException">This is a saved model, which is used as it is.</exception>
    public ModelSource WithBarriers(IReadOnlyList<string> barriers, string? within = null) => Saved is null
        ? new(SpecFor) { BarrierFiles = ([.. barriers], within) }
        : throw new InputException($"A saved `Model` is used as it is. Give `Barriers` and `Within` when it is fitted.");

    /// <summary>The barriers of the files and of the model itself, for one run.</summary>
    internal RunBarriers BarriersOf(JobRun run) => new(run, BarrierFiles.Barriers, BarrierFiles.Within, sites =>
        Saved is { } saved
            ? (saved.Barriers, saved.LongestRange)
            : (Outline.Barriers, SpecFor(sites).LongestRange));

    /// <summary>A saved model whose covariates come from the given sources, or else from its own.</summary>
    private static SpatialModel WithSources(SpatialModel saved, IReadOnlyList<string> given)
    {
        IReadOnlyList<string> own = saved.Trend.Covariates;
        if (given.Count == 0)
        {
            return own.FirstOrDefault(CovariateRasters.IsMissing) is { } lost
                ? throw new InputException($"Its covariate {Words.Quote(lost)} is no file here. Give the raster's path with `Covariates`.")
                : saved;
        }

        static string LikeOwn(string source, string old) => Classes.IsMarked(old) ? Classes.Prefix + Classes.Unmarked(source) : source;
        return given.Count == own.Count
            ? saved.Change(member => member with { Trend = member.Trend with { Covariates = [.. given.Zip(own, LikeOwn)] } })
            : throw new InputException(
                $"It has {own.Count} covariate(s), and `Covariates`, which gives other sources for them, names {given.Count}.");
    }
}
