using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>A table of polygons as observations. Each row is placed at its polygon's centroid, and is a mean over that polygon.</summary>
internal sealed class PolygonSource : DerivedSource
{
    private readonly Geometry?[] _shapes;

    private PolygonSource(TableSource table, ReadOptions options)
        : base(table, options)
    {
        _shapes = [.. table.ReadShapes()];
        Request[] any = [.. table.Columns.Where(column => !column.IsGeometry).Take(1).Select(Request.Verbatim)];
        foreach (SourceColumn column in Columns.FindAll(column => column.IsGeometry).Append(Shape))
        {
            Derive(column, column, _ =>
            {
                int next = 0;
                return new(any, (_, cells, count) =>
                {
                    for (int row = 0; row < count; row++)
                    {
                        cells.Set(row, CellOf(column.Role, next++));
                    }
                });
            });
        }

        Columns.Remove(Shape);
    }

    /// <summary>A column that users do not see, with the index of each row's shape.</summary>
    public SourceColumn Shape { get; } = new("shape", ColumnKind.Number, -1);

    public static bool StartsWithPolygon(TableSource source) => source.Columns.Exists(column => column.IsGeometry)
        && source.ReadShapes().Take(100).FirstOrDefault(shape => shape is not null) is { Dimension: Dimension.Surface };

    /// <summary>The table itself, unless it holds polygons and no columns are named to place its rows.</summary>
    public static TableSource Around(TableSource table, ReadOptions options) =>
        options.X is null && StartsWithPolygon(table) ? new PolygonSource(table, options) : table;

    /// <summary>The polygon of a row, by its cell in <see cref="Shape"/>; null for a point.</summary>
    public Region? PolygonOf(int index, CoordinateSystem crs)
    {
        Geometry shape = _shapes[index]!;

        // The loops of a ring that crosses itself may cancel, so its hull tells whether it has any area.
        return shape.NumPoints == 1 ? null : shape.Dimension == Dimension.Surface && shape.ConvexHull().Area > 0
            ? new Region(shape, crs)
            : throw new InputException($"{Name} row {index + 1} is a shape of no area, so its value is no mean over one. "
                + $"Mend it, or leave it out with `Where`.");
    }

    private double CellOf(ColumnRole role, int index) => role switch
    {
        ColumnRole.None => (double?)index,
        ColumnRole.X => Centre(_shapes[index])?.X,
        ColumnRole.Y => Centre(_shapes[index])?.Y,
        _ => _shapes[index]?.Coordinate?.Z,
    } ?? double.NaN;

    /// <summary>
    /// The centroid of a polygon that is cut at the antimeridian lies half a world away, so its largest part stands for it.
    /// </summary>
    private static Coordinate? Centre(Geometry? shape) => shape switch
    {
        null or { IsEmpty: true } => null,
        GeometryCollection { EnvelopeInternal.Width: > 270 and <= 360 } cut => cut.Geometries.MaxBy(part => part.Area)!.Centroid.Coordinate,
        _ => shape.Centroid.Coordinate,
    };
}
