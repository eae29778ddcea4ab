namespace Geostat.Geo;

/// <summary>Reads well-known text.</summary>
internal static class WktReader
{
    public static CrsDefinition Read(string wkt) => throw new InputException($"{Words.Quote(wkt)} is not a supported coordinate system.");
}
