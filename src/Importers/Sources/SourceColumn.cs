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

/// <summary>A column that a file offers.</summary>
/// <param name="name">Its name.</param>
/// <param name="kind">What it holds.</param>
/// <param name="index">The source's own number for it.</param>
internal sealed class SourceColumn(string name, ColumnKind kind, int index)
{
    public string Name { get; set; } = name;

    /// <summary>For text files this is judged from the first rows, and widened if a later one does not fit.</summary>
    public ColumnKind Kind { get; set; } = kind;

    public int Index => index;

    public string? Unit { get; init; }

    /// <summary>Another name that finds it, such as its path through groups.</summary>
    public string? Alias { get; init; }

    public ColumnRole Role { get; init; }

    /// <summary>It is a coordinate of the file's geometry, not a column of its own.</summary>
    public bool IsGeometry { get; init; }

    /// <summary>It is stored in 32 bits, so a number to compare it with must be rounded likewise.</summary>
    public bool IsSingle { get; init; }

    /// <summary>Its cells are text that must be interpreted, as all cells of a text file are.</summary>
    public bool IsText { get; init; }

    /// <summary>It holds times of day with no date.</summary>
    public bool IsClock { get; init; }

    /// <summary>The column that the metadata names as its standard error.</summary>
    public string? ErrorColumn { get; init; }

    /// <summary>The decimal mark of its text, once known.</summary>
    public char? DecimalMark { get; set; }

    /// <summary>The order of day and month in its text, once known.</summary>
    public DateOrder? DateOrder { get; set; }

    public bool IsNumeric => Kind is ColumnKind.Number or ColumnKind.WholeNumber;
}
