using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Which column of one file plays each part, and which conditions its rows must meet.</summary>
internal sealed class ReadPlan
{
    public ReadPlan(TableSource source, ReadOptions options, bool needsValue)
    {
        Position = Position.Find(source, options);
        Z = Position.FindZ(source, options);
        Covariates = [.. options.Covariates.Select(name => source.Require(name, "--covariates"))];
        if (options.Covariates.Count > 1 && Covariates.GroupBy(column => column).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException($"--covariates names {Words.Quote(twice.Key.Name)} twice.");
        }

        // --time none makes the model spatial, and --from and --to still select by the file's own time.
        bool hasRange = options.From is not null || options.To is not null;
        KeepsTime = !ReadOptions.IsNone(options.Time);
        Time = KeepsTime || hasRange ? TimeColumns.Find(source, KeepsTime ? options.Time : null, options) : null;
        if (hasRange)
        {
            (From, To) = ParseRange(source, options);
        }

        Where = options.Where is null ? null : ConditionParser.Parse(options.Where, "--where", source);
        if (needsValue)
        {
            Product = Product.Recognise(source);
            Value = options.Value is null ? Product?.Value ?? OnlyCandidate(source) : source.Require(options.Value, "--value");
            Error = ReadOptions.IsNone(options.Error) ? null : options.Error is null ? Product.ErrorOf(source, Value) : source.Require(options.Error, "--error");

            // A field that does not change, in a file of others that do, has no time.
            if (options.Time is null && !hasRange && Time is not null && !source.IsAlignedWith(Time.Requests[0].Column, [Value]))
            {
                Time = null;
            }

            QualityRule = ChooseQualityRule(options);
            Quality = QualityRule is null ? null : ConditionParser.Parse(QualityRule, "--quality", source);
        }

        Kept = options.KeepAll
            ? source.Columns.FindAll(column => source.IsAlignedWith(column, Coordinates) && (!column.IsGeometry || column.Role == ColumnRole.Z || Position.X.IsGeometry))
            : [.. options.Keep.Select(name => source.Require(name, "Column"))];
        if (Value is not null)
        {
            CheckValue(source, Value);
        }
    }

    public Position Position { get; }

    public SourceColumn? Z { get; }

    public TimeColumns? Time { get; }

    public bool KeepsTime { get; }

    public double From { get; } = double.NegativeInfinity;

    public double To { get; } = double.PositiveInfinity;

    public SourceColumn? Value { get; }

    public SourceColumn? Error { get; }

    public SourceColumn[] Covariates { get; }

    public List<SourceColumn> Kept { get; }

    public Product? Product { get; }

    public Condition? Where { get; }

    public Condition? Quality { get; }

    public string? QualityRule { get; }

    public List<SourceColumn> Coordinates
    {
        get
        {
            List<SourceColumn> columns = [Position.X, Position.Y, .. Array.ConvertAll(Time?.Requests ?? [], request => request.Column)];
            return Z is null ? columns : [.. columns, Z];
        }
    }

    /// <summary>The numeric columns that are not coordinates, or the errors of another.</summary>
    public List<SourceColumn> ValueCandidates(TableSource source)
    {
        List<SourceColumn> coordinates = Coordinates;
        List<SourceColumn> numeric = source.Columns.FindAll(column =>
            column.IsNumeric && column.Role is ColumnRole.None or ColumnRole.Z && !coordinates.Contains(column) && !Covariates.Contains(column) && source.IsAlignedWith(column, coordinates));
        HashSet<SourceColumn?> errors = numeric.Count > 1000 ? [] : [.. numeric.Select(column => Product.ErrorOf(source, column) ?? Product.PossibleErrorOf(source, column))];
        return numeric.FindAll(column => !errors.Contains(column));
    }

