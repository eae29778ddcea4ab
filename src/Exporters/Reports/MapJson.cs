using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>
/// A scene as the report's script reads it. Arrays are 32-bit floats in base 64, and positions are measured from the
/// frame's top left corner, where such floats are exact enough. The writer escapes every character that could end the script element.
/// </summary>
internal static class MapJson
{
    private const int LatticeSide = 65;

    public static string Write(MapScene scene)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            WriteFrame(json, scene.Frame);
            WriteSupport(json, scene);
            WriteList(json, "layers", scene.Layers, layer => WriteLayer(json, scene, layer));
            WriteList(json, "lines", scene.Lines, line =>
            {
                json.WriteString("kind", line.Kind.ToString());
                WritePositions(json, scene.Frame, line.X, line.Y);
            });
            WriteList(json, "markers", scene.Markers, marker =>
            {
                json.WriteString("label", marker.Label);
                WritePositions(json, scene.Frame, [marker.X], [marker.Y]);
            });
            json.WriteStartObject("stations");
            WritePositions(
                json, scene.Frame, [.. scene.Stations.Select(station => station.X)], [.. scene.Stations.Select(station => station.Y)]);
            WriteList(json, "names", scene.Stations, station => json.WriteString("label", station.Label));
            json.WriteEndObject();
            if (scene.Observations is { Total: > 0 } dots)
            {
                json.WriteStartObject("observations");
                json.WriteBoolean("areFew", dots.AreFew);
                WritePositions(json, scene.Frame, dots.X, dots.Y);
                WriteFloats(json, "values", dots.Values);
                json.WriteBoolean("suspectsAreFew", dots.SuspectsAreFew);
                WriteFloats(json, "suspects", dots.Suspects.Select(dot => (double)dot));
                WriteFloats(json, "times", dots.Times.Select(time => time - dots.Times[0]));
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    private static void WriteFrame(Utf8JsonWriter json, MapFrame frame)
    {
        json.WriteStartObject("frame");
        json.WriteNumber("left", frame.Extent.XMin);
        json.WriteNumber("top", frame.Extent.YMax);
        json.WriteNumber("width", frame.Extent.Width);
        json.WriteNumber("height", frame.Extent.Height);
        json.WriteNumber("aspect", frame.Aspect);
        json.WriteNumber("axisUnit", frame.AxisUnit.Size);
        json.WriteString("axisSymbol", frame.AxisUnit.Symbol);
        json.WriteString("xTitle", frame.XTitle);
        json.WriteString("yTitle", frame.YTitle);
        json.WriteBoolean("isGeographic", frame.Crs.IsGeographic);
        if (frame.Crs.MetresPerUnit is not null)
        {
            (double[] longitudes, double[] latitudes) = frame.Lattice(LatticeSide);
            WriteFloats(json, "longitudes", longitudes);
            WriteFloats(json, "latitudes", latitudes);
        }

        json.WriteEndObject();
    }

    private static void WriteSupport(Utf8JsonWriter json, MapScene scene)
    {
        json.WriteStartObject(scene.Cells is null ? "points" : "cells");
        if (scene.Cells is Grid cells)
        {
            json.WriteNumber("columns", cells.Columns);
            json.WriteNumber("rows", cells.Rows);
            json.WriteNumber("width", cells.CellWidth);
            json.WriteNumber("height", cells.CellHeight);
        }
        else
        {
            WritePositions(json, scene.Frame, scene.Points.X, scene.Points.Y);
        }

        json.WriteEndObject();
    }

    private static void WriteLayer(Utf8JsonWriter json, MapScene scene, MapLayer layer)
    {
        BandInfo band = layer.Band;
        json.WriteString("title", band.Title);
        json.WriteString("legend", layer.Legend);
        json.WriteString("unit", band.Unit ?? "");
        json.WriteString("when", scene.When(band) ?? "");
        json.WriteBoolean("isValue", band.Kind == BandKind.Value);
        if (scene.Observations is { Times: [double origin, ..], TimeReach: < double.PositiveInfinity } dots && band.Time is { } start)
        {
            json.WriteNumber("nearFrom", start - dots.TimeReach - origin);
            json.WriteNumber("nearTo", (band.TimeEnd ?? start) + dots.TimeReach - origin);
        }

        json.WriteNumber("low", layer.Scale.Low);
        json.WriteNumber("high", layer.Scale.High);
        json.WriteBoolean("hasBelow", layer.Scale.HasBelow);
        json.WriteBoolean("hasAbove", layer.Scale.HasAbove);
        json.WriteNumber("whiteLinesBelow", layer.Scale.WhiteLinesBelow);
        json.WriteBoolean("isLogarithmic", layer.Scale.IsLogarithmic);
        WriteList(json, "marks", layer.Scale.Marks(8), mark =>
        {
            json.WriteNumber("share", layer.Scale.ShareOf(mark.Value));
            json.WriteString("label", mark.Label);
        });
        WriteFloats(json, "stops", layer.Scale.Stops.Select(color => (double)color));
        WriteFloats(json, "values", layer.Values.Select(value => (double)value));
    }

    private static void WriteList<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            write(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WritePositions(Utf8JsonWriter json, MapFrame frame, double[] x, double[] y)
    {
        WriteFloats(json, "x", x.Select(value => value - frame.Extent.XMin));
        WriteFloats(json, "y", y.Select(value => frame.Extent.YMax - value));
    }

    private static void WriteFloats(Utf8JsonWriter json, string name, IEnumerable<double> values)
    {
        json.WriteStartObject(name);
        json.WriteBase64String("floats", MemoryMarshal.AsBytes(values.Select(SinglePrecision.Narrow).ToArray().AsSpan()));
        json.WriteEndObject();
    }
}
