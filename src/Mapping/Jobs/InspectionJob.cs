namespace Geostat.Mapping;

/// <summary>
/// Describes input files: their columns, units, coordinate system, extent and time span. Its value is a job that would map them,
/// or null if they cannot be kriged as they are; the summary then says why.
/// </summary>
public sealed record InspectionJob : Job<MapJob?>
{
    /// <summary>About how many cells the suggested map has along its longer side.</summary>
    private const int SuggestedCells = 250;

    /// <summary>How the inputs are read.</summary>
    public ReadOptions Reading { get; init; } = new();

    private protected override MapJob? Execute(JobRun run)
    {
        Summary summary = run.Summary;
        var reader = new ObservationReader(run, Inputs, Reading);
        List<string> files = Out.Count == 0 ? reader.Files : throw new InputException($"An inspection writes no file. Leave out `Out`.");
        Inspection found = Inspection.Of(files, reader.Options, run.Execution.Cancellation);
        summary.Add("Format", found.Format);
        summary.AddJson(json => (json["format"], json["files"]) = (found.Format, files.Count));
        if (found.Files < files.Count)
        {
            summary.Add("Sample", $"{found.Files:N0} of the {files.Count:N0} files, evenly spaced. The figures below are theirs");
        }

        summary.AddJson(json => json["files_inspected"] = found.Files);
        if (found.Points is { } points)
        {
            reader.Report(points.Report);
            AddPlace(summary, points.Sites.Crs, found.Grid?.Extent ?? points.Sites.Extent);
            AddTimes(summary, points.Sites);
        }
        else if (found.Regions is { } regions)
        {
            summary.Add("Polygons", $"{regions.Regions.Count:N0} in {regions.Crs.Label}");
            AddPlace(summary, regions.Crs, regions.Union().Extent);
        }

        if (found.Grid is { } grid)
        {
            summary.Add(
                "Grid", $"{grid.Columns} by {grid.Rows} cells of {grid.CellWidth:G10} by {grid.CellHeight:G10} in {grid.Crs.Label}");
        }

        AddColumns(summary, found.Columns);
        summary.AddJson((json, setting) => json["problem"] = found.Problem?.Spell(setting));
        if (found.Problem is not null)
        {
            summary.Add(null, found.Problem);
            return null;
        }

        ReadOptions reading = Reading with { Value = Reading.Value ?? found.Value, Error = Reading.Error ?? found.PossibleError };
        string? cell = found.Points!.Report.Scenes is null ? SuggestCell(found.Points.Sites) : null;
        return new() { Inputs = Inputs, Reading = reading, Where = new() { Cell = cell } };
    }

    private static void AddPlace(Summary summary, CoordinateSystem crs, Extent extent)
    {
        string unit = crs.IsNone ? "" : $" ({crs.UnitName})";
        summary.Add("Extent", $"x {Short(extent.XMin)} to {Short(extent.XMax)}, y {Short(extent.YMin)} to {Short(extent.YMax)}{unit}");
        summary.AddJson(
            json => (json["crs"], json["extent"]) = (crs.ToString(), new JsonArray(extent.XMin, extent.YMin, extent.XMax, extent.YMax)));
    }

    private static void AddTimes(Summary summary, Sites sites)
    {
        if (sites.HasTime)
        {
            (double first, double last) = Rows.Range(sites.Time.Span);
            TimeAxis axis = sites.TimeAxis;
            summary.Add("Times", $"{axis.Format(first)} to {axis.Format(last)} ({axis.FormatDuration(last - first)})");
            summary.AddJson(json => json["time"] = new JsonObject { ["first"] = axis.Format(first), ["last"] = axis.Format(last) });
        }
    }

    private static void AddColumns(Summary summary, List<ColumnSummary> columns)
    {
        static string KindOf(ColumnSummary column) =>
            column.Kind == ColumnKind.WholeNumber ? "integer" : column.Kind.ToString().ToLowerInvariant();
        static string? Date(ColumnSummary column, double value) =>
            column.Kind == ColumnKind.Time && !double.IsNaN(value) ? TimeAxis.Calendar.Format(value) : null;
        static string Show(ColumnSummary column, double value) => Date(column, value) ?? (double.IsNaN(value) ? "" : Short(value));
        static string Empty(ColumnSummary column) => column.Filled + column.Empty == 0 ? "" : Words.Count(column.Empty);
        static string[] Row(ColumnSummary column) =>
            [column.Name, KindOf(column), column.Unit ?? "", Empty(column), Show(column, column.Min), Show(column, column.Max)];

        summary.AddTable([["column", "type", "unit", "empty", "min", "max"], .. columns.Select(Row)]);
        summary.AddJson(json => json["columns"] = new JsonArray([.. columns.Select(column => new JsonObject
        {
            ["name"] = column.Name,
            ["type"] = KindOf(column),
            ["unit"] = column.Unit,
            ["filled"] = column.Filled,
            ["empty"] = column.Empty,
            ["min"] = (JsonNode?)Date(column, column.Min) ?? column.Min,
            ["max"] = (JsonNode?)Date(column, column.Max) ?? column.Max,
        })]));
    }

    private static string SuggestCell(Sites sites)
    {
        CoordinateSystem crs = Grid.DefaultCrs(sites);
        Extent extent = sites.To(crs).Extent;
        double exact = Math.Max(extent.Width, extent.Height) is > 0 and var side ? side / SuggestedCells : 1;
        double power = Math.Pow(10, Math.Floor(Math.Log10(exact)));
        double size = power * (exact / power) switch { < 1.5 => 1, < 3.5 => 2, < 7.5 => 5, _ => 10 };
        return crs switch
        {
            { IsGeographic: true } => $"{Words.Number(size)}deg",
            { MetresPerUnit: not 1 } => Words.Number(size),
            _ => size >= 1000 ? $"{Words.Number(size / 1000)}km" : $"{Words.Number(size)}m",
        };
    }

    private static string Short(double value) =>
        value.ToString(Math.Abs(value) is >= 1e7 and < 1e18 ? "F0" : "G7", CultureInfo.InvariantCulture);
}
