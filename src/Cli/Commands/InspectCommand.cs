using System.Globalization;
using System.Text.Json.Nodes;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli;

/// <summary>Describes input files, and suggests a command that maps them.</summary>
internal sealed class InspectCommand : CliCommand
{
    /// <summary>About how many cells the suggested map has along its longer side.</summary>
    private const int SuggestedCells = 250;

    private readonly ObservationOptions _observations;

    public InspectCommand()
        : base("inspect", "Show the columns, units, coordinate system, extent and time span of files, and a command to try.") =>
        _observations = new(this);

    public override Task RunAsync(CommandContext context)
    {
        List<string> files = InputPaths.Expand(_observations.Inputs(context));
        ReadOptions options = _observations.Parse(context);
        Inspection found = Inspection.Of(files, options, context.Cancellation);
        context.Summary.Add("Format", found.Format);
        context.Summary.AddJson(json => (json["format"], json["files"]) = (found.Format, files.Count));
        if (found.Points is { } points)
        {
            ObservationOptions.Report(context, points.Report);
            AddPlace(context, points.Sites.Crs, points.Sites.Extent);
            AddTimes(context, points.Sites);
        }
        else if (found.Regions is { } regions)
        {
            context.Summary.Add("Polygons", $"{Words.Count(regions.Regions.Count)} in {regions.Crs.Label}");
            AddPlace(context, regions.Crs, regions.Union().Extent);
        }
        else if (found.Grid is { } grid)
        {
            context.Summary.Add("Grid", $"{grid.Columns} by {grid.Rows} cells of {Words.Number(grid.CellWidth)} by {Words.Number(grid.CellHeight)} in {grid.Crs.Label}");
            AddPlace(context, grid.Crs, grid.Extent);
        }

        AddColumns(context, found.Columns);
        string? command = found.Problem is null ? Suggest(context, found, options) : null;
        context.Summary.Add(null, found.Problem ?? $"Try: {command}");
        context.Summary.AddJson(json => (json["command"], json["problem"]) = (command, found.Problem));
        return Task.CompletedTask;
    }

    private static void AddPlace(CommandContext context, CoordinateSystem crs, Extent extent)
    {
        context.Summary.Add("Extent", $"x {Short(extent.XMin)} to {Short(extent.XMax)}, y {Short(extent.YMin)} to {Short(extent.YMax)}{(crs.IsNone ? "" : $" ({crs.UnitName})")}");
        context.Summary.AddJson(json => (json["crs"], json["extent"]) = (crs.ToString(), new JsonArray(extent.XMin, extent.YMin, extent.XMax, extent.YMax)));
    }

    private static void AddTimes(CommandContext context, Sites sites)
    {
        if (sites.HasTime)
        {
            (double first, double last) = Rows.Range(sites.Time.Span);
            TimeAxis axis = sites.TimeAxis;
            context.Summary.Add("Times", $"{axis.Format(first)} to {axis.Format(last)} ({axis.FormatDuration(last - first)})");
            context.Summary.AddJson(json => json["time"] = new JsonObject { ["first"] = axis.Format(first), ["last"] = axis.Format(last) });
        }
    }

    private static void AddColumns(CommandContext context, List<ColumnSummary> columns)
    {
        static string KindOf(ColumnSummary column) => column.Kind == ColumnKind.WholeNumber ? "integer" : column.Kind.ToString().ToLowerInvariant();
        static string Show(ColumnSummary column, double value) => double.IsNaN(value) ? "" : column.Kind == ColumnKind.Time ? TimeAxis.Calendar.Format(value) : Short(value);
        static JsonNode? Bound(ColumnSummary column, double value) => column.Kind == ColumnKind.Time && !double.IsNaN(value) ? Show(column, value) : value;

        context.Summary.Add(null, "");
        context.Summary.AddTable(
        [
            ["column", "type", "unit", "empty", "min", "max"],
            .. columns.Select(column => new[]
            {
                column.Name, KindOf(column), column.Unit ?? "", column.Filled + column.Empty == 0 ? "" : Words.Count(column.Empty), Show(column, column.Min), Show(column, column.Max),
            }),
        ]);
        context.Summary.Add(null, "");
        context.Summary.AddJson(json => json["columns"] = new JsonArray([.. columns.Select(column => new JsonObject
        {
            ["name"] = column.Name,
            ["type"] = KindOf(column),
            ["unit"] = column.Unit,
            ["filled"] = column.Filled,
            ["empty"] = column.Empty,
            ["min"] = Bound(column, column.Min),
            ["max"] = Bound(column, column.Max),
        })]));
    }

    /// <summary>The user's own arguments, with what a map needs added.</summary>
    private static string Suggest(CommandContext context, Inspection found, ReadOptions options)
    {
        string[] words =
        [
            "geostat", "krige", .. context.Arguments.Skip(1).Where(argument => argument is not ("--json" or "--quiet")),
            .. options.Value is null ? ["--value", found.Value!] : Array.Empty<string>(),
            .. options.Error is null && found.PossibleError is not null ? ["--error", found.PossibleError] : Array.Empty<string>(),
            "--cell", SuggestCell(found.Points!.Sites), "--out", "map.tif",
        ];
        return string.Join(' ', words.Select(word => word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./:,=".Contains(letter))
            ? word
            : "'" + word.Replace("'", "'\\''", StringComparison.Ordinal) + "'"));
    }

    private static string SuggestCell(Sites sites)
    {
        CoordinateSystem crs = Grid.DefaultCrs(sites);
        Extent extent = sites.To(crs).Extent;
        double exact = Math.Max(extent.Width, extent.Height) is > 0 and var side ? side / SuggestedCells : 1;
        double power = Math.Pow(10, Math.Floor(Math.Log10(exact)));
        double size = power * (exact / power) switch { < 1.5 => 1, < 3.5 => 2, < 7.5 => 5, _ => 10 };
        return crs.IsGeographic ? $"{Words.Number(size)}deg" : crs.MetresPerUnit != 1 ? Words.Number(size) : size >= 1000 ? $"{Words.Number(size / 1000)}km" : $"{Words.Number(size)}m";
    }

    private static string Short(double value) => value.ToString(Math.Abs(value) is >= 1e7 and < 1e18 ? "F0" : "G7", CultureInfo.InvariantCulture);
}
