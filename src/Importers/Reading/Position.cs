using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The columns that place a file's rows, and their coordinate system.</summary>
internal sealed record Position(SourceColumn X, SourceColumn Y, CoordinateSystem Crs)
{
    /// <summary>The columns are named or marked as longitude and latitude.</summary>
    public bool SaysDegrees => Is(X, ColumnRole.Longitude) && Is(Y, ColumnRole.Latitude);

    public static Position Find(TableSource source, ReadOptions options)
    {
        SourceColumn? x = Named(source, options, 0);
        SourceColumn? y = Named(source, options, 1);
        if (x is null || y is null)
        {
            // --crs with a projection, or none, speaks of the planar columns of a file that has both kinds.
            bool planarFirst = options.Crs is { IsGeographic: false } || (x ?? y) is { } given && !Is(given, ColumnRole.Longitude) && !Is(given, ColumnRole.Latitude)
                || (x is null && y is null && source.Columns.Exists(column => column.IsGeometry));
            ColumnRole[] order = planarFirst ? [ColumnRole.X, ColumnRole.Longitude] : [ColumnRole.Longitude, ColumnRole.X];
            (x, y) = Pair(source, order[0], x, y) ?? Pair(source, order[1], x, y) ?? throw new InputException(
                $"{source.Name} holds no point observations that can be placed: no columns are named like longitude and latitude, or x and y. "
                + $"If it has coordinates, name them with {options.PositionOption}. Its columns are {Words.List(source.Columns.ConvertAll(column => column.Name))}.");
        }

        if (x == y)
        {
            throw new InputException($"--x and --y are both {Words.Quote(x.Name)}.");
        }

        if (Is(x, ColumnRole.Latitude) && Is(y, ColumnRole.Longitude) && options.Crs is null)
        {
            throw new InputException(
                $"--x {Words.Quote(x.Name)} and --y {Words.Quote(y.Name)} look swapped: --x is the longitude. If the names are what is wrong, add --crs EPSG:4326.");
        }

        var position = new Position(x, y, CoordinateSystem.None);
        if (options.Crs is { IsNone: false } stated && x.IsGeometry && OwnCrs(source) is { } own && own != stated)
        {
            source.WarnOnce($"The file states {own.Label}, but --crs takes its coordinates as {stated.Label}. To transform them, use --to-crs.");
        }

        return position with { Crs = options.Crs ?? position.Infer(source, options) };
    }

    /// <summary>The column of heights, if the options ask for one. Targets may name theirs as they name x: ZC beside XC.</summary>
    public SourceColumn? FindZ(TableSource source, ReadOptions options)
    {
        SourceColumn? named = Named(source, options, 2);
        if (named is not null || options.Z is null)
        {
            return named;
        }

        string key = ColumnNames.Key(X.Name);
        string twin = key.Contains('x') ? key.Replace('x', 'z') : "z";
        return source.Columns.Find(column => ColumnNames.Key(column.Name) == twin) ?? throw new InputException(
            $"{source.Name} has no column {Words.Quote(options.Z)}. Name its x, y and z with --at-columns. Its columns are {Words.List(source.Columns.ConvertAll(column => column.Name))}.");
    }

    /// <summary>Null also where the file's system cannot be used, which is a reason to give another.</summary>
    private static CoordinateSystem? OwnCrs(TableSource source)
    {
        try
        {
            return source.StatedCrs();
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>The column that the options name for an axis: 0 for x, 1 for y and 2 for z.</summary>
    private static SourceColumn? Named(TableSource source, ReadOptions options, int axis)
    {
        if (axis < options.TargetColumns.Count)
        {
            return source.Require(options.TargetColumns[axis], "--at-columns");
        }

        if (new[] { options.X, options.Y, options.Z }[axis] is not { } name)
        {
            return null;
        }

        return options.NamesAreHints ? source.Find(name) : source.Require(name, $"--{"xyz"[axis]}");
    }

    private static bool Is(SourceColumn column, ColumnRole role) => column.Role == role || ColumnNames.Fit(column.Name, role) > 0;

    private static (SourceColumn X, SourceColumn Y)? Pair(TableSource source, ColumnRole xRole, SourceColumn? x, SourceColumn? y)
    {
        List<SourceColumn> xs = x is null ? Best(source, xRole) : [x];
        List<SourceColumn> ys = y is null ? Best(source, xRole + 1) : [y];
        if (xs.Count == 0 || ys.Count == 0)
        {
            return null;
        }

        // R writes its row numbers in a column X, beside x and y.
        if (xs.Count == 2 && ys is [{ Name: "y" }] && xs.Exists(column => column.Name == "X"))
        {
            xs.RemoveAll(column => column.Name == "X");
        }

        return xs.Count == 1 && ys.Count == 1
            ? (xs[0], ys[0])
            : throw new InputException(
                $"{source.Name} has several columns that could be coordinates: {Words.List([.. xs.Concat(ys).Select(column => column.Name)])}. Choose with --x and --y.");
    }

    private static List<SourceColumn> Best(TableSource source, ColumnRole role)
    {
        var best = new List<SourceColumn>();
        int bestScore = 1;
        foreach (SourceColumn column in source.Columns)
        {
            int fit = ColumnNames.Fit(column.Name, role);
            int score = (column.Role != role ? 0 : column.IsGeometry ? 6 : 3) + (fit == 1 && column.Kind == ColumnKind.Time ? 0 : fit);
            if (score > bestScore)
            {
                (best, bestScore) = ([], score);
            }

            if (score == bestScore)
            {
                best.Add(column);
            }
        }

        return best;
    }

    private CoordinateSystem Infer(TableSource source, ReadOptions options)
    {
        // A file's system is that of its geometry, if it has one, and says nothing of its other columns.
        bool isCovered = X.IsGeometry || !source.Columns.Exists(column => column.IsGeometry);
        CoordinateSystem? stated = isCovered ? source.StatedCrs() : null;
        if (SaysDegrees && !X.IsGeometry)
        {
            return stated is { IsGeographic: true } ? stated : options.AssumedCrs is { IsGeographic: true } assumed ? assumed : CoordinateSystem.Wgs84;
        }

        bool inDegrees = X.IsGeometry && source.DefaultsToDegrees && options.AssumedCrs is not { IsNone: true };
        return stated ?? (inDegrees ? CoordinateSystem.Wgs84 : options.AssumedCrs ?? CoordinateSystem.None);
    }
}
