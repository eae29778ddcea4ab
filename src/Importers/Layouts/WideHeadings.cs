using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A column of a wide table: the quantity that it holds, which may have no name, and its station or time.</summary>
internal sealed record WideColumn(SourceColumn Column, string Quantity, string Label);

/// <summary>What the headings of a wide table stand for.</summary>
/// <param name="Name">The name of the column that will hold their labels.</param>
/// <param name="Kind">What that holds.</param>
/// <param name="Columns">The columns of readings.</param>
internal sealed partial record WideHeadings(string Name, ColumnKind Kind, List<WideColumn> Columns)
{
    /// <summary>Dates such as 2020-01-31, X2020.01.31 or rain_2016; or else the months, days or hours under a row's own date.</summary>
    public static WideHeadings OfTimes(List<SourceColumn> columns)
    {
        List<WideColumn> Labelled(Func<SourceColumn, WideColumn?> read) => [.. columns.Select(read).OfType<WideColumn>()];
        if (Labelled(AsDate) is { Count: > 1 } dates)
        {
            return new("time", ColumnKind.Time, dates);
        }

        if (Labelled(AsMonth) is { Count: > 1 } months)
        {
            return new("month", ColumnKind.WholeNumber, months);
        }

        bool Has(string part) => columns.Exists(column => TimeNames.PartOf(column.Name) == part);
        string? finer = Has("day") || columns.Exists(column => column.Kind == ColumnKind.Time) ? "hour"
            : Has("month") ? "day"
            : Has("year") ? "month" : null;
        List<WideColumn> numbered = finer is null ? [] : Labelled(AsNumbered);
        return new(
            finer ?? "", ColumnKind.WholeNumber, numbered.FindAll(one => numbered.Count(other => other.Quantity == one.Quantity) > 2));
    }

    /// <summary>The columns named after stations, by the column of the stations that names the most.</summary>
    public static WideHeadings? OfStations(List<SourceColumn> columns, StationTable stations) => stations.Keys.Select(key =>
    {
        // R puts an X before a name that starts with a digit, and a heading may end in its unit.
        StationIndex index = stations.IndexBy(key);
        WideColumn? Match(SourceColumn column) =>
            new[] { column.Heading, column.Heading.TrimStart('X'), column.Heading.Split('(', '[')[0].Trim() }
            .Where(name => index.Find(name) != StationIndex.Unknown).Select(name => new WideColumn(column, "", name)).FirstOrDefault();
        return new WideHeadings(key.Heading, ColumnKind.Text, [.. columns.Select(Match).OfType<WideColumn>()]);
    }).MaxBy(headings => headings.Columns.Count);

    private static WideColumn? AsDate(SourceColumn column)
    {
        if (DateText.Parse(Encoding.UTF8.GetBytes(column.Heading)).IsDate)
        {
            return new(column, "", column.Heading);
        }

        Match match = Dated().Match(column.Heading);
        string Part(string name) => match.Groups[name].Success ? match.Groups[name].Value : "1";
        string date = $"{Part("year")}-{Part("month")}-{Part("day")}";
        return match.Success && DateText.Parse(Encoding.UTF8.GetBytes(date)).IsDate ? new(column, QuantityIn(match), date) : null;
    }

    private static WideColumn? AsMonth(SourceColumn column) =>
        column.Words is [.. var rest, var last] && TimeNames.MonthOf(last) is > 0 and var month
            ? new(column, string.Join('_', rest), month.ToString(CultureInfo.InvariantCulture))
            : null;

    private static WideColumn? AsNumbered(SourceColumn column) =>
        Numbered().Match(column.Heading) is { Success: true } match ? new(column, QuantityIn(match), match.Groups["number"].Value) : null;

    /// <summary>R's X, or a letter or word for time, only makes a name of the number.</summary>
    private static string QuantityIn(Match match) =>
        $"{match.Groups["before"]}{match.Groups["after"]}".Trim(' ', '_', '.', '-') is var name
            && name.ToUpperInvariant() is not ("X" or "Y" or "M" or "D" or "H") && TimeNames.PartOf(name) is null
            ? name
            : "";

    [GeneratedRegex(
        @"^(?<before>(?:.*[^0-9])??)(?<year>(?:1[89]|2[01])[0-9]{2})"
        + "(?:[-_./M]?(?<month>[0-9]{2})(?:[-_./]?(?<day>[0-9]{2}))?)?(?<after>[^0-9]*)$")]
    private static partial Regex Dated();

    [GeneratedRegex("^(?<before>[^0-9]*)0?(?<number>[0-9]{1,2})(?::00|h)?$")]
    private static partial Regex Numbered();
}
