using System.Text.Json.Nodes;
using Geostat.Geo;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace Geostat.Kriging;

/// <summary>A model file's barriers: their shapes as well-known text, so that the file needs no other, and their study area.</summary>
internal static class BarrierJson
{
    public static JsonObject? Write(Barriers? barriers)
    {
        if (barriers is null)
        {
            return null;
        }

        Geometry[] shapes = [.. barriers.Areas?.Geometry.Geometries ?? [], .. barriers.Lines];
        return new()
        {
            ["crs"] = barriers.Crs.ToString(),
            ["land"] = barriers.HasLand,
            ["study_area"] = barriers.StudyArea is { } area ? new JsonArray(area.XMin, area.YMin, area.XMax, area.YMax) : null,
            ["shapes"] = shapes.Length == 0 ? null : new GeometryCollection(shapes).AsText(),
            ["within"] = barriers.Enclosure?.Geometry.AsText(),
        };
    }

    public static Barriers? Read(JsonMembers? json)
    {
        if (json?.Allow("crs", "land", "study_area", "shapes", "within") is null)
        {
            return null;
        }

        var crs = CoordinateSystem.Parse(json.Text("crs") ?? "none");
        Barriers?[] parts =
        [
            json.Text("shapes") is { } shapes ? new Barriers(Parse(shapes, "shapes"), crs) : null,
            json.Text("within") is { } within ? Barriers.Within(new Region(Parse(within, "within"), crs)) : null,
            json.Flag("land") == true ? Barriers.Land : null,
        ];
        Barriers barriers = Barriers.Join(parts)
            ?? throw new InputException("The model's \"barriers\" need \"shapes\", \"within\" or \"land\".");
        return json.Numbers("study_area") switch
        {
            [] => barriers,
            [double west, double south, double east, double north]
                when barriers.Crs == crs && barriers.CanStudy(new(west, south, east, north)) => barriers.For(new(west, south, east, north)),
            _ => throw new InputException("The model's \"study_area\" must be an extent in the barriers' \"crs\": XMIN, YMIN, XMAX, YMAX."),
        };
    }

    private static Geometry Parse(string text, string key)
    {
        try
        {
            return new WKTReader().Read(text);
        }
        catch (Exception fault) when (fault is ParseException or ArgumentException)
        {
            throw new InputException($"The \"{key}\" of the model's \"barriers\" is not well-known text of lines or polygons.", fault);
        }
    }
}
