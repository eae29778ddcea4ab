using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace Geostat.Importers;

/// <summary>
/// A geometry in a cell of text: well-known text, with or without PostGIS's "SRID=N;", or well-known binary in hexadecimal.
/// </summary>
internal static class ShapeText
{
    public static bool IsShape(string cell) => IsBinary(cell)
        || (cell is [.., ')'] && cell.IndexOf('(') is > 0 and var bracket
            && cell[(cell.LastIndexOf(';', bracket) + 1)..bracket].ToUpperInvariant().TrimEnd(' ', 'Z', 'M')
                is "POINT" or "MULTIPOINT" or "POLYGON" or "MULTIPOLYGON" or "LINESTRING" or "MULTILINESTRING");

    /// <summary>Null if the text is no geometry.</summary>
    public static Geometry? Read(string cell)
    {
        try
        {
            return IsBinary(cell) ? new WKBReader().Read(Convert.FromHexString(cell)) : new WKTReader().Read(cell);
        }
        catch (Exception fault) when (fault is ParseException or ArgumentException or FormatException or IOException)
        {
            return null;
        }
    }

    /// <summary>The shortest is a point's 21 bytes. It starts with its byte order, and then its type.</summary>
    private static bool IsBinary(string cell) => cell is { Length: >= 42 } and ['0', '1', '0', >= '1' and <= '6', '0', '0', '0', '0', ..]
        && cell.All(char.IsAsciiHexDigit);
}
