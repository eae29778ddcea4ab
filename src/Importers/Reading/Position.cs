using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The columns that place a table's rows, and their coordinate system.</summary>
internal sealed record Position(SourceColumn X, SourceColumn Y, CoordinateSystem Crs)
{
    /// <summary>The most tables of one file that are searched for a value.</summary>
    private const int MostAnchors = 64;

    /// <summary>Parts of the names of groups that hold the positions for the groups beside them.</summary>
    private static readonly string[] GeolocationGroups = ["geo", "nav", "loc", "coord", "pos", "grid", "sounding"];

    /// <summary>The columns are named or marked as longitude and latitude.</summary>
    public bool SaysDegrees => Is(X, ColumnRole.Longitude) && Is(Y, ColumnRole.Latitude);

    /// <summary>The position of the source's focus, or of the whole source if it has none.</summary>
    public static Position Find(TableSource source, ReadOptions options)
    {
        (SourceColumn x, SourceColumn y) = FindColumns(source, options);
        if (x == y)
        {
            throw new InputException($"{options.PositionSettings} name {Words.Quote(x.Name)} for both coordinates.");
        }

        if (Is(x, ColumnRole.Latitude) && Is(y, ColumnRole.Longitude) && options.Crs is null)
        {
            throw new InputException(
                $"{options.PositionSettings}: {Words.Quote(x.Name)} and {Words.Quote(y.Name)} look swapped, since the longitude comes first. "
                + $"If the names are what is wrong, add {options.CrsSetting} EPSG:4326.");
        }

        var position = new Position(x, y, CoordinateSystem.None);
        if (options.Crs is { IsNone: false } stated && x.IsGeometry && OwnCrs(source) is { } own && own != stated)
        {
            Wording remedy = options.NamesAreHints ? (Wording)$"Leave it out to use the file's own" : $"To transform them, use `ToCrs`";
            source.Warn("crs-overridden",
                $"The file states {own.Label}, but {options.CrsSetting} takes its coordinates as {stated.Label}. {remedy}.");
        }

        return position with { Crs = options.Crs ?? position.Infer(source, options) };
    }

