using System.Globalization;
using System.Text;

namespace Geostat.Geo;

/// <summary>
/// The systems known by EPSG code, from the embedded epsg.tsv. Rows are searched for as text, so nothing is parsed ahead.
/// </summary>
/// <remarks>
/// Each row starts with its kind and a number.
/// shift: the seven terms of <see cref="DatumShift"/> with its area, accuracy and offshore mark.
/// datum: the geographic system's name, the datum's names, the ellipsoid's name, axis and inverse flattening,
/// the prime meridian, and shifts.
/// crs: its datum, name and shifts (empty for the datum's, - for none); if projected, the method, the unit, and
/// <see cref="ProjectionParameters"/> less trailing zeros.
/// same: the code of its horizontal part.
/// refused: its name and the reason.
/// </remarks>
internal static class EpsgTable
{
    private static readonly Lazy<byte[]> Text = new(Load);

    /// <summary>Every supported two-dimensional system.</summary>
    public static IEnumerable<int> Codes => RowsOf("crs").Select(row => Integer(row[1]));

    public static CrsDefinition Find(int code) => TryFind(code) ?? throw new InputException(
        Row("refused", code) is { } refused
            ? $"EPSG:{code} ({refused[2]}) is not supported: {refused[3]}. Reproject the data with another tool."
            : $"EPSG:{code} is not a known horizontal coordinate system. If it is new, withdrawn or a vendor's own, "
                + $"give its WKT or .prj file.");

    public static CrsDefinition? TryFind(int code) =>
        CrsDefinition.BuiltIn(code)
            ?? (Row("crs", code) is { } row ? ToCrs(row) : null)
            ?? (Row("same", code) is { } same ? TryFind(Integer(same[2])) : null);

    /// <summary>
    /// The registered datum with this code or one of these names, as EPSG, GDAL or ESRI spell them, if it has this ellipsoid and
    /// meridian.
    /// </summary>
    public static Datum? FindDatum(int? code, string name, string systemName, Ellipsoid ellipsoid, double primeMeridian)
    {
        string key = CrsDefinition.Key(name);
        string[] keys =
            [key, CrsDefinition.Key(name.StartsWith("D_", StringComparison.Ordinal) ? name[2..] : name), CrsDefinition.Key(systemName)];
        IEnumerable<Datum> named =
            RowsOf("datum").Where(row => row[3].Split('|').Any(alias => keys.Contains(CrsDefinition.Key(alias)))).Select(ToDatum);
        IEnumerable<Datum> candidates = code is not null && Row("datum", code.Value) is { } row ? named.Prepend(ToDatum(row)) : named;
        return (key is "wgs1984" or "dwgs1984" or "wgs84" ? [Datum.Wgs84] : candidates)
            .FirstOrDefault(datum => datum.Ellipsoid.Matches(ellipsoid) && Math.Abs(datum.PrimeMeridian - primeMeridian) < 1e-7);
    }

    /// <summary>
    /// The registered system that is the same as a definition, trying <paramref name="claimed"/> first; null if there is none.
    /// </summary>
    public static CrsDefinition? Identify(CrsDefinition definition, int? claimed)
    {
        if (claimed is not null && TryFind(claimed.Value) is { } stated && stated.Matches(definition))
        {
            return stated;
        }

        if (definition.Datum.Epsg is not { } datum)
        {
            return null;
        }

        string method = definition.Projection?.Method.ToString() ?? "";
        return RowsOf("crs").Where(row => Integer(row[2]) == datum && (row.ElementAtOrDefault(5) ?? "") == method)
            .Where(row => ToCrs(row, definition.Datum).Matches(definition))
            .Select(ToCrs)
            .FirstOrDefault();
    }

    private static CrsDefinition ToCrs(string[] row)
    {
        Datum datum = ToDatum(Row("datum", Integer(row[2]))!);
        return ToCrs(row, row[4].Length == 0 ? datum : datum with { Shifts = ToShifts(row[4], datum.Ellipsoid) });
    }

    private static CrsDefinition ToCrs(string[] row, Datum datum)
    {
        if (row.Length == 5)
        {
            return new(row[3], Integer(row[1]), datum, null);
        }

        double Parameter(int index) => 7 + index < row.Length ? Number(row[7 + index]) : 0;
        var projection = new ProjectionParameters(Enum.Parse<ProjectionMethod>(row[5]))
        {
            Longitude = Parameter(0),
            Latitude = Parameter(1),
            Scale = Parameter(2),
            FalseEasting = Parameter(3),
            FalseNorthing = Parameter(4),
            Parallel1 = Parameter(5),
            Parallel2 = Parameter(6),
            Azimuth = Parameter(7),
            GridAngle = Parameter(8),
        };
        return new(row[3], Integer(row[1]), datum, projection, Number(row[6]));
    }

    private static Datum ToDatum(string[] row)
    {
        var ellipsoid = new Ellipsoid(row[4], Number(row[5]), Number(row[6]));
        return row[1] == "4326"
            ? Datum.Wgs84
            : new(row[3].Split('|')[0], row[2], Integer(row[1]), ellipsoid, Number(row[7]), ToShifts(row[8], ellipsoid));
    }

    private static DatumShift[] ToShifts(string ids, Ellipsoid ellipsoid) => ids == "-" ? Datum.PresumedShifts(ellipsoid) : Array.ConvertAll(ids.Split(' '), id =>
    {
        double[] terms = Array.ConvertAll(Row("shift", Integer(id))![2..], Number);
        return DatumShift.FromTerms(terms) with
        {
            Area = new(terms[7], terms[8], terms[9], terms[10]),
            Accuracy = terms[11],
            IsOffshore = terms[12] != 0,
        };
    });

    private static string[]? Row(string kind, int number)
    {
        int start = Text.Value.AsSpan().IndexOf(Encoding.UTF8.GetBytes($"\n{kind}\t{number}\t"));
        ReadOnlySpan<byte> rest = Text.Value.AsSpan(start + 1);
        return start < 0 ? null : Encoding.UTF8.GetString(rest[..rest.IndexOf((byte)'\n')]).Split('\t');
    }

    private static IEnumerable<string[]> RowsOf(string kind) =>
        Encoding.UTF8.GetString(Text.Value).Split('\n').Where(line => line.StartsWith(kind, StringComparison.Ordinal))
            .Select(line => line.Split('\t'));

    private static byte[] Load()
    {
        using Stream stream = typeof(EpsgTable).Assembly.GetManifestResourceStream("epsg.tsv")!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static int Integer(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
