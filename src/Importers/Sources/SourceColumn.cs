using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>What a file's own metadata says that a column is.</summary>
internal enum ColumnRole
{
    None,
    X,
    Y,
    Z,
    Longitude,
    Latitude,
    Time,
}

/// <summary>How a column is related to the one in focus, in a file of several tables.</summary>
/// <param name="Up">The steps from the focus's group up to the one that holds both.</param>
/// <param name="Down">The steps from there down to the column's.</param>
/// <param name="IsDeclared">The focus names it as one of its coordinates.</param>
/// <param name="IsForeign">It belongs to another table, whose rows are not the focus's.</param>
internal readonly record struct Kinship(int Up, int Down, bool IsDeclared, bool IsForeign)
{
    /// <summary>The focus's own group and those inside it come first, and then those around it (CF section 2.7).</summary>
    public int Distance => 100 * Up + Down;

    public bool IsAside => Up > 0 && Down > 0;
}

/// <summary>A column that a file offers.</summary>
/// <param name="name">Its name.</param>
/// <param name="kind">What it holds.</param>
/// <param name="index">The source's own number for it.</param>
internal sealed class SourceColumn(string name, ColumnKind kind, int index)
{
    public string Name { get; set; } = name;

    /// <summary>The name as the file has it, which other columns may share.</summary>
    public string Heading { get; } = name;

    /// <summary>The words of the <see cref="Heading"/>.</summary>
    public List<string> Words => field ??= ColumnNames.WordsOf(Heading);

    /// <summary>The name of the quantity, where the metadata gives one to a column that is only called "value".</summary>
    public string? Title { get; set; }

    /// <summary>In a text table, its cells in the first rows, with "" for a blank. They line up with those of the other columns.</summary>
    public string[]? Examples { get; set; }

    /// <summary>How far down its <see cref="Examples"/> are filled.</summary>
    public int Height => Array.FindLastIndex(Examples ?? [], cell => cell.Length > 0) + 1;

    /// <summary>For text files this is judged from the first rows, and widened if a later one does not fit.</summary>
    public ColumnKind Kind { get; set; } = kind;

    public int Index => index;

    public string? Unit { get; set; }

    /// <summary>Another name that finds it, such as its path through groups.</summary>
    public string? Alias { get; set; }

    /// <summary>Its name without any path.</summary>
    public string ShortName => Alias?[Table.Length..] ?? Name;

    /// <summary>
    /// What sets its table apart from others in the file: its group's path with a last slash, or the number of its block of columns.
    /// </summary>
    public string Table { get; set; } = "";

    /// <summary>How many groups deep it lies.</summary>
    public int Depth => Table.AsSpan().Count('/');

    /// <summary>How many dimensions it varies along.</summary>
    public int Rank { get; set; } = 1;

    public Kinship Kinship { get; set; }

    public ColumnRole Role { get; init; }

    /// <summary>The metadata says that it is no measurement: it is an axis, a bound, an index or a flag.</summary>
    public bool IsAuxiliary { get; set; }

    /// <summary>The columns that the metadata links to it, such as its flags and errors.</summary>
    public SourceColumn[] Ancillaries { get; set; } = [];

    /// <summary>It is among the <see cref="Ancillaries"/> of another.</summary>
    public bool IsAncillary { get; set; }

    /// <summary>It comes from a table of stations, so it tells of a place and not of a reading.</summary>
    public bool IsOfStation { get; init; }

    /// <summary>Whether it grows downwards, where the metadata says so.</summary>
    public bool? IsDown { get; init; }

    /// <summary>Its metadata names its coordinates or its coordinate system.</summary>
    public bool NamesItsPlace { get; init; }

    /// <summary>The states of a flag.</summary>
    public FlagMeaning[] Meanings { get; init; } = [];

    /// <summary>The units of times that are no real dates.</summary>
    public ModelTime? ModelTime { get; init; }

    /// <summary>How many standard errors a column of errors holds.</summary>
    public double ErrorMultiplier { get; init; } = 1;

    /// <summary>It is a coordinate of the file's geometry, not a column of its own.</summary>
    public bool IsGeometry { get; init; }

    /// <summary>It is stored in 32 bits, so a number to compare it with must be rounded likewise.</summary>
    public bool IsSingle { get; init; }

    /// <summary>Its cells are text that must be interpreted, as all cells of a text file are.</summary>
    public bool IsText { get; init; }

    /// <summary>It holds times of day with no date.</summary>
    public bool IsClock { get; init; }

    /// <summary>The column that the metadata names as its standard error.</summary>
    public SourceColumn? ErrorColumn { get; set; }

    /// <summary>The decimal mark of its text, once known.</summary>
    public char? DecimalMark { get; set; }

    /// <summary>The order of day and month in its text, once known.</summary>
    public DateOrder? DateOrder { get; set; }

    public bool IsNumeric => Kind is ColumnKind.Number or ColumnKind.WholeNumber;

    /// <summary>It holds text, or its first rows are blank and so do not tell.</summary>
    public bool MayHoldWords => Kind == ColumnKind.Text || (Examples is not null && Height == 0);

    /// <summary>Whether the metadata or the name makes it a horizontal coordinate.</summary>
    public bool IsHorizontal => Array.Exists(
        [ColumnRole.X, ColumnRole.Y, ColumnRole.Longitude, ColumnRole.Latitude],
        role => Role == role || ColumnNames.Fit(Heading, role) > 0);
}