    /// <summary>Null if there is no position, or it is in doubt.</summary>
    public static Position? TryFind(TableSource source, ReadOptions options)
    {
        try
        {
            return Find(source, options);
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>One column like an x from each table of the file, to focus on in turn; a single null if there is only one table.</summary>
    public static List<SourceColumn?> Anchors(TableSource source, ReadOptions options)
    {
        source.FocusOn(null);
        if (source.Columns.TrueForAll(column => column.Table == source.Columns[0].Table))
        {
            return [null];
        }

        IEnumerable<SourceColumn> likeX = Named(source, options, 0) is { } x
            ? source.Namesakes(x).Where(column => column == x || !options.X!.Contains('/'))
            : source.Columns.Where(column => Is(column, ColumnRole.Longitude) || Is(column, ColumnRole.X));
        return [.. likeX.DistinctBy(column => column.Table).Take(MostAnchors).DefaultIfEmpty()];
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
            $"{source.Name} has no column {Words.Quote(options.Z)}. Name its x, y and z with `AtColumns`. "
            + $"Its columns are {ListColumns(source)}.");
    }

    private static string ListColumns(TableSource source) => Words.List(source.Columns.ConvertAll(column => column.Name));

    private static (SourceColumn X, SourceColumn Y) FindColumns(TableSource source, ReadOptions options)
    {
        (SourceColumn? x, SourceColumn? y) = (Named(source, options, 0), Named(source, options, 1));
        if (x is null && y is null && Product.Recognise(source)?.Row.Position is var (east, north))
        {
            (x, y) = (source.Named(east), source.Named(north));
        }

        if (x is not null && y is not null)
        {
            return (x, y);
        }

        // A projection, or none, speaks of the planar columns of a file that has both kinds.
        bool planarFirst = options.Crs is { IsGeographic: false }
            || ((x ?? y) is { } given ? !Is(given, ColumnRole.Longitude) && !Is(given, ColumnRole.Latitude) : OwnsPlanarColumns(source));
        ColumnRole[] order = planarFirst ? [ColumnRole.X, ColumnRole.Longitude] : [ColumnRole.Longitude, ColumnRole.X];
        (SourceColumn X, SourceColumn Y) pair = Pair(source, order[0], x, y, options) ?? Pair(source, order[1], x, y, options)
            ?? throw NoPosition(source, options);
        if (x is null && source.FocusIsValue && (pair.X.Kinship.IsAside || source.Focus!.Index > pair.X.Index + 3))
        {
            WarnOfOtherTable(source, pair.X, source.Focus!);
        }

        return pair;
    }

    private static InputException NoPosition(TableSource source, ReadOptions options)
    {
        string cause = source.FocusIsValue
            && source.Columns.Find(column => Is(column, ColumnRole.Longitude) && !source.IsInScope(column)) is { } far
            ? $"{Words.Quote(far.Name)} does not run along {Words.Quote(source.Focus!.Name)}, and no other"
            : "no";
        Wording? stations = options is { NamesAreHints: false, Stations: null }
            ? (Wording)$"; if another file has, give it as `Stations`"
            : null;
        return new(
            $"{source.Name} holds no point observations that can be placed: "
            + $"{cause} columns are named like longitude and latitude, or x and y. "
            + $"If it has coordinates, name them with {options.PositionSettings}{stations}. Its columns are {ListColumns(source)}.");
    }

    /// <summary>Whether there is a geometry, or the focus has x and y beside it while the longitudes are another table's.</summary>
    private static bool OwnsPlanarColumns(TableSource source) =>
        source.Columns.Exists(column => column.IsGeometry)
        || (source.Focus is not null && Best(source, ColumnRole.Longitude, 1) is [{ Kinship: { IsAside: true, IsDeclared: false } }, ..]
            && Best(source, ColumnRole.X, ColumnNames.PlainFit) is [{ Kinship.Distance: 0 }, ..]);

    /// <summary>Equal length is all that ties a value to coordinates elsewhere in its file, so a doubtful tie is told.</summary>
    private static void WarnOfOtherTable(TableSource source, SourceColumn x, SourceColumn value)
    {
        if (x is { Alias: { } path, Kinship: { IsAside: true, IsDeclared: false } }
            && !Array.Exists(GeolocationGroups, word => x.Table.Contains(word, StringComparison.OrdinalIgnoreCase)))
        {
            source.Warn("position-doubtful", $"{Words.Quote(value.Name)} has no coordinates in its own group, and is placed by "
                + $"{Words.Quote(path)}. Name others with `X` and `Y`.");
        }

        bool IsBetween(SourceColumn column, ColumnRole role) => x.Index < column.Index && column.Index < value.Index && Is(column, role);
        if (x.Alias is null && Is(x, ColumnRole.Longitude)
            && source.Columns.Find(column => IsBetween(column, ColumnRole.Longitude)) is { } second
            && source.Columns.Exists(column => column.Index > second.Index - 2 && IsBetween(column, ColumnRole.Latitude)))
        {
            source.Warn(
                "position-doubtful",
                $"{Words.Quote(value.Name)} is placed by {Words.Quote(x.Name)}, but follows {Words.Quote(second.Name)}. "
                + $"If that starts a second table, name its coordinates with `X` and `Y`.");
        }
    }

    /// <summary>Null also where the file's system cannot be used.</summary>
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
            return source.Require(options.TargetColumns[axis], "AtColumns");
        }

        if (new[] { options.X, options.Y, options.Z }[axis] is not { } name)
        {
            return null;
        }

