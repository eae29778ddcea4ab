using System.CommandLine;
using System.Globalization;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli;

/// <summary>Options that give a number for each site: one number for all, a column of the sites' file, or a GeoTIFF.</summary>
internal static class SiteValues
{
    /// <summary>Empty if the option is absent.</summary>
    public static double[] Read(CommandContext context, Option<string> option, PointTable? points, bool zeroAllowed) =>
        points is null ? [] : Read(context, option, points.Sites, points.Table, zeroAllowed);

    /// <summary>The table has a row for each site, unless the option names one of its columns: then the result has one number for each row.</summary>
    public static double[] Read(CommandContext context, Option<string> option, Sites sites, Table table, bool zeroAllowed)
    {
        if (context.Text(option) is not { } text)
        {
            return [];
        }

        Column? column = table.Find(text);
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        string[] names = [.. table.Columns.Select(other => other.Name)];
        double[] values = column is not null ? [.. Enumerable.Range(0, column.Count).Select(column.GetNumber)]
            : isNumber ? [.. Enumerable.Repeat(number, sites.Count)]
            : CovariateRasters.IsRaster(text) ? CovariateRasters.Sample(sites, text)
            : throw new InputException($"{option.Name} {Words.Quote(text)} is no number, GeoTIFF or column. The columns are {Words.List(names)}.{Spelling.Suggest(text, names)}");

        int bad = Array.FindIndex(values, value => !double.IsFinite(value) || value < 0 || (value == 0 && !zeroAllowed));
        if (bad < 0)
        {
            return values;
        }

        if (column is { Kind: ColumnKind.Text })
        {
            bad = Math.Max(0, Enumerable.Range(0, column.Count).FirstOrDefault(row => !double.TryParse(column.GetText(row), CultureInfo.InvariantCulture, out _)));
        }

        string found = column is not null ? (column.GetText(bad) is { } cell ? Words.Quote(cell) : "empty") : double.IsNaN(values[bad]) ? "missing" : Words.Number(values[bad]);
        string where = column is not null ? $" in data row {bad + 1}" : isNumber ? "" : $" at ({Words.Number(sites.X.Span[bad])}, {Words.Number(sites.Y.Span[bad])})";
        throw new InputException($"{option.Name} {Words.Quote(text)} is {found}{where}; it must be a number {(zeroAllowed ? "from 0 up" : "above 0")}.");
    }
}
