using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Spells as WKT the systems that GeoTIFF keys and CF attributes define piece by piece, so that one reader judges them all.
/// </summary>
internal static class WktText
{
    public static string Geographic(double semiMajorAxis, double inverseFlattening, double primeMeridian, double[] shift) =>
        $"GEOGCS[\"custom\",DATUM[\"custom\",SPHEROID[\"custom\",{Words.Exact(semiMajorAxis)},{Words.Exact(inverseFlattening)}]"
        + (shift.Length == 0 ? "" : $",TOWGS84[{string.Join(',', shift.Select(Words.Exact))}]")
        + $"],PRIMEM[\"custom\",{Words.Exact(primeMeridian)}]]";

    public static string Projected(
        string geographic, string method, IEnumerable<(string Name, double Value)> parameters, double metresPerUnit)
    {
        string name = method.Replace('"', ' ');
        return $"PROJCS[\"{name}\",{geographic},PROJECTION[\"{name}\"],"
            + string.Concat(parameters.Select(parameter => $"PARAMETER[\"{parameter.Name}\",{Words.Exact(parameter.Value)}],"))
            + $"UNIT[\"unit\",{Words.Exact(metresPerUnit)}]]";
    }
}
