using System.Globalization;

namespace Geostat.Geo;

/// <summary>What a column holds.</summary>
public enum ColumnKind
{
    /// <summary>Floating-point numbers.</summary>
    Number,

    /// <summary>64-bit integers, such as counts and identifiers.</summary>
    WholeNumber,

    /// <summary>Text.</summary>
    Text,

    /// <summary>Calendar times, as seconds since 1970 UTC.</summary>
    Time,
}

/// <summary>A named column of one kind, in which any cell may be null.</summary>
public sealed class Column
{
    private readonly ReadOnlyMemory<double> _numbers;
    private readonly ReadOnlyMemory<long?> _integers;
    private readonly ReadOnlyMemory<string?> _texts;

    private Column(
        string name,
        ColumnKind kind,
        ReadOnlyMemory<double> numbers = default,
        ReadOnlyMemory<long?> integers = default,
        ReadOnlyMemory<string?> texts = default)
    {
        ArgumentNullException.ThrowIfNull(name);
        (Name, Kind) = (name, kind);
        _numbers = numbers;
        _integers = integers;
        _texts = texts;
    }

    /// <summary>The column's name.</summary>
    public string Name { get; }

    /// <summary>What it holds.</summary>
    public ColumnKind Kind { get; }

    /// <summary>The number of cells.</summary>
    public int Count => _numbers.Length + _integers.Length + _texts.Length;

    /// <summary>A column of numbers, with NaN for null.</summary>
    public static Column OfNumbers(string name, ReadOnlyMemory<double> values) => new(name, ColumnKind.Number, values);

    /// <summary>A column of integers.</summary>
    public static Column OfIntegers(string name, ReadOnlyMemory<long?> values) => new(name, ColumnKind.WholeNumber, integers: values);

    /// <summary>A column of text.</summary>
    public static Column OfText(string name, ReadOnlyMemory<string?> values) => new(name, ColumnKind.Text, texts: values);

    /// <summary>A column of times in seconds since 1970 UTC, with NaN for null.</summary>
    public static Column OfTimes(string name, ReadOnlyMemory<double> seconds) => new(name, ColumnKind.Time, seconds);

    /// <summary>Whether a cell is empty.</summary>
    public bool IsNull(int row) => Kind == ColumnKind.Text ? _texts.Span[row] is null : double.IsNaN(GetNumber(row));

    /// <summary>A number, integer or time as a double; NaN for null and for text.</summary>
    public double GetNumber(int row) => Kind switch
    {
        ColumnKind.WholeNumber => _integers.Span[row] ?? double.NaN,
        ColumnKind.Text => double.NaN,
        _ => _numbers.Span[row],
    };

    /// <summary>A cell of an integer column, with all its digits; null for null and for other kinds.</summary>
    public long? GetInteger(int row) => Kind == ColumnKind.WholeNumber ? _integers.Span[row] : null;

    /// <summary>A cell of any kind as text: numbers in their shortest exact form, times in ISO 8601; null for null.</summary>
    public string? GetText(int row) => IsNull(row) ? null : Kind switch
    {
        ColumnKind.WholeNumber => _integers.Span[row]!.Value.ToString(CultureInfo.InvariantCulture),
        ColumnKind.Text => _texts.Span[row],
        ColumnKind.Time => TimeAxis.Calendar.Format(_numbers.Span[row]),
        _ => _numbers.Span[row].ToString("R", CultureInfo.InvariantCulture),
    };

    /// <summary>The cells at the given rows, in that order.</summary>
    public Column Subset(ReadOnlySpan<int> rows) =>
        new(Name, Kind, Rows.Gather(_numbers.Span, rows), Rows.Gather(_integers.Span, rows), Rows.Gather(_texts.Span, rows));

    internal Column Renamed(string name) => new(name, Kind, _numbers, _integers, _texts);
}
