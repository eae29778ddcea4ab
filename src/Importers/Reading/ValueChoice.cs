using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Finds the column to map.</summary>
internal static class ValueChoice
{
    /// <summary>The most variables that are tried one by one.</summary>
    private const int MostTrials = 100;

    /// <summary>
    /// The column that is named, a known product's main variable, a column "value", or the only one that can be a measurement.
    /// </summary>
    public static SourceColumn Choose(TableSource source, ReadOptions options)
    {
        source.FocusOn(null);
        return Stated(source, options) ?? Guess(source, options);
    }

    /// <summary>The column that the user or the product names.</summary>
    public static SourceColumn? Stated(TableSource source, ReadOptions options) =>
        options.Value is null ? Product.Recognise(source)?.FindValue() : source.Require(options.Value, nameof(ReadOptions.Value));

    /// <summary>
    /// The numeric columns, of every table in the file, that have a position and are not coordinates or the errors of another.
    /// </summary>
    /// <remarks><paramref name="layered"/> are the measurements that have several cells at each position, such as levels.</remarks>
    public static List<SourceColumn> Candidates(TableSource source, ReadOptions options, out List<SourceColumn> layered)
    {
        (List<SourceColumn> found, List<SourceColumn> wider) = ([], []);
        InputException? fault = null;
        int told = source.Notices.Count;
        void Try(SourceColumn? value, SourceColumn? anchor)
        {
            try
            {
                var plan = new ReadPlan(source, options, value, anchor);
                foreach (SourceColumn column in Placed(source, plan).Where(column => value is null || column == value))
                {
                    (source.IsAlignedWith(column, [.. plan.Coordinates, .. plan.UnusedTimes]) ? found : wider).Add(column);
                }
            }
            catch (InputException failure)
            {
                fault ??= failure;
            }
        }

        Position.Anchors(source, options).ForEach(anchor => Try(null, anchor));

        // Coordinates or systems that the file as a whole leaves in doubt may be settled by each variable's own attributes.
        if (found.TrueForAll(IsBookkeeping) && fault is not null)
        {
            foreach (SourceColumn column in source.Columns.FindAll(column => column.NamesItsPlace).Take(MostTrials))
            {
                Try(column, null);
            }
        }

        // What these trial plans had to say, the real one says again if it holds.
        source.Notices.RemoveRange(told, source.Notices.Count - told);
        source.FocusOn(null);
        if (found.Count + wider.Count == 0 && fault is not null)
        {
            throw fault;
        }

        // A column's namesakes in sibling groups are read with it.
        static string Key(SourceColumn column) => $"{column.Depth} {column.ShortName}";
        layered = [.. wider.Where(column => !IsBookkeeping(column)).ExceptBy(found.Select(Key), Key)];
        return [.. found.DistinctBy(Key)];
    }

    /// <summary>Whether the metadata or the name says that a column numbers, labels, places or flags the rows.</summary>
    public static bool IsBookkeeping(SourceColumn column) =>
        column.IsAuxiliary || column.IsAncillary || ColumnNames.IsIdentifier(column.Name) || ColumnNames.IsFlag(column.Name)
        || ColumnNames.IsCoordinate(column.ShortName) || LimitColumns.IsLimit(column) || RowSystems.NamesSystems(column)
        || (column.Kind == ColumnKind.WholeNumber && (column.Name.EndsWith("_cd", StringComparison.Ordinal)
            || (TimeNames.PartOf(column.Name) is "year" or "month" && !TimeNames.IsDoubtful(column.Name))));

    /// <summary>Whether a column has the name that databases of samples give to the measurement.</summary>
    public static bool IsNamedValue(SourceColumn column) =>
        string.Concat(column.Words) is "value" or "result" or "resultvalue" or "resultmeasure" or "resultmeasurevalue" or "resultva";

    private static SourceColumn Guess(TableSource source, ReadOptions options)
    {
        List<SourceColumn> numeric = Candidates(source, options, out List<SourceColumn> layered);
        List<SourceColumn> measured = numeric.FindAll(column => !IsBookkeeping(column));
        List<SourceColumn> candidates = Array.Find([measured, layered], some => some.Count > 0) ?? numeric;
        SourceColumn value = candidates.Find(IsNamedValue) ?? candidates.Count switch
        {
            1 => candidates[0],
            0 => throw new InputException($"{source.Name} has positions but holds no observations: none of its other columns is numeric."),
            _ => throw new InputException(
                $"{source.Name}: choose the column to use with `Value`. "
                + $"It could be {Words.List(candidates.ConvertAll(column => column.Name))}."),
        };
        bool IsLeft(SourceColumn column) => column != value && column is { IsAncillary: false, IsOfStation: false, MayHoldWords: false };
        if (candidates == numeric)
        {
            source.Warn("value-doubtful",
                $"{Words.Quote(value.Name)} is the only numeric column and is taken as the value, though it looks like a label or a flag.");
        }
        else if (numeric.Concat(layered).Where(IsLeft).Select(column => column.Name).ToList() is { Count: > 0 } left)
        {
            source.Note("value-guessed",
                $"{Words.Quote(value.Name)} is taken as the value, and not {Words.List(left, 6)}. Name another with `Value`.");
        }

        return value;
    }

    private static List<SourceColumn> Placed(TableSource source, ReadPlan plan)
    {
        // That a file holds polygons matters more than which of its columns is meant, and shows in its first rows.
        _ = plan.Position.X.IsGeometry && source.Read([new(plan.Position.X, CellType.Coordinate)]).Any();
        List<SourceColumn> coordinates = plan.Coordinates;
        List<SourceColumn> numeric = source.Columns.FindAll(column =>
            column.IsNumeric && column.Role is ColumnRole.None or ColumnRole.Z && !coordinates.Contains(column)
                && !plan.Covariates.Contains(column) && source.IsInScope(column)
            && source.IsAlignedWith(plan.Position.X, [column]) && source.IsAlignedWith(plan.Position.Y, [column]));
        if (numeric.Count is 1 or > 1000)
        {
            return numeric;
        }

        var product = Product.Recognise(source);
        HashSet<SourceColumn?> errors =
            [.. numeric.Select(column => Product.ErrorOf(source, column, product) ?? Product.PossibleErrorOf(source, column))];
        return numeric.FindAll(column => !errors.Contains(column));
    }
}
