namespace Geostat.Mapping;

/// <summary>Settings that give a number for each site: one number for all, a column of the sites' file, or a GeoTIFF.</summary>
internal static class SiteValues
{
    /// <summary>Empty if the setting is not given.</summary>
    public static double[] Read(string? text, Wording name, PointTable? points, bool zeroAllowed) =>
        points is null ? [] : Read(text, name, points.Sites, points.Table, zeroAllowed);

    /// <summary>One number for each site, or for each row of the table if the text names one of its columns.</summary>
    public static double[] Read(string? text, Wording name, Sites sites, Table table, bool zeroAllowed)
    {
        if (text is null)
        {
            return [];
        }

        Column? column = table.Find(text);
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        string[] names = [.. table.Columns.Select(other => other.Name)];
        double[] values = column switch
        {
            not null => [.. Enumerable.Range(0, column.Count).Select(column.GetNumber)],
            _ when isNumber => Arrays.Filled(sites.Count, number),
            _ when CovariateRasters.IsRaster(text) => CovariateRasters.Sample(sites, text),
            _ => throw new InputException(
                $"{name} {Words.Quote(text)} is no number, GeoTIFF or column. "
                + $"The columns are {Words.List(names)}.{FrontEnd.Suggest(text, names)}"),
        };
        int bad = Array.FindIndex(values, value => !double.IsFinite(value) || value < 0 || (value == 0 && !zeroAllowed));
        if (bad < 0)
        {
            return values;
        }

        if (column is { Kind: ColumnKind.Text })
        {
            bad = Enumerable.Range(0, column.Count).FirstOrDefault(
                row => !double.TryParse(column.GetText(row), CultureInfo.InvariantCulture, out _));
        }

        string value = double.IsNaN(values[bad]) ? "missing" : Words.Number(values[bad]);
        string found = column switch
        {
            not null => $"{(column.GetText(bad) is { } cell ? Words.Quote(cell) : "empty")} in data row {bad + 1}",
            _ when isNumber => value,
            _ => $"{value} at ({Words.Number(sites.X.Span[bad])}, {Words.Number(sites.Y.Span[bad])})",
        };
        throw new InputException($"{name} {Words.Quote(text)} is {found}; it must be a number {(zeroAllowed ? "from 0 up" : "above 0")}.");
    }
}
