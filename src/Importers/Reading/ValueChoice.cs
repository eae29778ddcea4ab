using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Finds the column to map.</summary>
internal static class ValueChoice
{
    /// <summary>The most variables that are tried one by one.</summary>
    private const int MostTrials = 100;

    /// <summary>The column that is named, a known product's main variable, a column "value", or the only one that can be a measurement.</summary>
    public static SourceColumn Choose(TableSource source, ReadOptions options)
    {
        source.FocusOn(null);
        if (Stated(source, options) is { } stated)
        {
            return stated;
        }

        List<SourceColumn> numeric = Candidates(source, options);
        List<SourceColumn> measured = numeric.FindAll(column => !IsBookkeeping(column));
        List<SourceColumn> candidates = measured.Count > 0 ? measured : numeric;
        SourceColumn value = candidates.Find(column => ColumnNames.Key(column.Name) == "value") ?? candidates.Count switch
        {
            1 => candidates[0],
            0 => throw new InputException($"{source.Name} has positions but holds no observations: none of its other columns is numeric."),
            _ => throw new InputException(
                $"{source.Name}: choose the column to use with `Value`. It could be {Words.List(candidates.ConvertAll(column => column.Name))}."),
        };
        if (measured.Count == 0)
        {
            source.Warn("value-doubtful", $"{Words.Quote(value.Name)} is the only numeric column and is taken as the value, though it looks like a label or a flag.");
        }
        else if (numeric.FindAll(column => column != value && !column.IsAncillary).ConvertAll(column => column.Name) is { Count: > 0 } left)
        {
            source.Note("value-guessed", $"{Words.Quote(value.Name)} is taken as the value, and not {Words.List(left, 6)}. Name another with `Value`.");
        }

        return value;
    }

    /// <summary>The column that the user or the product names.</summary>
    public static SourceColumn? Stated(TableSource source, ReadOptions options) =>
        options.Value is null ? Product.Recognise(source)?.FindValue() : source.Require(options.Value, nameof(ReadOptions.Value));

    /// <summary>The numeric columns, of every table in the file, that have a position and are not coordinates or the errors of another.</summary>
    public static List<SourceColumn> Candidates(TableSource source, ReadOptions options)
    {
        var found = new List<SourceColumn>();
        InputException? fault = null;
        int told = source.Notices.Count;
        void Try(SourceColumn? value, SourceColumn? anchor)
        {
            try
            {
                found.AddRange(CandidatesOf(source, new ReadPlan(source, options, value, anchor)).Where(column => value is null || column == value));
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
            foreach (SourceColumn column in source.Columns.FindAll(column => column is { Alias: not null, IsNumeric: true, Role: ColumnRole.None, Rank: > 0 }).Take(MostTrials))
            {
                Try(column, null);
            }
        }

        // What these trial plans had to say, the real one says again if it holds.
        source.Notices.RemoveRange(told, source.Notices.Count - told);
        source.FocusOn(null);
        if (found.Count == 0 && fault is not null)
        {
            throw fault;
        }

        // A column's namesakes in sibling groups are read with it.
        return [.. found.DistinctBy(column => $"{column.Depth} {column.ShortName}")];
    }

    /// <summary>Whether the metadata or the name says that a column numbers, labels, places or flags the rows.</summary>
    public static bool IsBookkeeping(SourceColumn column) =>
        column.IsAuxiliary || column.IsAncillary || ColumnNames.IsIdentifier(column.Name) || ColumnNames.IsFlag(column.Name)
        || ColumnNames.IsCoordinate(column.ShortName);

    private static List<SourceColumn> CandidatesOf(TableSource source, ReadPlan plan)
    {
        // That a file holds polygons matters more than which of its columns is meant, and shows in its first rows.
        _ = plan.Position.X.IsGeometry && source.Read([new(plan.Position.X, CellType.Coordinate)]).Any();
        List<SourceColumn> coordinates = plan.Coordinates;
        List<SourceColumn> numeric = source.Columns.FindAll(column =>
            column.IsNumeric && column.Role is ColumnRole.None or ColumnRole.Z && !coordinates.Contains(column) && !plan.Covariates.Contains(column)
            && source.IsInScope(column) && source.IsAlignedWith(column, [.. coordinates, .. plan.UnusedTimes])
            && source.IsAlignedWith(plan.Position.X, [column]) && source.IsAlignedWith(plan.Position.Y, [column]));
        if (numeric.Count is 1 or > 1000)
        {
            return numeric;
        }

        var product = Product.Recognise(source);
        HashSet<SourceColumn?> errors = [.. numeric.Select(column => Product.ErrorOf(source, column, product) ?? Product.PossibleErrorOf(source, column))];
        return numeric.FindAll(column => !errors.Contains(column));
    }
}
