namespace Geostat.Geo;

/// <summary>The systems known by EPSG code.</summary>
internal static class EpsgTable
{
    public static CrsDefinition Find(int code) => throw new InputException($"EPSG:{code} is not a supported coordinate system.");
}
