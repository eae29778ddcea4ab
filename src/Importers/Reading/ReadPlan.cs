using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Which column of one table plays each part, and which conditions its rows must meet.</summary>
internal sealed class ReadPlan
{
    public ReadPlan(TableSource source, ReadOptions options, bool needsValue)
        : this(source, options, needsValue ? ValueChoice.Choose(source, options) : null, null)
    {
    }

    /// <summary>Plans the table that holds <paramref name="value"/>, or else the one whose x is <paramref name="anchor"/>.</summary>
    public ReadPlan(TableSource source, ReadOptions options, SourceColumn? value, SourceColumn? anchor)
    {
        source.FocusOn(value ?? anchor, isValue: value is not null);
        Value = value;
        Position = Position.Find(source, options);
        Z = Position.FindZ(source, options);
        Covariates = [.. options.Covariates.Select(name => source.Require(Classes.Unmarked(name), nameof(ReadOptions.Covariates)))];
        if (options.Covariates.Count > 1 && Covariates.GroupBy(column => column).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException($"`Covariates` names {Words.Quote(twice.Key.Name)} twice.");
        }

        // With no time asked for the model is spatial, and a range still selects by the file's own time.
        bool hasRange = options.From is not null || options.To is not null;
        KeepsTime = !ReadOptions.IsNone(options.Time);
        string? timeName = KeepsTime ? options.Time : null;
        Time = KeepsTime || hasRange ? TimeColumns.Find(source, timeName, options) : null;
        UnusedTimes = source.Columns.FindAll(
            column => !KeepsTime && (column.Kind == ColumnKind.Time || column.Role == ColumnRole.Time) && source.IsInScope(column));
        if (hasRange)
        {
            (From, To) = ParseRange(source, options);
        }

        Where = options.Where is null ? null : ConditionParser.Parse(options.Where, nameof(ReadOptions.Where), source);
        Kept = options.KeepAll
            ? source.Columns.FindAll(column => IsCarried(source, column))
            : [.. options.Keep.Select(name => source.Require(name, RelatedRows.SourceColumn(options).Contains(name) ? "Source" : "Keep"))];
        if (options.KeepsStationNames && source.Columns.Where(column => StationColumn.NamesThem(column.Name, column.Kind)
            && column != value && IsCarried(source, column)).MaxBy(column => StationColumn.Merit(column.Name, column.Kind)) is { } names)
        {
            Kept = [.. Kept.Union([names])];
        }

        if (value is not null)
        {
            var product = Product.Recognise(source);
            Size = (options.Exposure, options.Trials) switch
            {
                (null, null) => null,
                ({ } name, null) => source.Require(name, nameof(ReadOptions.Exposure)),
                (null, { } name) => source.Require(name, nameof(ReadOptions.Trials)),
                _ => throw new InputException($"`Exposure` and `Trials` cannot be used together."),
            };
            Error = ErrorColumn.Find(source, value, product, options);
            Quality = new(source, this, product, options);
            CheckValue(source, value, options.Encoding);
        }
    }

    public Position Position { get; }

    public SourceColumn? Z { get; }

    public TimeColumns? Time { get; }

    public bool KeepsTime { get; }

    /// <summary>The file's times if none are asked for: the rows may still run along them.</summary>
    public List<SourceColumn> UnusedTimes { get; }

    public double From { get; } = double.NegativeInfinity;

    public double To { get; } = double.PositiveInfinity;

    public SourceColumn? Value { get; }

    public ErrorColumn? Error { get; }

    /// <summary>The exposures or the trials.</summary>
    public SourceColumn? Size { get; }

    public SourceColumn[] Covariates { get; }

    public List<SourceColumn> Kept { get; }

    public Condition? Where { get; }

    public QualityFilter? Quality { get; }

    public List<SourceColumn> Coordinates
    {
        get
        {
            List<SourceColumn> columns = [Position.X, Position.Y, .. Array.ConvertAll(Time?.Requests ?? [], request => request.Column)];
            return Z is null ? columns : [.. columns, Z];
        }
    }

    /// <summary>The choices made, for the user to check.</summary>
    public Notice[] Describe()
    {
        string columns = $"Columns: x = {Position.X.Name}, y = {Position.Y.Name}"
            + (Z is null ? "" : $", z = {Z.Name}")
            + (Time is null || !KeepsTime ? "" : $", time = {Time.Description}")
            + (Value is null ? "" : $", value = {Value.Name}")
            + (Error is null ? "" : $", error = {Error.Column.Name}");
        string system = Position.Crs.IsNone ? "planar, in the file's own unit" : Position.Crs.Label;
        return [Notice.Note("columns", $"{columns}"), Notice.Note("coordinates", $"Coordinates: {system}")];
    }

    private bool IsCarried(TableSource source, SourceColumn column) =>
        !column.Kinship.IsForeign && source.IsAlignedWith(column, Coordinates)
            && (!column.IsGeometry || column.Role == ColumnRole.Z || Position.X.IsGeometry);

    private (double From, double To) ParseRange(TableSource source, ReadOptions options)
    {
        TimeAxis axis = Time?.Axis
            ?? throw new InputException($"`From` and `To` need a time column, and none was found in {source.Name}. Name it with `Time`.");
        double from = options.From is null ? double.NegativeInfinity : axis.ParseInstant(options.From, $"`From`");
        double to = options.To is null ? double.PositiveInfinity : axis.ParseInstant(options.To, $"`To`");
        return from < to
            ? (from, to)
            : throw new InputException(
                $"`From` {options.From} is not before `To` {options.To}. The range includes `From` and excludes `To`.");
    }

    private void CheckValue(TableSource source, SourceColumn value, string? encoding)
    {
        if (!source.IsAlignedWith(value, [.. Coordinates, .. UnusedTimes]))
        {
            List<SourceColumn> placed = [.. Coordinates, .. UnusedTimes];
            SourceColumn? levels = source.Columns.Find(other =>
                other is { IsNumeric: true, Rank: 1 } && other != value && source.IsInScope(other) && !source.IsAlignedWith(other, placed));
            string example = levels is null ? "" : $", such as {Words.Quote(levels.Name)},";
            throw new InputException(
                $"`Value`: {Words.Quote(value.Name)} in {source.Name} does not have one number for each position. If it has levels, "
                + $"name their variable{example} with `Z`, or take one, as in {Words.Quote(value.Name + "[0]")}.");
        }

        // Any other column with more cells than the value would repeat the observations.
        List<Request> conditions = [.. Where?.Requests ?? [], .. Quality?.Requests ?? []];
        List<SourceColumn?> others =
            [.. Coordinates, Error?.Column, Size, .. Covariates, .. Kept, .. conditions.ConvertAll(request => request.Column)];
        if (others.Find(other => other is not null && !source.IsAlignedWith(other, [value])) is { } wider)
        {
            throw new InputException(
                $"{source.Name}: {Words.Quote(wider.Name)} does not have one cell for each cell of {Words.Quote(value.Name)}.");
        }

        if (TextFile.IsGarbled(value.Name + value.Unit) && encoding is null)
        {
            throw new InputException($"{source.Name}: the heading of {Words.Quote(value.Name)} is not UTF-8. {TextFile.Remedy}.");
        }

        if (value == Error?.Column)
        {
            throw new InputException($"`Error` and `Value` are both {Words.Quote(value.Name)}.");
        }
    }
}
