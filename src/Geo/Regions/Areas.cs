using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.OverlayNG;

namespace Geostat.Geo;

/// <summary>Areas in the square of a system's unit, or in square metres on the WGS 84 ellipsoid for longitude and latitude.</summary>
internal static class Areas
{
    private const double SemiMajorAxis = 6_378_137, Eccentricity = 0.081819190842622;

    /// <summary>The area of a region, with the parts that overlap counted once.</summary>
    public static double Of(Region region)
    {
        Geometry whole = region.Geometry.IsValid
            ? region.Geometry
            : OverlayNGRobust.Union([.. region.Geometry.Geometries.Select(polygon => GeometryFixer.Fix(polygon))]);
        return !region.Crs.IsGeographic
            ? whole.Area
            : PolygonExtracter.GetPolygons(whole).Cast<Polygon>().Sum(polygon => OnGlobe(polygon.Shell) - polygon.Holes.Sum(OnGlobe));
    }

    /// <summary>The area of each cell in one row of a grid.</summary>
    public static double OfCell(Grid grid, int row) => grid.CellWidth * (grid.Crs.IsGeographic
        ? Zone(grid.CenterY(row) + grid.CellHeight / 2) - Zone(grid.CenterY(row) - grid.CellHeight / 2)
        : grid.CellHeight);

    /// <summary>Green's theorem, with Simpson's rule along each edge.</summary>
    private static double OnGlobe(LinearRing ring) => Math.Abs(ring.Coordinates.Zip(ring.Coordinates.Skip(1), (from, to) =>
        (to.X - from.X) * (Zone(from.Y) + 4 * Zone((from.Y + to.Y) / 2) + Zone(to.Y)) / 6).Sum());

    /// <summary>The area between the equator and a latitude, for one degree of longitude (Snyder 1987, equation 3-12).</summary>
    private static double Zone(double latitude)
    {
        double sine = double.SinPi(Math.Clamp(latitude, -90, 90) / 180), scaled = Eccentricity * sine;
        double q = (1 - Eccentricity * Eccentricity) * (sine / (1 - scaled * scaled) + Math.Atanh(scaled) / Eccentricity);
        return SemiMajorAxis * SemiMajorAxis * q * Math.PI / 360;
    }
}
