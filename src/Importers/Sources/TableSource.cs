using System.Text;
using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>An open file of any format, seen as columns that are read in batches of rows.</summary>
internal abstract class TableSource : IDisposable
{
    protected TableSource(string name, string format, ReadOptions options)
    {
        (Name, Place, Format) = (name, name, format);
        Fill = new(options.NoData);
        Dates = new(this, options.DateOrder);
    }

    public string Name { get; }

    /// <summary>What messages call the table being read: the file, and its group if several are joined.</summary>
    public string Place { get; set; }

    public string Format { get; protected init; }

    public List<SourceColumn> Columns { get; } = [];

    public List<Notice> Notices { get; protected init; } = [];

    /// <summary>The column whose table is being read, in a file that may hold several. See <see cref="FocusOn"/>.</summary>
    public SourceColumn? Focus { get; private set; }

    public bool FocusIsValue { get; private set; }

    public FillValues Fill { get; }

    public DateColumns Dates { get; }

    /// <summary>About how many rows there are, for sizing buffers.</summary>
    public long? EstimatedRows { get; protected set; }

    /// <summary>The format's standard says that geometry with no stated system is in longitude and latitude.</summary>
    public bool DefaultsToDegrees { get; protected init; }

    /// <summary>The system that the file states. It is worked out on request, so that Crs can stand in for one that is refused.</summary>
    public CoordinateSystem? StatedCrs()
    {
        try
        {
            return ReadCrs();
        }
        catch (InputException fault)
        {
            throw new InputException($"{Name}: {fault}", fault);
        }
    }

    /// <summary>All rows from the start. It may be called again, even during a reading.</summary>
    public abstract IEnumerable<Batch> Read(IReadOnlyList<Request> requests);

    /// <summary>A column's first cells as text, with "" for a blank.</summary>
    public string[] FirstTexts(SourceColumn column) => column.Examples ?? [.. Texts(column, batches: 1).Select(text => text ?? "")];

    /// <summary>A column's cells as text, in all batches or in the first few.</summary>
    public IEnumerable<string?> Texts(SourceColumn column, int batches = int.MaxValue) =>
        Read([new(column, CellType.Text)]).Take(batches).SelectMany(batch => batch.Cells[0].Texts.Take(batch.Count));

    /// <summary>The cells of the first batch of rows that has any, without blanks and codes for no data.</summary>
    public double[] FirstNumbers(SourceColumn column, CellType type = CellType.Number) => Read([new(column, type)])
        .Select(batch => Array.FindAll(batch.Cells[0].Numbers[..batch.Count], number => double.IsFinite(number) && !Fill.IsCode(number)))
        .FirstOrDefault(numbers => numbers.Length > 0) ?? [];

    /// <summary>Each row's geometry; nothing for a format that has none.</summary>
    public virtual IEnumerable<Geometry?> ReadShapes() => [];

    /// <summary>Whether <paramref name="column"/> has one cell for each place that <paramref name="others"/> give.</summary>
    public virtual bool IsAlignedWith(SourceColumn column, IReadOnlyList<SourceColumn> others) => true;

    /// <summary>
    /// Sees the file from one column, usually the value. A file may hold several tables, as groups or side by side, and each may have
    /// its own "lon". Afterwards the plain names mean the columns nearest to this one, and each column knows its <see cref="Kinship"/>.
    /// </summary>
    public virtual void FocusOn(SourceColumn? column, bool isValue = false) => (Focus, FocusIsValue) = (column, isValue);

    /// <summary>The column and those of its name in sibling groups.</summary>
    public virtual List<SourceColumn> Namesakes(SourceColumn column) => [column];

    /// <summary>Whether the column can describe the rows of the <see cref="Focus"/>, and so may be taken unasked.</summary>
    public bool IsInScope(SourceColumn column) => !column.Kinship.IsForeign && (!FocusIsValue || IsAlignedWith(column, [Focus!]));

