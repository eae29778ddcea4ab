namespace Geostat.Geo;

/// <summary>Operations on columns held as flat arrays.</summary>
internal static class Rows
{
    /// <summary>The values at the given rows. An absent (empty) column stays absent.</summary>
    public static T[] Gather<T>(ReadOnlySpan<T> values, ReadOnlySpan<int> rows)
    {
        if (values.IsEmpty)
        {
            return [];
        }

        var gathered = new T[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            gathered[i] = values[rows[i]];
        }

        return gathered;
    }

    /// <summary>The smallest and largest values, ignoring NaN; infinite and reversed if there are none.</summary>
    public static (double Min, double Max) Range(ReadOnlySpan<double> values)
    {
        (double min, double max) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double value in values)
        {
            min = value < min ? value : min;
            max = value > max ? value : max;
        }

        return (min, max);
    }

    /// <summary>Gives the column back if it has one finite number for each of <paramref name="count"/> points.</summary>
    public static ReadOnlyMemory<double> Checked(ReadOnlyMemory<double> column, int count, string name)
    {
        if (column.Length != count)
        {
            throw new InputException($"{name} has {Words.Count(column.Length)} numbers for {Words.Count(count)} points.");
        }

        ReadOnlySpan<double> values = column.Span;
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                throw new InputException($"{name} is {Words.Number(values[i])} at index {i}; it must be finite.");
            }
        }

        return column;
    }
}
