namespace Geostat.Importers;

/// <summary>A known product as one file has it.</summary>
internal sealed class Product(TableSource source, ProductRow row)
{
    public ProductRow Row => row;

    public static Product? Recognise(TableSource source) =>
        Products.Find(source.Columns.ConvertAll(column => column.Alias ?? column.Name)) is { } row ? new(source, row) : null;

    /// <summary>
    /// The column that holds the standard error of <paramref name="value"/>, by the file's metadata or the products' naming.
    /// </summary>
    public static SourceColumn? ErrorOf(TableSource source, SourceColumn value, Product? product) =>
        value.ErrorColumn
        ?? (product?.Row.FalseErrors.Contains(value.Name + "_uncertainty") == true ? null : source.Named(value.Name + "_uncertainty"))
        ?? source.Named(product?.Row.Error(value.Name))
        ?? (value.Name.Equals("value", StringComparison.OrdinalIgnoreCase) ? source.Named("error") : null);

    /// <summary>A column that may be the standard error, or may as well be the spread of what was averaged.</summary>
    public static SourceColumn? PossibleErrorOf(TableSource source, SourceColumn value)
    {
        foreach (string suffix in new[] { "_sd", "_se", "_error", "_err", "_sigma", "_std", "_precision" })
        {
            if (source.Named(value.Name + suffix) is { } column)
            {
                return column;
            }
        }

        return null;
    }

    /// <summary>
    /// The column that most users want. Deeper groups hold a retrieval's inputs, which may be another product's result, so an outer
    /// variable that has an error of its own comes before a deeper one with a known name.
    /// </summary>
    public SourceColumn? FindValue()
    {
        SourceColumn? known = row.Values.Select(source.Named).OfType<SourceColumn>().MinBy(column => column.Depth);
        if (row.Values.Length == 0 || known?.Depth == 0)
        {
            return known;
        }

        int outermost = source.Columns.Where(column => !column.IsAuxiliary).Select(column => column.Depth).DefaultIfEmpty().Min();
        if (known?.Depth <= outermost)
        {
            return known;
        }

        List<SourceColumn> retrieved = source.Columns.FindAll(column =>
            column.Depth == outermost && source.Named(row.Error(column.Name)) is { } error && error != column);
        return retrieved.Count switch
        {
            0 => known,
            1 => retrieved[0],
            _ => null,
        };
    }

    /// <summary>The quality indicator of a value, and the producer's recommended condition on it.</summary>
    public (SourceColumn Column, string Rule)? FindQuality(SourceColumn value)
    {
        // A second channel has its suffix on its flag too: quality_level_4um goes with sea_surface_temperature_4um.
        string suffix = Array.Find(row.Values, known => value.Name.StartsWith(known + "_", StringComparison.Ordinal)) is { } main
            ? value.Name[main.Length..]
            : "";
        string? exception = Array.Find(row.Exceptions, each => value.ShortName.StartsWith(each.Start, StringComparison.Ordinal)).Rule;
        foreach ((string pattern, string rule) in row.Quality)
        {
            string name = pattern.Replace("*", value.Name, StringComparison.Ordinal);
            if ((source.Named(name + suffix) ?? source.Named(name)) is { } column)
            {
                return (column, exception ?? rule);
            }
        }

        return null;
    }
}
