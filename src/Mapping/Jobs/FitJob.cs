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
            string[] Row(Estimate one) => [one.Name, Show(one.Name, one.Value, model), Show(one.Name, one.StandardError, model)];
            run.Summary.AddTable([["parameter", "estimate", "standard error"], .. report.Estimates.Select(Row)]);
        }

        Array.ForEach(files, file => file.WriteText(model.ToJson()));
        return model;
    }

    private static string Show(string name, double value, SpatialModel model) => name switch
    {
        _ when !double.IsFinite(value) => "undetermined",
        _ when name.StartsWith("range", StringComparison.Ordinal) => ModelSummary.Length(value, model.Crs),
        _ when name.Contains("time range", StringComparison.Ordinal) => model.TimeAxis.FormatDuration(value),
        _ => ModelSummary.Figure(value),
    };
}