        return options.NamesAreHints ? source.Find(name) : source.Require(name, "XYZ"[axis..(axis + 1)]);
    }

    private static bool Is(SourceColumn column, ColumnRole role) => column.Role == role || Fit(column, role) > 0;

    /// <summary>A name counts for nothing against what the metadata says: "lon" may be a rotated grid's, or metres.</summary>
    private static int Fit(SourceColumn column, ColumnRole role) =>
        column.Role is ColumnRole.X or ColumnRole.Y && column.Role != role && !column.IsGeometry
            ? 0
            : ColumnNames.Fit(column.ShortName, role);

    private static (SourceColumn X, SourceColumn Y)? Pair(
        TableSource source, ColumnRole xRole, SourceColumn? x, SourceColumn? y, ReadOptions options)
    {
        (List<SourceColumn> Xs, List<SourceColumn> Ys) Both(int leastScore) =>
            (x is null ? Best(source, xRole, leastScore) : [x], y is null ? Best(source, xRole + 1, leastScore) : [y]);
        (List<SourceColumn> xs, List<SourceColumn> ys) = Both(1);

        // A lone "lon_offset" near the value is no partner for a "lat" farther off.
        if (xs.Count > 0 && ys.Count > 0 && xs[0].Table != ys[0].Table && Both(ColumnNames.PlainFit) is ([_, ..], [_, ..]) plain)
        {
            (xs, ys) = plain;
        }

        if (xs.Count == 0 || ys.Count == 0)
        {
            return null;
        }

        // R writes its row numbers in a column X, beside x and y.
        if (xs.Count == 2 && ys is [{ Name: "y" }] && xs.Exists(column => column.Name == "X"))
        {
            xs.RemoveAll(column => column.Name == "X");
        }

        return xs.Count == 1 && ys.Count == 1 ? (xs[0], ys[0]) : throw new InputException(
            $"{source.Name} has several columns that could be coordinates: {Words.List([.. xs.Concat(ys).Select(column => column.Name)])}. "
            + $"Choose with {options.PositionSettings}.");
    }

    /// <summary>The columns that fit a role best; several if they tie.</summary>
    private static List<SourceColumn> Best(TableSource source, ColumnRole role, int leastScore)
    {
        var best = new List<SourceColumn>();
        long bestRank = 0;
        foreach (SourceColumn column in source.Columns)
        {
            int fit = Fit(column, role);
            int score = fit == 1 && column.Kind == ColumnKind.Time ? 0 : fit;
            score += column.Role == role ? 3 : 0;
            score += column.Role == role && column.IsGeometry ? 3 : 0;
            if (score < leastScore || !source.IsInScope(column))
            {
                continue;
            }

            // In order of weight: the value's own word, being the place measured, nearness, resolving the value's cells, and the name.
            long rank = column.Kinship.IsDeclared ? 1 : 0;
            rank = 2 * rank + (ColumnNames.IsOfPlatform(column.Name) ? 0 : 1);
            rank = 10_000 * rank + 9_999 - (source.Focus is null ? column.Depth : column.Kinship.Distance);
            rank = 100 * rank + (source.FocusIsValue ? column.Rank : 0);
            rank = 100 * rank + score;
            if (rank > bestRank)
            {
                (best, bestRank) = ([], rank);
            }

            if (rank == bestRank)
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
        if (SaysDegrees && !X.IsGeometry)
        {
            // A projection that we lack does not matter where the longitudes and latitudes are given.
            return (isCovered ? OwnCrs(source) : null) switch
            {
                { IsGeographic: true } own => own,
                _ => options.AssumedCrs is { IsGeographic: true } assumed ? assumed : CoordinateSystem.Wgs84,
            };
        }

        bool inDegrees = X.IsGeometry && source.DefaultsToDegrees && options.AssumedCrs is not { IsNone: true };
        return (isCovered ? source.StatedCrs() : null) ?? (inDegrees ? CoordinateSystem.Wgs84 : options.AssumedCrs ?? CoordinateSystem.None);
    }
}
