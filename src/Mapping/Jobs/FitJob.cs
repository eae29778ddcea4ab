namespace Geostat.Mapping;

/// <summary>Chooses and fits a model, and saves it to each .json file of <see cref="Job{T}.Out"/>.</summary>
public sealed record FitJob : ModelJob<SpatialModel>
{
    private protected override SpatialModel Execute(JobRun run)
    {
        OutputFile[] files = run.Reserve(Out, ".json");
        Observations observations = Reader(run).Read();
        SpatialModel model = Modeller(run).Resolve(observations);
        Slopes.Describe(run, model, observations, observations.Unit);
        if (model.Report is { Estimates.Count: > 0 } report)
        {
            string[] Row(Estimate one) => [one.Name, Show(one.Measure, one.Value, model), Show(one.Measure, one.StandardError, model)];
            run.Summary.AddTable([["parameter", "estimate", "standard error"], .. report.Estimates.Select(Row)]);
        }

        Array.ForEach(files, file => file.WriteText(model.ToJson()));
        return model;
    }

    private static string Show(Measure measure, double value, SpatialModel model) => measure switch
    {
        _ when !double.IsFinite(value) => "undetermined",
        Measure.Length => ModelSummary.Length(value, model.Crs),
        Measure.Duration => model.TimeAxis.FormatDuration(value),
        _ => ModelSummary.Figure(value),
    };
}
