using System.Text.Json.Nodes;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>A coordinate system as PROJJSON, which GeoParquet requires.</summary>
internal static class ProjJson
{
    /// <summary>The definition; null for <see cref="CoordinateSystem.None"/>.</summary>
    public static JsonObject? Describe(CoordinateSystem system)
    {
        if (system.Definition is not { } crs)
        {
            return null;
        }

        JsonObject json = crs.Projection is null ? Geographic(crs.Datum, crs.Epsg) : Projected(crs, crs.Projection);

        // A reader finds the shifts of a registered datum by its code, but not of one on another meridian, which the registry has in grads.
        bool isKnown = crs.Datum is { Epsg: not null, PrimeMeridian: 0 };
        return !isKnown && crs.Datum.Shifts is [{ IsIdentity: false } shift, ..] ? Bound(json, shift) : json;
    }

    private static JsonObject Geographic(Datum datum, int? epsg)
    {
        var ellipsoid = new JsonObject { ["name"] = datum.Ellipsoid.Name };
        if (datum.Ellipsoid.InverseFlattening == 0)
        {
            ellipsoid["radius"] = datum.Ellipsoid.SemiMajorAxis;
        }
        else
        {
            (ellipsoid["semi_major_axis"], ellipsoid["inverse_flattening"]) = (datum.Ellipsoid.SemiMajorAxis, datum.Ellipsoid.InverseFlattening);
        }

        var frame = new JsonObject
        {
            ["type"] = "GeodeticReferenceFrame",
            ["name"] = datum.Name == Datum.Wgs84.Name ? "World Geodetic System 1984" : datum.Name.Replace('_', ' '),
            ["ellipsoid"] = ellipsoid,
        };
        if (datum.PrimeMeridian != 0)
        {
            frame["prime_meridian"] = new JsonObject { ["name"] = "Reference meridian", ["longitude"] = datum.PrimeMeridian };
        }

        // The axes are the registry's. GeoParquet's coordinates are longitude first whatever they say.
        JsonObject axes = Axes("ellipsoidal", Axis("Geodetic latitude", "Lat", "north", "degree"), Axis("Geodetic longitude", "Lon", "east", "degree"));
        return Identified(epsg, new() { ["type"] = "GeographicCRS", ["name"] = datum.SystemName, ["datum"] = frame, ["coordinate_system"] = axes });
    }

    private static JsonObject Projected(CrsDefinition crs, ProjectionParameters parameters)
    {
        JsonNode Length() => crs.MetresPerUnit == 1 ? "metre" : Unit("LinearUnit", crs.UnitName, crs.MetresPerUnit);
        ProjectionTerms projection = ProjectionTerms.Of(parameters, crs.MetresPerUnit);
        IEnumerable<JsonNode> terms = projection.Terms.Select(
            term => Parameter(term.Epsg, term.Name, term.Value, term.Unit switch { TermUnit.Degree => "degree", TermUnit.Length => Length(), _ => "unity" }));
        return Identified(crs.Epsg, new()
        {
            ["type"] = "ProjectedCRS",
            ["name"] = crs.Name,
            ["base_crs"] = Geographic(crs.Datum, crs.Datum.Epsg),
            ["conversion"] = Operation(crs.Name, projection.Method, projection.Epsg, terms),
            ["coordinate_system"] = parameters.Method == ProjectionMethod.TransverseMercatorSouth
                ? Axes("Cartesian", Axis("Westing", "Y", "west", Length()), Axis("Southing", "X", "south", Length()))
                : Axes("Cartesian", Axis("Easting", "E", "east", Length()), Axis("Northing", "N", "north", Length())),
        });
    }

    private static JsonObject Bound(JsonObject source, DatumShift shift)
    {
        static JsonObject ArcSecond() => Unit("AngularUnit", "arc-second", Math.PI / (180 * 3600));
        JsonNode[] terms =
        [
            Parameter(8605, "X-axis translation", shift.X, "metre"),
            Parameter(8606, "Y-axis translation", shift.Y, "metre"),
            Parameter(8607, "Z-axis translation", shift.Z, "metre"),
            Parameter(8608, "X-axis rotation", shift.RotationX, ArcSecond()),
            Parameter(8609, "Y-axis rotation", shift.RotationY, ArcSecond()),
            Parameter(8610, "Z-axis rotation", shift.RotationZ, ArcSecond()),
            Parameter(8611, "Scale difference", shift.Scale, Unit("ScaleUnit", "parts per million", 1e-6)),
        ];
        return new()
        {
            ["type"] = "BoundCRS",
            ["source_crs"] = source,
            ["target_crs"] = Geographic(Datum.Wgs84, Datum.Wgs84.Epsg),
            ["transformation"] = Operation("To WGS 84", "Position Vector transformation (geog2D domain)", 9606, terms),
        };
    }

    private static JsonObject Operation(string name, string method, int? epsg, IEnumerable<JsonNode> terms) =>
        new() { ["name"] = name, ["method"] = Identified(epsg, new() { ["name"] = method }), ["parameters"] = new JsonArray([.. terms]) };

    private static JsonObject Parameter(int epsg, string name, double value, JsonNode unit) =>
        Identified(epsg, new() { ["name"] = name, ["value"] = value, ["unit"] = unit });

    private static JsonObject Unit(string type, string name, double factor) => new() { ["type"] = type, ["name"] = name, ["conversion_factor"] = factor };

    private static JsonObject Axes(string subtype, JsonObject first, JsonObject second) => new() { ["subtype"] = subtype, ["axis"] = new JsonArray(first, second) };

    private static JsonObject Axis(string name, string abbreviation, string direction, JsonNode unit) =>
        new() { ["name"] = name, ["abbreviation"] = abbreviation, ["direction"] = direction, ["unit"] = unit };

    private static JsonObject Identified(int? epsg, JsonObject json)
    {
        if (epsg is not null)
        {
            json["id"] = new JsonObject { ["authority"] = "EPSG", ["code"] = epsg };
        }

        return json;
    }
}
