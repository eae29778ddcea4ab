namespace Geostat.Mapping;

/// <summary>The stages "fit" and "condition" of a run, with what they add to its summary and notices.</summary>
internal sealed class Modeller(JobRun run, ModelSource source, KrigingOptions kriging)
{
    /// <summary>Whether the model may turn out to krige averages, which are far fewer than the observations.</summary>
    public bool MayAverage(Observations observations)
    {
        if (source.Saved is { } saved)
        {
            return saved.Averaging is not null;
        }

        return observations.Sites.HasTime && (source.Outline.Averaging is { } length ? length > 0 : source.Outline.IsOpen);
    }

    /// <summary>The saved, given or fitted model.</summary>
    /// <param name="observations">The rows to fit to.</param>
    /// <param name="settle">Fixes what the job does not want chosen.</param>
    public SpatialModel Resolve(Observations observations, Func<ModelSpec, ModelSpec>? settle = null)
    {
        SpatialModel? model = source.Saved?.Behind(run.Barriers!.Around(observations.Sites));
        if (model is null)
        {
            ModelSpec spec = SpecFor(observations.Sites);
            model = run.Stage("fit", () => SpatialModel.Fit(observations, settle?.Invoke(spec) ?? spec, run.Execution));
        }
        else if (!model.NeedsTime
            && Varies(observations.Sites.Time)
            && new SamplingDesign(observations.Sites, run.Execution).SeesPlacesAgain)
        {
            run.Warn("times-pooled", $"The observations have times, but the saved model has no time range, so all times are pooled. "
                + $"`Time` none says that this is meant.");
        }

        if (!model.HasZ && Varies(observations.Sites.Z))
        {
            run.Warn("heights-pooled", $"The observations have a z, but the saved model has no vertical range, so all heights are pooled.");
        }

        List<Notice> notices = [];
        model = source.Saved is null ? model : SavedModel.Suit(model, observations, notices, run.Execution);
        run.Tell(notices);
        ModelSummary.Add(run, model, observations.Unit);
        FootprintSummary.Add(run.Summary, model, observations);
        return run.Model = model;
    }

    /// <summary>The model for work that has no observations to fit to: saved, or given in full.</summary>
    public SpatialModel ResolveWithoutData(Sites sites, Func<SpatialModel, SpatialModel>? adjust = null)
    {
        SpatialModel? model = source.Saved;
        if (model is null)
        {
            ModelSpec spec = source.SpecFor(sites);
            spec = spec with { Nugget = spec.Nugget ?? 0 };
            bool lacksTimeRange = spec.Structures.Any(structure => structure.TimeRange is null) && Varies(sites.Time);
            Wording? more = lacksTimeRange ? (Wording)$", and `TimeRange`" : null;
            model = spec.IsComplete && !lacksTimeRange && !spec.FitBoxCox
                ? SpatialModel.Fit(new Observations(sites, new double[sites.Count]), spec with { Barriers = null }, run.Execution)
                : throw new InputException(
                    $"With no values to fit a model to, give `Model`, or all of `Kernel`, `Variance` and `Range`{more}.");
        }

        // The sites are targets, which may lie in a barrier as rows may not.
        model = (adjust?.Invoke(model) ?? model).Behind(run.Barriers!.Around(sites));
        ModelSummary.Add(run, model, null);
        return run.Model = model;
    }

    /// <summary>The posterior of all the observations, or of a tile's rows.</summary>
    public Posterior Condition(SpatialModel model, Observations observations, TileRows? tile = null)
    {
        using IDisposable stage = run.Stage("condition");
        Posterior posterior = tile?.Condition(kriging, run.Execution)
            ?? model.Condition(observations, kriging, run.Execution);
        run.Tell(posterior.Notices);
        SuspectRows.Describe(run, posterior);
        return posterior;
    }

    /// <summary>What is fixed of the model, with the run's barriers.</summary>
    public ModelSpec SpecFor(Sites sites) => source.SpecFor(sites) with { Barriers = run.Barriers!.Around(sites) };

    private static bool Varies(ReadOnlyMemory<double> values) => DataScales.Span(values.Span) > 0;
}
