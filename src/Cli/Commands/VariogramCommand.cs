using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

internal sealed class VariogramCommand : CliCommand
{
    private readonly ObservationOptions _observations;
    private readonly ModelOptions _model;
    private readonly Option<string> _cutoff, _width, _directions, _timeCutoff, _timeWidth, _out;
    private readonly Option<bool> _noFit;

    public VariogramCommand()
        : base("variogram", "The empirical variogram, with a model beside it.")
    {
        _observations = new ObservationOptions(this);
        _cutoff = this.AddValue("--cutoff", "LENGTH", "The greatest distance (default: a third of the data's diagonal).");
        _width = this.AddValue("--width", "LENGTH", "The width of a class of distance (default: a fifteenth of the cutoff).");
        _directions = this.AddValue("--directions", "N", "Split the pairs into N sectors of direction, the first centred on north.");
        _timeWidth = this.AddValue("--time-width", "DURATION", "Split the pairs into classes of time lag of this width.");
        _timeCutoff = this.AddValue("--time-cutoff", "DURATION", "The greatest time lag (default: ten widths, or none).");
        _noFit = this.AddFlag("--no-fit", "Show the values' own variogram, with no model.");
        _model = new ModelOptions(this, conditions: false);
        _out = this.AddValue("--out", "FILE.csv", "The columns pairs, distance and gamma, then azimuth, lag and model where they apply.");
    }

    public override Task RunAsync(CommandContext context)
    {
        _model.ExcludeWith(context, _noFit);
        OutputFile? file = context.Text(_out) is { } path ? context.Outputs.Reserve(path, ".csv") : null;
        Observations observations = _observations.Read(context, _observations.Parse(context) with { Covariates = _model.Covariates(context) });
        Sites sites = observations.Sites;
        ModelSpec spec = _model.Spec(context, sites);
        double? Duration(Option<string> option) => context.Text(option) is { } text ? sites.TimeAxis.ParseDuration(text, option.Name) : null;
        var options = new VariogramOptions
        {
            Directions = context.Integer(_directions, least: 1, most: 36) ?? 1,
            TimeCutoff = Duration(_timeCutoff),
            TimeWidth = Duration(_timeWidth),
            Metric = spec.Metric,

            // A chosen trend would change the empirical variogram itself, so only a given one is used.
            Model = context.Has(_noFit) ? null : _model.Resolve(context, observations, Trend.Constant),
        };
        CoordinateSystem crs = options.Model?.Crs ?? spec.MeasuringSystem(sites);
        double? Length(Option<string> option) => context.Text(option) is { } text ? crs.ParseLength(text, option.Name, sites.Crs) : null;

        using IDisposable stage = context.Stage("variogram");
        Variogram variogram = Variogram.Compute(observations, options with { Cutoff = Length(_cutoff), Width = Length(_width) }, context.Execution);
        if (variogram.Classes.Count == 0)
        {
            throw new InputException("No pair of observations lies within the cutoff. Give a larger --cutoff.");
        }

        if (variogram.Share < 1)
        {
            context.Warn($"There are billions of pairs, so an even sample of 1 in {1 / variogram.Share:F0} is counted.");
        }

        Table table = ToTable(variogram, options, sites.HasTime);
        Summarize(context, table, variogram, sites.TimeAxis);
        if (file is not null)
        {
            CsvFile.Write(file, table);
        }

        return Task.CompletedTask;
    }

    private static Table ToTable(Variogram variogram, VariogramOptions options, bool hasTime)
    {
        Column Numbers(string name, Func<VariogramClass, double?> value) => Column.OfNumbers(name, variogram.Classes.Select(one => value(one)!.Value).ToArray());
        Column?[] columns =
        [
            Column.OfIntegers("pairs", variogram.Classes.Select(one => (long?)one.Pairs).ToArray()),
            Numbers("distance", one => one.Distance),
            Numbers("gamma", one => one.Gamma),
            options.Directions > 1 ? Numbers("azimuth", one => one.Azimuth) : null,
            hasTime ? Numbers("lag", one => one.Lag) : null,
            options.Model is null ? null : Numbers("model", one => one.Model),
        ];
        return new Table(columns.OfType<Column>());
    }

    private static void Summarize(CommandContext context, Table table, Variogram variogram, TimeAxis axis)
    {
        IEnumerable<int> rows = Enumerable.Range(0, table.RowCount);
        string Show(Column column, int row) => column.Name switch
        {
            "pairs" => Words.Count(column.GetNumber(row)),
            "distance" => ModelSummary.Length(column.GetNumber(row), variogram.Crs),
            "lag" => axis.FormatDuration(column.GetNumber(row)),
            _ => ModelSummary.Figure(column.GetNumber(row)),
        };

        context.Summary.Add(null, "");
        context.Summary.AddTable([[.. table.Columns.Select(column => column.Name)], .. rows.Select(row => table.Columns.Select(column => Show(column, row)).ToArray())]);
        context.Summary.Add(null, "");
        context.Summary.AddJson(json => json["variogram"] = new JsonArray([.. rows.Select(row =>
            new JsonObject(table.Columns.Select(column => KeyValuePair.Create(column.Name, (JsonNode?)column.GetNumber(row)))))]));
    }
}
