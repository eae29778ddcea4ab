using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A column and the range of its cells. The range is NaN for text, and the counts are 0 for a column that was not read.</summary>
internal sealed record ColumnSummary(string Name, ColumnKind Kind, string? Unit, long Filled, long Empty, double Min, double Max)
{
    /// <summary>
    /// Goes through a file once, holding none of it. Variables that do not run along <paramref name="coordinates"/> are only listed.
    /// </summary>
    public static List<ColumnSummary> Of(TableSource source, List<SourceColumn>? coordinates, CancellationToken cancellation)
    {
        List<SourceColumn> columns = source.Columns.FindAll(column => coordinates is not null || !column.IsGeometry);
        List<Request> requests = [.. columns
            .Where(column => source.IsAlignedWith(column, coordinates ?? []))
            .Select(column => column.IsNumeric ? new(column, CellType.Number) : Request.Verbatim(column))];
        Dictionary<SourceColumn, ColumnSummary> summaries = columns.ToDictionary(
            column => column, column => new ColumnSummary(column.Name, column.Kind, column.Unit, 0, 0, double.NaN, double.NaN));
        foreach (Batch batch in requests.Count == 0 ? [] : source.Read(requests))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (Cells cells in batch.Cells)
            {
                ReadOnlySpan<double> numbers = cells.Type == CellType.Text ? [] : cells.Numbers.AsSpan(0, batch.Count);
                int empty = cells.Type == CellType.Text
                    ? cells.Texts.Take(batch.Count).Count(text => text is null)
                    : numbers.Count(double.NaN) - (cells.Unreadable?.Count ?? 0);
                (double min, double max) = Rows.Range(numbers) is var range && range.Min <= range.Max ? range : (double.NaN, double.NaN);
                ColumnSummary sofar = summaries[cells.Column];
                summaries[cells.Column] = sofar.Plus(sofar with { Filled = batch.Count - empty, Empty = empty, Min = min, Max = max });
            }
        }

        return columns.ConvertAll(column => summaries[column]);
    }

    public ColumnSummary Plus(ColumnSummary other) =>
        this with
        {
            Filled = Filled + other.Filled,
            Empty = Empty + other.Empty,
            Min = double.MinNumber(Min, other.Min),
            Max = double.MaxNumber(Max, other.Max)
        };
}
