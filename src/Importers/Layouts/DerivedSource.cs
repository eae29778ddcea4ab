using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>How one reading works out a column's cells.</summary>
/// <param name="Inputs">The cells of the stored table that it needs.</param>
/// <param name="Fill">Takes those cells, the cells to fill and the number of rows, batch after batch.</param>
internal sealed record Derivation(Request[] Inputs, Action<Cells[], Cells, int> Fill);

/// <summary>A table with some columns worked out from others, row for row. All else is the stored table's.</summary>
internal class DerivedSource : TableSource
{
    private readonly TableSource _stored;
    private readonly Dictionary<SourceColumn, (SourceColumn Basis, Func<Request, Derivation> Plan)> _derived = [];

    public DerivedSource(TableSource stored, ReadOptions options, bool defaultsToDegrees = false)
        : base(stored.Name, stored.Format, options)
    {
        (_stored, Notices, EstimatedRows) = (stored, stored.Notices, stored.EstimatedRows);
        DefaultsToDegrees = stored.DefaultsToDegrees || defaultsToDegrees;
        Columns.AddRange(stored.Columns);
    }

    /// <summary>The system of the derived coordinates, in place of the stored table's.</summary>
    public CoordinateSystem? Crs { get; init; }

    public IEnumerable<Geometry?>? Shapes { get; init; }

    /// <summary>Adds a column, or gives a stored one other cells.</summary>
    /// <param name="column">The column.</param>
    /// <param name="basis">The stored column along which it runs.</param>
    /// <param name="plan">Starts a reading.</param>
    public void Derive(SourceColumn column, SourceColumn basis, Func<Request, Derivation> plan)
    {
        Columns.AddRange(Columns.Contains(column) ? [] : [column]);
        _derived[column] = (basis, plan);
    }

    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests)
    {
        Derivation?[] plans = [.. requests.Select(request => _derived.TryGetValue(request.Column, out var how) ? how.Plan(request) : null)];
        List<Request> needed = [.. requests.SelectMany((request, i) => plans[i]?.Inputs ?? [request]).Distinct()];
        Batch? batch = null;
        foreach (Batch stored in _stored.Read(needed))
        {
            Cells Stored(Request request) => stored.Cells[needed.IndexOf(request)];
            batch ??= new(
                stored, [.. requests.Select((request, i) => plans[i] is null ? Stored(request) : new(request, stored.Capacity, this))]);
            batch.Count = stored.Count;
            for (int i = 0; i < plans.Length; i++)
            {
                if (plans[i] is { } plan)
                {
                    batch.Cells[i].Unreadable = null;
                    plan.Fill(Array.ConvertAll(plan.Inputs, Stored), batch.Cells[i], batch.Count);
                }
            }

            yield return batch;
        }
    }

    public override IEnumerable<Geometry?> ReadShapes() => Shapes ?? _stored.ReadShapes();

    public override bool IsAlignedWith(SourceColumn column, IReadOnlyList<SourceColumn> others) =>
        _stored.IsAlignedWith(BasisOf(column), [.. others.Select(BasisOf)]);

    public override void FocusOn(SourceColumn? column, bool isValue = false)
    {
        base.FocusOn(column, isValue);
        _stored.FocusOn(column is null ? null : BasisOf(column), isValue);
    }

    protected override CoordinateSystem? ReadCrs() => Crs ?? _stored.StatedCrs();

    private SourceColumn BasisOf(SourceColumn column) => _derived.TryGetValue(column, out var how) ? how.Basis : column;
}
