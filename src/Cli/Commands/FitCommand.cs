using System.CommandLine;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

internal sealed class FitCommand : CliCommand
{
    private readonly ObservationOptions _observations;
    private readonly ModelOptions _model;
    private readonly Option<string> _out;

    public FitCommand()
        : base("fit", "Fit a model and save it.")
    {
        _observations = new ObservationOptions(this);
        _model = new ModelOptions(this);
        _out = this.AddValue("--out", "FILE.json", "Where to save the model, for --model.");
    }

    public override Task RunAsync(CommandContext context)
    {
        OutputFile? file = context.Text(_out) is { } path ? context.Outputs.Reserve(path, ".json") : null;
        Observations observations = _observations.Read(context, _observations.Parse(context) with { Covariates = _model.Covariates(context) });
        SpatialModel model = _model.Resolve(context, observations);
        if (model.Report is { Estimates.Count: > 0 } report)
        {
            context.Summary.Add(null, "");
            context.Summary.AddTable([
                ["parameter", "estimate", "standard error"],
                .. report.Estimates.Select(estimate => new[] { estimate.Name, Show(estimate.Name, estimate.Value, model), Show(estimate.Name, estimate.StandardError, model) })]);
            context.Summary.Add(null, "");
        }

        file?.WriteText(model.ToJson());
        return Task.CompletedTask;
    }

    private static string Show(string name, double value, SpatialModel model) =>
        !double.IsFinite(value) ? "undetermined"
        : name.StartsWith("range", StringComparison.Ordinal) ? ModelSummary.Length(value, model.Crs)
        : name.StartsWith("time range", StringComparison.Ordinal) ? model.TimeAxis.FormatDuration(value)
        : ModelSummary.Figure(value);
}
