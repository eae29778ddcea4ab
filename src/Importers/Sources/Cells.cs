using System.Globalization;
using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>One column of a batch. Whatever a source has, this turns into the type that was asked for.</summary>
internal sealed class Cells(Request request, int capacity, TableSource source)
{
    private readonly SourceColumn _column = request.Column;

    public CellType Type { get; } = request.Type;

    public SourceColumn Column => _column;

    /// <summary>Numbers and times, with NaN for a cell that is empty or unreadable.</summary>
    public double[] Numbers { get; } = request.Type is CellType.Text or CellType.WholeNumber ? [] : new double[capacity];

    public long?[] Integers { get; } = request.Type is CellType.WholeNumber ? new long?[capacity] : [];

    public string?[] Texts { get; } = request.Type is CellType.Text ? new string?[capacity] : [];

    /// <summary>The cells whose text is not of the type asked for, by row. Only a row that is used makes that a fault.</summary>
    public Dictionary<int, string>? Unreadable { get; set; }

    public bool IsUnreadable(int row) => Unreadable?.ContainsKey(row) == true;

    public void SetNull(int row)
    {
        switch (Type)
        {
            case CellType.Text: Texts[row] = null; break;
            case CellType.WholeNumber: Integers[row] = null; break;
            default: Numbers[row] = double.NaN; break;
        }
    }

    /// <summary>Takes a cell of a column of the same type.</summary>
    public void Copy(int row, Cells other, int otherRow)
    {
        switch (Type)
        {
            case CellType.Text: Texts[row] = other.Texts[otherRow]; break;
            case CellType.WholeNumber: Integers[row] = other.Integers[otherRow]; break;
            default: Numbers[row] = other.Numbers[otherRow]; break;
        }

        if (other.IsUnreadable(otherRow))
        {
            Reject(row, other.Unreadable![otherRow]);
        }
    }

    /// <summary>Sets a number, or a time in seconds.</summary>
    public void Set(int row, double value)
    {
        if (Type is not (CellType.Text or CellType.WholeNumber))
        {
            Numbers[row] = value;
        }
        else if (double.IsNaN(value))
        {
            SetNull(row);
        }
        else if (Type == CellType.Text)
        {
            Texts[row] = _column.Kind == ColumnKind.Time
                ? TimeAxis.Calendar.Format(value)
                : value.ToString("R", CultureInfo.InvariantCulture);
        }
        else if (double.IsInteger(value) && Math.Abs(value) < long.MaxValue)
        {
            Integers[row] = (long)value;
        }
        else
        {
            Reject(row, Words.Number(value));
        }
    }

    public void Set(int row, long value)
    {
        switch (Type)
        {
            case CellType.Text: Texts[row] = value.ToString(CultureInfo.InvariantCulture); break;
            case CellType.WholeNumber: Integers[row] = value; break;
            default: Numbers[row] = value; break;
        }
    }

    public void Set(int row, ulong value)
    {
        if (value <= long.MaxValue)
        {
            Set(row, (long)value);
        }
        else
        {
            Set(row, value.ToString(CultureInfo.InvariantCulture));
        }
    }

    public void Set(int row, string? text)
    {
        if (Type == CellType.Text)
        {
            Texts[row] = text;
        }
        else
        {
            Set(row, Encoding.UTF8.GetBytes(text ?? ""));
        }
    }

    /// <summary>Sets a cell from a library that boxes its values.</summary>
    public void SetBoxed(int row, object? value)
    {
        switch (value)
        {
            case null or DBNull: SetNull(row); break;
            case string text: Set(row, text); break;
            case bool or int or long: Set(row, Convert.ToInt64(value, CultureInfo.InvariantCulture)); break;
            case DateTime time: Set(row, DateText.Seconds(time)); break;
            case IConvertible number: Set(row, number.ToDouble(CultureInfo.InvariantCulture)); break;
            default: SetNull(row); break;
        }
    }

    /// <summary>Sets a cell from trimmed text.</summary>
    public void Set(int row, ReadOnlySpan<byte> text)
    {
        if (Type <= CellType.Coordinate && NumberText.TryParsePlain(text, _column.DecimalMark ?? '\0', out double number))
        {
            Numbers[row] = number;
        }
        else
        {
            Interpret(row, text);
        }
    }

    private void Interpret(int row, ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
        {
            SetNull(row);
            return;
        }

        if (Type == CellType.WholeNumber && NumberText.TryParseInteger(bytes, out long integer))
        {
            Integers[row] = integer;
            return;
        }

        double time = Type switch
        {
            CellType.Time => source.Dates.Parse(bytes, _column),
            CellType.Clock => DateText.ParseClock(bytes),
            _ => double.NaN,
        };
        if (!double.IsNaN(time))
        {
            Numbers[row] = time;
            return;
        }

        string text = source.Decode(bytes);
        if (Type == CellType.Text)
        {
            Texts[row] = text;
        }
        else if (NumberText.IsMissing(text) || source.Fill.IsDeclared(text))
        {
            SetNull(row);
        }
        else if (Type <= CellType.Coordinate && NumberText.Read(text, Type == CellType.Coordinate).Under(_column.DecimalMark) is { } number)
        {
            Numbers[row] = number;
        }
        else
        {
            Reject(row, text);
        }
    }

    private void Reject(int row, string text)
    {
        SetNull(row);
        (Unreadable ??= [])[row] = text;
    }
}