    /// <summary>The column in scope that has exactly this name, in any letter case.</summary>
    public SourceColumn? Named(string? name) =>
        Columns.Find(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase) && IsInScope(column));

    /// <summary>The column with this name, or else with this name in another case or spacing.</summary>
    public virtual SourceColumn? Find(string name)
    {
        if ((Columns.Find(column => column.Name == name)
            ?? Columns.Find(column => (column.Alias ?? column.Title) == name.TrimStart('/'))) is { } exact)
        {
            return exact;
        }

        string wanted = ColumnNames.Loosen(name.TrimStart('/'));
        List<SourceColumn> matches =
            Columns.FindAll(column => ColumnNames.Loosen(name.Contains('/') ? column.Alias ?? column.Name : column.Name) == wanted);
        return matches.Count <= 1
            ? matches.FirstOrDefault()
            : throw new InputException(
                $"{Name}: {Words.Quote(name)} could be any of the columns {Words.List(matches.ConvertAll(column => column.Name))}.");
    }

    public SourceColumn Require(string name, string setting)
    {
        if (Find(name) is { } column)
        {
            return column;
        }

        List<string> names = Columns.ConvertAll(other => other.Name);
        string hint = Words.Nearest(name, names) is { } nearest ? $" Did you mean {Words.Quote(nearest)}?" : "";
        Wording? garbled = names.Exists(TextFile.IsGarbled) ? (Wording)$" It is not UTF-8. {TextFile.Remedy}." : null;
        throw new InputException(
            $"{Wording.Setting(setting)}: {Name} has no column {Words.Quote(name)}.{hint} Its columns are {Words.List(names)}.{garbled}");
    }

    /// <summary>Text from UTF-8, with a warning if it is none.</summary>
    public string Decode(ReadOnlySpan<byte> bytes)
    {
        string text = Encoding.UTF8.GetString(bytes);
        if (TextFile.IsGarbled(text))
        {
            Warn("text-not-unicode", $"Some text is not UTF-8, and its letters cannot be read. {TextFile.Remedy}.");
        }

        return text;
    }

    public void Warn(string code, Wording message, params (string Name, double Value)[] values) =>
        Tell(Notice.Warning(code, message, values));

    public void Note(string code, Wording message, params (string Name, double Value)[] values) => Tell(Notice.Note(code, message, values));

    public void Tell(Notice notice)
    {
        if (!Notices.Contains(notice))
        {
            Notices.Add(notice);
        }
    }

    public virtual void Dispose()
    {
    }

    protected virtual CoordinateSystem? ReadCrs() => null;

    /// <summary>Gives the columns the units and titles that a file's metadata has under "NAME:units" and "NAME:long_name".</summary>
    protected void Label(Func<string, string?> metadata)
    {
        foreach (SourceColumn column in Columns)
        {
            column.Unit = metadata($"{column.Name}:units") ?? column.Unit;
            column.Title = column.Name == "value" ? metadata("value:long_name") : null;
        }
    }

    /// <summary>Offers a point geometry's coordinates as the columns x, y and z, or geometry_x and so on if those are taken.</summary>
    public void AddGeometryColumns(int index, bool hasZ)
    {
        string prefix = Columns.Exists(column => column.Name.ToUpperInvariant() is "X" or "Y" or "Z") ? "geometry_" : "";
        Columns.Add(new(prefix + "x", ColumnKind.Number, index) { Role = ColumnRole.X, IsGeometry = true });
        Columns.Add(new(prefix + "y", ColumnKind.Number, index) { Role = ColumnRole.Y, IsGeometry = true });
        if (hasZ)
        {
            Columns.Add(new(prefix + "z", ColumnKind.Number, index) { Role = ColumnRole.Z, IsGeometry = true });
        }
    }

    /// <summary>
    /// Fills batches from a format that comes record by record. <paramref name="set"/> takes the cells, the row in the batch, the record
    /// and its number.
    /// </summary>
    protected IEnumerable<Batch> InBatches<T>(IReadOnlyList<Request> requests, IEnumerable<T> records, Action<Cells, int, T, long> set)
    {
        var batch = new Batch(requests, this, EstimatedRows);
        long number = 0;
        foreach (T record in records)
        {
            int row = batch.Count++;
            batch.RowNumbers[row] = ++number;
            foreach (Cells cells in batch.Cells)
            {
                set(cells, row, record, number);
            }

            if (batch.Count == batch.Capacity)
            {
                yield return batch;
                batch.Reset();
            }
        }

        yield return batch;
    }

    public InputException NotPoints(long row, string shape) =>
        new($"{Name} holds no point observations: row {row} is a {shape}. Polygons can be used with `Mask` or `Regions`, "
            + $"or as observations in a file of their own.");
}
