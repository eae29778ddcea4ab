using System.Globalization;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A column that gives each row's UTM zone or EPSG code. Rows of another system than the table's are brought into it.</summary>
internal sealed class RowSystems(SourceColumn column, CoordinateSystem crs, Dictionary<string, CoordinateSystem> others)
{
    /// <summary>A column only called "zone" may hold any kind of zone, so its numbers must be this near to that of the system.</summary>
    private const int MostZonesApart = 3;

    public Request Request { get; } = new(column, CellType.Text);

    public static bool NamesSystems(SourceColumn column) => column.Words
        is ["zone" or "utmzone" or "epsg" or "srid"] or ["utm" or "mga" or "grid", "zone"] or ["zone", "utm" or "number"]
            or ["epsg", "code"];

    /// <summary>Null if all rows are in the table's system.</summary>
    public static RowSystems? Find(TableSource source, Position position)
    {
        SourceColumn? column = source.Columns.Find(each => NamesSystems(each) && each.Alias is null && source.IsInScope(each));
        if (column is null || position.X.IsGeometry || position.SaysDegrees)
        {
            return null;
        }

        List<string> labels = [.. source.Texts(column).OfType<string>().Where(label => !NumberText.IsMissing(label))
            .Distinct().Take(1000).Order(StringComparer.Ordinal)];
        CoordinateSystem crs = position.Crs;
        bool isCode = column.Words[0] is "epsg" or "srid";
        bool isStated = isCode || string.Concat(column.Words).Contains("utm", StringComparison.Ordinal);
        int[] zones = [.. labels.Select(ZoneOf)];
        if (labels.Count == 0 || (!isCode && zones.Contains(0)))
        {
            return null;
        }

        if (crs.IsNone || (!isCode && ZoneOf(crs) == 0))
        {
            bool looksLikeUtm = isStated || (zones.Max() - zones.Min() <= MostZonesApart && zones.Min() > 1
                && source.FirstNumbers(position.X).All(east => east is > 1e5 and < 9e5)
                && source.FirstNumbers(position.Y).All(north => north > 9e5));
            Wording message =
                $"{source.Name}: {Words.Quote(column.Name)} gives the rows the systems or zones {Words.List(labels, 6)}, and their "
                + $"coordinates would be mixed. Name one of them with `Crs`, and the rows of the others are transformed to it.";
            if ((isCode ? labels.Count : zones.Distinct().Count()) > 1 && looksLikeUtm)
            {
                source.Warn("zones-mixed", isStated ? throw new InputException(message) : message);
            }

            return null;
        }

        if (!isStated && (zones.Any(zone => Math.Abs(zone - ZoneOf(crs)) > MostZonesApart) || !zones.Contains(ZoneOf(crs))))
        {
            return null;
        }

        Dictionary<string, CoordinateSystem> others = labels
            .Select(label => KeyValuePair.Create(label, isCode ? CoordinateSystem.Parse(label) : InZone(crs, label, labels)))
            .Where(system => system.Value != crs).ToDictionary();
        if (others.Count > 0)
        {
            source.Note("coordinates-converted",
                $"Rows whose {Words.Quote(column.Name)} is {Words.List(others.Keys, 6)} are transformed to {crs.Label}.");
        }

        return others.Count == 0 ? null : new(column, crs, others);
    }

    public void Apply(double[] x, double[] y, Cells labels, int count)
    {
        for (int row = 0; row < count; row++)
        {
            if (labels.Texts[row] is { } label && others.TryGetValue(label, out CoordinateSystem? own) && x[row] > -999)
            {
                own.Transform(x.AsSpan(row, 1), y.AsSpan(row, 1), crs);
            }
        }
    }

    /// <summary>The number in 14, 14N or 14 T; 0 for any other label.</summary>
    private static int ZoneOf(string label) =>
        double.TryParse(char.IsAsciiLetter(label[^1]) ? label[..^1] : label, CultureInfo.InvariantCulture, out double zone)
            && zone is >= 1 and <= 60 && double.IsInteger(zone) ? (int)zone : 0;

    private static int ZoneOf(CoordinateSystem crs) =>
        crs.Definition?.Projection is { Method: ProjectionMethod.TransverseMercator, Scale: 0.9996, FalseEasting: 500_000, Latitude: 0 } utm
            && (utm.Longitude + 183) / 6 is var zone && double.IsInteger(zone) ? (int)zone : 0;

    /// <summary>The bands C to M are in the south. S is a band in the north, and also means south, as it must beside N alone.</summary>
    private static CoordinateSystem InZone(CoordinateSystem crs, string label, List<string> labels)
    {
        ProjectionParameters utm = crs.Definition!.Projection!;
        double northing = char.ToUpperInvariant(label[^1]) switch
        {
            >= 'C' and <= 'M' => 1e7,
            'S' when labels.Exists(other => other[^1] is 'N' or 'n') => 1e7,
            >= 'N' and <= 'X' and not 'S' => 0,
            _ => utm.FalseNorthing,
        };
        return new(
            crs.Definition with { Epsg = null, Projection = utm with { Longitude = 6 * ZoneOf(label) - 183, FalseNorthing = northing } });
    }
}
