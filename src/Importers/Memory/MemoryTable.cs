using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>Points, polygons or plain columns in memory, as a table. Their rows then go the way of a file's.</summary>
internal sealed class MemoryTable : TableSource
{
    private readonly List<Column> _cells = [];
    private readonly IReadOnlyList<Region> _regions = [];
    private readonly CoordinateSystem? _crs;
    private readonly int _count;

    private MemoryTable(string name, object content, ReadOptions options)
        : base(name, "table in memory", options)
    {
        switch (content)
        {
            case Sites sites:
                (_count, _crs) = (sites.Count, sites.Crs);
                AddPoints(sites, new([]), "x", "y");
                break;
            case PointTable points:
                (_count, _crs) = (points.Sites.Count, points.Sites.Crs);
                AddPoints(points.Sites, points.Table, points.XColumn, points.YColumn);
                break;
            case RegionTable regions:
                (_count, _crs, _regions) = (regions.Regions.Count, regions.Crs, regions.Regions);
                AddAll(regions.Table.Columns);
                AddGeometryColumns(-1, hasZ: false);
                break;
            case Table table:
                _count = table.RowCount;
                AddAll(table.Columns);
                break;
        }

        EstimatedRows = _count;
    }

    /// <summary>Null for the bytes of a file.</summary>
    public static TableSource? Open(string name, Dataset dataset, ReadOptions options) => dataset.Content switch
    {
        byte[] => null,
        Raster raster => new RasterTable(new MemoryRaster(name, raster, options), options),
        var content => new MemoryTable(name, content, options),
    };

    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests) =>
        InBatches(requests, Enumerable.Range(0, _count), (cells, place, row, number) =>
        {
            Column column = cells.Column.Index >= 0 ? _cells[cells.Column.Index] : throw NotPoints(number, "Polygon");
            cells.SetBoxed(place, column.Kind switch
            {
                ColumnKind.Text => column.GetText(row),
                ColumnKind.WholeNumber => column.GetInteger(row),
                _ => column.GetNumber(row),
            });
        });

    public override IEnumerable<Geometry?> ReadShapes() => _regions.Select(region => region.Geometry);

    protected override CoordinateSystem? ReadCrs() => _crs is { IsNone: false } ? _crs : null;

    private void AddAll(IEnumerable<Column> columns)
    {
        foreach (Column column in columns)
        {
            Add(column, ColumnRole.None);
        }
    }

    private void Add(Column column, ColumnRole role)
    {
        bool isGeometry = role is ColumnRole.X or ColumnRole.Y or ColumnRole.Z;
        Columns.Add(column.Kind == ColumnKind.Text
            ? TextColumns.DescribeTyped(column.Name, _cells.Count, () => Texts(column), isCostly: false)
            : new(column.Name, column.Kind, _cells.Count) { Role = role, IsGeometry = isGeometry });
        _cells.Add(column);
    }

    private static IEnumerable<string> Texts(Column column) =>
        Enumerable.Range(0, Math.Min(100, column.Count)).Select(column.GetText).OfType<string>();

    /// <summary>The sites say where and when the points are. A column that holds the same numbers keeps its name and its place.</summary>
    private void AddPoints(Sites sites, Table table, string x, string y)
    {
        Column Time() => sites.TimeAxis.IsCalendar ? Column.OfTimes("time", sites.Time) : Column.OfNumbers("time", sites.Time);
        List<(Column Column, ColumnRole Role)> axes =
            [(Column.OfNumbers(x, sites.X), ColumnRole.X), (Column.OfNumbers(y, sites.Y), ColumnRole.Y)];
        axes.AddRange(sites.HasZ ? [(Column.OfNumbers("z", sites.Z), ColumnRole.Z)] : []);
        axes.AddRange(sites.HasTime ? [(Time(), ColumnRole.Time)] : []);
        foreach (Column own in table.Columns)
        {
            int axis = axes.FindIndex(one => (one.Column.Name == own.Name || one.Role is ColumnRole.Z or ColumnRole.Time)
                && own.Kind != ColumnKind.Text && Enumerable.Range(0, _count).All(row => own.GetNumber(row) == one.Column.GetNumber(row)));
            Add(own, axis < 0 ? ColumnRole.None : axes[axis].Role);
            axes.RemoveRange(Math.Max(0, axis), axis < 0 ? 0 : 1);
        }

        foreach ((Column column, ColumnRole role) in axes)
        {
            Add(table.Find(column.Name) is null ? column : column.Renamed($"geometry_{column.Name}"), role);
        }

        AddAll(Classes.Columns(sites).Where(covariate => Named(covariate.Name) is null));
    }
}
