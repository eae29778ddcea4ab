using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>A format that a library reads feature by feature.</summary>
internal abstract class FeatureSource(string name, string format, ReadOptions options) : TableSource(name, format, options)
{
    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests) =>
        InBatches(requests, Features(), (cells, row, feature, number) =>
    {
        if (cells.Column.IsGeometry)
        {
            cells.Set(row, CoordinateOf(feature.Shape, cells.Column.Role, number));
        }
        else
        {
            cells.SetBoxed(row, feature.Cell(cells.Column.Index));
        }
    });

    public override IEnumerable<Geometry?> ReadShapes() => Features().Select(feature => feature.Shape);

    /// <summary>Each feature's geometry, and its cells by index; valid until the next is taken.</summary>
    protected abstract IEnumerable<(Geometry? Shape, Func<int, object?> Cell)> Features();

    /// <summary>These formats often keep dates and times of day as text.</summary>
    protected SourceColumn DescribeText(string name, int index) =>
        TextColumns.DescribeTyped(
            name, index, () => Features().Take(100).Select(feature => feature.Cell(index)).OfType<string>(), isCostly: false);

    private double CoordinateOf(Geometry? shape, ColumnRole axis, long row)
    {
        if (shape is null || shape.IsEmpty)
        {
            return double.NaN;
        }

        Coordinate point = shape.NumPoints == 1 ? shape.Coordinate : throw NotPoints(row, shape.GeometryType);
        return axis switch { ColumnRole.X => point.X, ColumnRole.Y => point.Y, _ => point.Z };
    }
}