    /// <summary>The choices made, for the user to check.</summary>
    public List<string> Describe(TableSource source, ReadOptions options)
    {
        string columns = $"Columns: x = {Position.X.Name}, y = {Position.Y.Name}"
            + (Z is null ? "" : $", z = {Z.Name}")
            + (Time is null || !KeepsTime ? "" : $", time = {Time.Description}")
            + (Value is null ? "" : $", value = {Value.Name}")
            + (Error is null ? "" : $", error = {Error.Name}");
        List<string> notes = [columns, $"Coordinates: {(Position.Crs.IsNone ? "planar, in the file's own unit" : Position.Crs.Label)}"];
        if (QualityRule is not null && options.Quality is null)
        {
            notes.Add($"{Product!.Name}: keeping rows with {QualityRule}; --quality none keeps all.");
        }
        else if (Product is { QualityColumn: null } && options.Quality is null)
        {
            notes.Add($"{Product.Name}: the file has no quality flag, so no soundings are filtered out.");
        }

        if (Value is not null && Error is null && options.Error is null && Product.PossibleErrorOf(source, Value) is { } possible)
        {
            notes.Add($"If {possible.Name} is the standard error of {Value.Name}, add --error {possible.Name}.");
        }

        return notes;
    }

    private (double From, double To) ParseRange(TableSource source, ReadOptions options)
    {
        TimeAxis axis = Time?.Axis ?? throw new InputException($"--from and --to need a time column, and none was found in {source.Name}. Name it with --time.");
        double from = options.From is null ? double.NegativeInfinity : axis.ParseInstant(options.From, "--from");
        double to = options.To is null ? double.PositiveInfinity : axis.ParseInstant(options.To, "--to");
        return from < to ? (from, to) : throw new InputException($"--from {options.From} is not before --to {options.To}. The range includes --from and excludes --to.");
    }

    /// <summary>A --where on the quality column takes the place of the recommended filter, which would otherwise undo it.</summary>
    private string? ChooseQualityRule(ReadOptions options)
    {
        if (options.Quality is not null)
        {
            return ReadOptions.IsNone(options.Quality) ? null : options.Quality;
        }

        return Product?.QualityColumn is { } flag && Where?.Requests.Exists(request => request.Column == flag) != true ? $"{flag.Name} {Product.QualityRule}" : null;
    }

    private SourceColumn OnlyCandidate(TableSource source)
    {
        // That a file holds polygons matters more than which of its columns is meant, and shows in its first rows.
        _ = Position.X.IsGeometry && source.Read([new(Position.X, CellType.Coordinate)]).Any();
        List<SourceColumn> candidates = ValueCandidates(source);
        return candidates.Find(column => ColumnNames.Key(column.Name) == "value") ?? candidates.Count switch
        {
            1 => candidates[0],
            0 => throw new InputException($"{source.Name} has positions but holds no observations: none of its other columns is numeric."),
            _ => throw new InputException($"{source.Name}: choose the column to use with --value. It could be {Words.List(candidates.ConvertAll(column => column.Name))}."),
        };
    }

    private void CheckValue(TableSource source, SourceColumn value)
    {
        // With --time none, the rows may still run along the file's time.
        List<SourceColumn> coordinates = [.. Coordinates, .. source.Columns.FindAll(column => !KeepsTime && (column.Kind == ColumnKind.Time || column.Role == ColumnRole.Time))];
        if (!source.IsAlignedWith(value, coordinates))
        {
            throw new InputException($"--value: {Words.Quote(value.Name)} in {source.Name} does not have one number for each position. If it has levels, name their variable with --z.");
        }

        // Any other column with more cells than the value would repeat the observations.
        List<Request> conditions = [.. Where?.Requests ?? [], .. Quality?.Requests ?? []];
        List<SourceColumn?> others = [.. Coordinates, Error, .. Covariates, .. Kept, .. conditions.ConvertAll(request => request.Column)];
        if (others.Find(other => other is not null && !source.IsAlignedWith(other, [value])) is { } wider)
        {
            throw new InputException($"{source.Name}: {Words.Quote(wider.Name)} does not have one cell for each cell of {Words.Quote(value.Name)}.");
        }

        if (value == Error)
        {
            throw new InputException($"--error and --value are both {Words.Quote(value.Name)}.");
        }
    }
}
