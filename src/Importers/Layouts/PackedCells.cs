using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>Takes apart cells that hold several things: a geometry's coordinates, or a number and its quality code.</summary>
internal static class PackedCells
{
    public static TableSource Unpack(TableSource source, ReadOptions options) => SplitCodes(AddGeometry(source, options), options);

    private static TableSource AddGeometry(TableSource source, ReadOptions options)
    {
        bool HoldsShapes(SourceColumn column) => column.Kind == ColumnKind.Text
            && (column.Examples is not null || column.Words.Exists(word => word is "geometry" or "geom" or "wkt" or "location" or "point"))
            && Array.Find(source.FirstTexts(column), cell => !NumberText.IsMissing(cell)) is { } first && ShapeText.IsShape(first);
        if (source.Columns.Exists(column => column.IsGeometry || column.Alias is not null)
            || source.Columns.Find(HoldsShapes) is not { } shapes
            || ColumnNames.CoordinateFit([.. source.Columns.Select(column => column.Name)], options) > 0)
        {
            return source;
        }

        Request[] text = [new(shapes, CellType.Text)];
        Geometry? example = ShapeText.Read(Array.Find(source.FirstTexts(shapes), ShapeText.IsShape)!);
        var table = new DerivedSource(source, options)
        {
            Crs = example?.SRID > 0 && options.Crs is null ? CoordinateSystem.FromEpsg(example.SRID) : null,
            Shapes = source.Texts(shapes).Select(cell => cell is null ? null : ShapeText.Read(cell)),
        };
        table.Columns.Remove(shapes);
        table.AddGeometryColumns(shapes.Index, hasZ: double.IsFinite(example?.Coordinate?.Z ?? double.NaN));
        foreach (SourceColumn axis in table.Columns.FindAll(column => column.IsGeometry))
        {
            table.Derive(axis, shapes, _ => new(text, (inputs, cells, count) => FillCoordinates(table, inputs[0], cells, count)));
        }

        return table;
    }

    private static void FillCoordinates(TableSource table, Cells shapes, Cells cells, int count)
    {
        for (int row = 0; row < count; row++)
        {
            string text = shapes.Texts[row] ?? "";
            switch (NumberText.IsMissing(text) ? Point.Empty : ShapeText.Read(text))
            {
                case null: cells.Set(row, text); break;
                case { IsEmpty: true }: cells.SetNull(row); break;
                case { NumPoints: 1, Coordinate: var point }: cells.Set(row, point[cells.Column.Role - ColumnRole.X]); break;
                case var other: throw table.NotPoints(row + 1, other.GeometryType);
            }
        }
    }

    /// <summary>NOAA's hourly records write 7.0 degrees of quality 5 as "+0070,5". Nobody pads a decimal comma so.</summary>
    private static TableSource SplitCodes(TableSource source, ReadOptions options)
    {
        static bool IsCoded(string cell) => cell is ['+' or '-' or (>= '0' and <= '9'), _, _, _, .., ',', not ' ']
            && !cell.AsSpan(1, cell.Length - 3).ContainsAnyExceptInRange('0', '9');
        static bool IsPadded(string cell) => cell is ['0', ..] or ['+' or '-', '0', ..];
        List<SourceColumn> coded = source.Columns.FindAll(column => column.Examples is { } cells && column.Height > 0
            && Array.TrueForAll(cells, cell => cell.Length == 0 || (IsCoded(cell) && cell.Length == cells[column.Height - 1].Length)));
        if (options.DecimalMark == ',' || !coded.Exists(column => column.Examples!.Any(IsPadded))
            || !source.Columns.Exists(column => column.DecimalMark == '.'))
        {
            return source;
        }

        var table = new DerivedSource(source, options);
        foreach (SourceColumn column in coded)
        {
            (column.Kind, column.DecimalMark) = (ColumnKind.Number, '.');
            var code = new SourceColumn(column.Name + "_quality", ColumnKind.Text, column.Index) { IsText = true, DecimalMark = '.' };
            table.Derive(column, column, _ => Piece(column, 0));
            table.Derive(code, column, _ => Piece(column, 1));
        }

        string names = Words.List(coded.ConvertAll(column => column.Name));
        table.Note(
            "value-with-code", $"The cells of {names} are read as a whole number, a comma and a quality code. The number is not scaled.");
        return table;
    }

    private static Derivation Piece(SourceColumn column, int piece) => new([new(column, CellType.Text)], (inputs, cells, count) =>
    {
        for (int row = 0; row < count; row++)
        {
            cells.Set(row, inputs[0].Texts[row]?.Split(',').ElementAtOrDefault(piece));
        }
    });
}
