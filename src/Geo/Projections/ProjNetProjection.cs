using System.Diagnostics.CodeAnalysis;
using ProjNet.CoordinateSystems;
using ProjNet.CoordinateSystems.Transformations;

namespace Geostat.Geo;

/// <summary>
/// The projections that ProjNet computes. It gets only the bare projection: units, false origins, meridians and datums
/// are handled outside it, where its reading of them is known to go wrong.
/// </summary>
internal sealed class ProjNetProjection : Projection
{
    private const DynamicallyAccessedMemberTypes Constructors = DynamicallyAccessedMemberTypes.PublicConstructors;

    private readonly MathTransform _forward;
    private readonly MathTransform _inverse;

    /// <summary>The scale of a one-parallel conic, which ProjNet lacks: it is the two-parallel conic with equal parallels, shrunk.</summary>
    private readonly double _scale;

    // ProjNet seeks the constructors of all its projections by reflection, even of those that are not used, and trimming would drop them.
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.AlbersProjection", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.LambertConformalConic2SP", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.ObliqueStereographicProjection", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.PolyconicProjection", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.KrovakProjection", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.Mercator", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.PseudoMercator", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.TransverseMercator", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.CassiniSoldnerProjection", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.HotineObliqueMercatorProjection", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.ObliqueMercatorProjection", "ProjNET")]
    [DynamicDependency(Constructors, "ProjNet.CoordinateSystems.Projections.LambertAzimuthalEqualAreaProjection", "ProjNET")]
    private ProjNetProjection(CrsDefinition crs)
        : base(crs)
    {
        bool isTangent = Parameters.Method == ProjectionMethod.LambertConic1SP;
        _scale = (isTangent ? Parameters.Scale : 1) / SemiMajorAxis;
        string method = Parameters.Method switch
        {
            ProjectionMethod.AlbersEqualArea => "albers",
            ProjectionMethod.ObliqueStereographic => "oblique_stereographic",
            ProjectionMethod.Polyconic => "polyconic",
            ProjectionMethod.Krovak => "krovak",
            _ => "lambert_conformal_conic_2sp",
        };

        // ProjNet's Albers divides by the gap between its parallels. Spreading equal ones moves no point by a millimetre.
        double spread = Parameters.Method == ProjectionMethod.AlbersEqualArea && Parameters.Parallel1 == Parameters.Parallel2 ? 1e-4 : 0;
        List<ProjectionParameter> parameters =
        [
            new("semi_major", SemiMajorAxis),

            // ProjNet's Albers divides by the eccentricity, so a sphere is flattened by half a millimetre.
            new("semi_minor", SemiMajorAxis * (1 - Math.Max(crs.Datum.Ellipsoid.Flattening, 1e-10))),
            new("central_meridian", 0),
            new("longitude_of_center", 0),
            new("latitude_of_origin", Parameters.Latitude),
            new("latitude_of_center", Parameters.Latitude),
            new("standard_parallel_1", isTangent ? Parameters.Latitude : Parameters.Parallel1 - spread),
            new("standard_parallel_2", isTangent ? Parameters.Latitude : Parameters.Parallel2 + spread),
            new("pseudo_standard_parallel_1", Parameters.Parallel1),
            new("azimuth", Parameters.Azimuth),
            new("scale_factor", isTangent ? 1 : Parameters.Scale),
            new("false_easting", 0),
            new("false_northing", 0),
        ];
        var factory = new CoordinateSystemFactory();
        GeographicCoordinateSystem geographic = GeographicCoordinateSystem.WGS84;
        ProjectedCoordinateSystem projected = factory.CreateProjectedCoordinateSystem(
            method, geographic, factory.CreateProjection(method, method, parameters), LinearUnit.Metre, new("X", AxisOrientationEnum.East), new("Y", AxisOrientationEnum.North));
        _forward = new CoordinateTransformationFactory().CreateFromCoordinateSystems(geographic, projected).MathTransform;
        _inverse = _forward.Inverse();
    }

    /// <summary>A method of its own, so that ProjNet is loaded only when it is called.</summary>
    public static Projection For(CrsDefinition crs) => new ProjNetProjection(crs);

    protected override (double X, double Y) Forward(double longitude, double latitude)
    {
        (double x, double y) = Project(longitude, latitude);
        if (Parameters.Method is ProjectionMethod.LambertConic1SP or ProjectionMethod.LambertConic2SP or ProjectionMethod.AlbersEqualArea)
        {
            return (x, y);
        }

        // The series of the others fold over far from their centre, where the way back leads elsewhere.
        (double backLongitude, double backLatitude) = Inverse(x, y);
        return Math.Abs(backLatitude - latitude) + Math.Abs(backLongitude - longitude) * Math.Cos(latitude) < 1e-7 ? (x, y) : Nowhere;
    }

    /// <summary>ProjNet's inverse is a series that may be centimetres off, or meaningless off the map; correcting it by its own residual mends both.</summary>
    protected override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        (double aimX, double aimY) = (x, y);
        for (int step = 0; step < 12; step++)
        {
            (double longitude, double latitude) = Apply(_inverse, aimX / _scale, aimY / _scale);
            (longitude, latitude) = (double.DegreesToRadians(longitude), double.DegreesToRadians(latitude));
            (double backX, double backY) = Project(longitude, latitude);
            double miss = Math.Abs(x - backX) + Math.Abs(y - backY);
            if (!(miss >= 1e-10))
            {
                return double.IsNaN(miss) ? Nowhere : (longitude, latitude);
            }

            (aimX, aimY) = (aimX + x - backX, aimY + y - backY);
        }

        return Nowhere;
    }

    private static (double, double) Apply(MathTransform transform, double first, double second)
    {
        try
        {
            return double.IsFinite(first + second) ? transform.Transform(first, second) : Nowhere;
        }
        catch (Exception fault) when (fault is ArgumentException or ArithmeticException || fault.GetType() == typeof(Exception))
        {
            // ProjNet throws where its iterations do not converge.
            return Nowhere;
        }
    }

    private (double X, double Y) Project(double longitude, double latitude)
    {
        (double x, double y) = Apply(_forward, double.RadiansToDegrees(longitude), double.RadiansToDegrees(latitude));
        return (x * _scale, y * _scale);
    }
}
