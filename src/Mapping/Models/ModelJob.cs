namespace Geostat.Mapping;

/// <summary>A job that reads observations and gives them a model.</summary>
/// <typeparam name="T">What the job computes.</typeparam>
public abstract record ModelJob<T> : Job<T>
{
    private protected ModelJob()
    {
    }

    /// <summary>How the inputs are read. The covariates to read are those of the <see cref="Model"/>.</summary>
    public ReadOptions Reading { get; init; } = new();

    /// <summary>Observations in memory, in place of <see cref="Job{T}.Inputs"/>. They are used as they are, with no filter.</summary>
    public Observations? Observations { get; init; }

    /// <summary>A <see cref="ModelSpec"/> to fit, or a <see cref="SpatialModel"/> to use. By default all is chosen and fitted.</summary>
    public ModelSource Model { get; init; } = new ModelSpec();

    /// <summary>The method and its accuracy.</summary>
    public KrigingOptions Kriging { get; init; } = new();

    /// <summary>The seed of every random choice.</summary>
    public int Seed { get; init; }

    /// <summary>The command or the code that made the job, for its report to quote.</summary>
    public string? Command { get; init; }

    private protected ObservationReader Reader(JobRun run, bool keepsStationNames = false)
    {
        Setting.Exclude(new(Observations), new(Inputs), new(Reading.Where), new(Reading.Quality), new(Reading.From), new(Reading.To));
        Setting.Exclude(new(Observations), new(Reading.With), new(Reading.Source));
        if (Inputs.Count == 0
            && (Reading.With.Count > 0 || Reading.Source is not null || (Observations is null && Model.Outline.Reference is not null)))
        {
            throw new InputException($"`With`, `Source` and `Reference` describe observations, and there are none. Give `Inputs`.");
        }

        // A saved model knows where its secondary variables came from.
        IReadOnlyList<string> with = Reading.With.Count == 0 && Model.Saved is { Joint: not null } saved
            ? saved.SecondaryNames
            : Reading.With;
        run.Barriers = Model.BarriersOf(run);
        run.Outputs.Protect(Model.Path is null ? [] : [Model.Path]);
        var options = Reading with { With = with, Covariates = [.. Model.Covariates.Distinct()], KeepsStationNames = keepsStationNames };
        return Reading.Covariates.Except(Model.Covariates).FirstOrDefault() is { } unused
            ? throw new InputException($"The covariate {Words.Quote(unused)} is to be read, but `Model` does not name it.")
            : new(run, Inputs, options, Observations);
    }

    private protected Modeller Modeller(JobRun run) => new(run, Model, Kriging);
}
