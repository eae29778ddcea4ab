using System.CommandLine;
using Geostat.Exporters;
using Geostat.Geo;

namespace Geostat.Cli;

/// <summary>Writes the filtered observations of any number of files as one table.</summary>
internal sealed class ConvertCommand : CliCommand
{
    private readonly ObservationOptions _observations;
    private readonly Option<string[]> _out;
    private readonly Option<string> _toCrs;
    private readonly Option<string> _keep;
    private readonly Option<string> _covariates;

    public ConvertCommand()
        : base("convert", "Write the filtered observations as one table: x, y, value, then time, error and z if there are any.")
    {
        _observations = new(this);
        _out = this.AddRepeated("--out", "FILE", $"The table to write: {string.Join(", ", TableFormats.Extensions)}. May be repeated.");
        _out.Required = true;
        _toCrs = this.AddValue("--to-crs", "EPSG:N|FILE", "The coordinate system to write (default: the input's).");
        _keep = this.AddValue("--keep", "A,B", "Further columns to write.");
        _covariates = this.AddValue("--covariates", "A,B", "Columns or GeoTIFFs that each row must have a number from, to write as well.");
    }

    public override Task RunAsync(CommandContext context)
    {
        OutputFile[] files = [.. context.Texts(_out).Select(path => context.Outputs.Reserve(path, TableFormats.Extensions))];
        CoordinateSystem? crs = ObservationOptions.ParseCrs(context, _toCrs);
        Observations observations = _observations.Read(context, _observations.Parse(context) with { Keep = context.List(_keep), Covariates = context.List(_covariates) });
        using IDisposable stage = context.Stage("write");
        Sites sites = observations.Sites.To(crs ?? observations.Sites.Crs);
        var points = new PointTable(sites, ToTable(observations, sites), "x", "y");
        foreach (OutputFile file in files)
        {
            TableFormats.Write(file, Features.Of(points, observations.Name), context.Execution);
        }

        context.Summary.Add("System", sites.Crs.Label + (sites.Crs.IsNone || Array.TrueForAll(files, file => file.Extension != ".csv") ? "" : "; CSV does not record it, so give --crs to read it back"));
        context.Summary.AddJson(json => json["crs"] = sites.Crs.ToString());
        return Task.CompletedTask;
    }

    private static Table ToTable(Observations observations, Sites sites)
    {
        List<Column> columns =
        [
            Column.OfNumbers("x", sites.X),
            Column.OfNumbers("y", sites.Y),
            Column.OfNumbers("value", observations.Values),
            sites.TimeAxis.IsCalendar ? Column.OfTimes("time", sites.Time) : Column.OfNumbers("time", sites.Time),
            Column.OfNumbers("error", observations.Errors),
            Column.OfNumbers("z", sites.Z),
        ];
        columns.RemoveAll(column => column.Count == 0);
        foreach (Column extra in sites.Covariates.Select(covariate => Column.OfNumbers(covariate.Key, covariate.Value)).Concat(observations.Attributes?.Columns ?? []))
        {
            string name = extra.Name;
            while (columns.Exists(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
            {
                name += "_input";
            }

            columns.Add(extra.Renamed(name));
        }

        return new(columns);
    }
}
