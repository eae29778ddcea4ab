using System.Globalization;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>The placemarks of a KML document (OGC 12-007), from all its folders. One is held at a time.</summary>
internal sealed partial class KmlSource : FeatureSource
{
    private readonly InputFile _file;
    private readonly List<string> _fields;
    private readonly bool _hasPoints;

    private KmlSource(InputFile file, ReadOptions options)
        : base(file.Name, "KML", options)
    {
        _file = file;

        // Any placemark may bring a new field, so the columns take a pass of their own.
        var samples = new OrderedDictionary<string, List<string>>();
        (bool hasZ, long rows) = (false, 0);
        foreach ((Geometry? shape, Dictionary<string, string> cells) in Placemarks())
        {
            (rows, _hasPoints, hasZ) = (rows + 1, _hasPoints || shape is Point, hasZ || shape is Point { Z: > 0 or < 0 });
            foreach ((string name, string text) in cells)
            {
                samples.TryAdd(name, samples.Count < Limits.Columns ? [] : throw TooLarge($"more than {Words.Count(Limits.Columns)} fields"));
                if (samples[name].Count < 100 && !NumberText.IsMissing(text))
                {
                    samples[name].Add(text);
                }
            }
        }

        (EstimatedRows, _fields) = (rows, [.. samples.Keys]);
        foreach ((string name, List<string> texts) in samples.Where(field => field.Value.Count > 0))
        {
            SourceColumn column = TextColumns.Describe(name, _fields.IndexOf(name), ColumnNames.UnitIn(name), texts, out _);
            (column.DecimalMark, column.IsAuxiliary) = (column.DecimalMark ?? '.', name == "name");
            Columns.Add(column);
        }

        AddGeometryColumns(-1, hasZ);
    }

    public static TableSource Open(InputFile file, ReadOptions options) => new KmlSource(file, options);

    /// <summary>Every shape, so that a file with both sites and their boundary can serve as a mask too.</summary>
    public override IEnumerable<Geometry?> ReadShapes() => Placemarks().Select(placemark => placemark.Shape);

    protected override CoordinateSystem? ReadCrs() => CoordinateSystem.Wgs84;

    /// <summary>Beside points, a boundary or a path counts as a row with no position.</summary>
    protected override IEnumerable<(Geometry? Shape, Func<int, object?> Cell)> Features()
    {
        foreach ((Geometry? shape, Dictionary<string, string> cells) in Placemarks())
        {
            yield return (_hasPoints && shape?.Dimension > Dimension.Point ? null : shape, index => cells.GetValueOrDefault(_fields[index]));
        }
    }

    /// <summary>ArcGIS keeps a feature's fields only as a table in its description.</summary>
    [GeneratedRegex(@"<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TableRows();

    private IEnumerable<(Geometry? Shape, Dictionary<string, string> Cells)> Placemarks() => Placemarks(_file, null, [_file.Name], 0);

    /// <summary>The placemarks of a document, and of those that it links to inside its archive. Each is read once.</summary>
    private IEnumerable<(Geometry? Shape, Dictionary<string, string> Cells)> Placemarks(
        InputFile file, string? inherited, HashSet<string> seen, int links)
    {
        if (links > Limits.Nesting)
        {
            throw TooLarge($"links more than {Limits.Nesting} deep");
        }

        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

        // Many programs write xsi:schemaLocation or gx: and forget to declare the prefix.
        var names = new XmlNamespaceManager(new NameTable());
        Array.ForEach(["xsi", "gx", "atom", "kml", "xal"], prefix => names.AddNamespace(prefix, prefix));
        using var xml = XmlReader.Create(
            file.Open(), new() { DtdProcessing = DtdProcessing.Ignore, CloseInput = true, IgnoreComments = true },
            new XmlParserContext(names.NameTable, names, null, XmlSpace.None));

        // The element at each depth, and the time that holds inside it. A folder's time is that of all it contains.
        var path = new List<(string Element, string? Time)> { ("", inherited) };
        for (int room = Limits.FeatureBytes; Next(xml); room = Limits.FeatureBytes)
        {
            if (xml is not { NodeType: XmlNodeType.Element, IsEmptyElement: false })
            {
                continue;
            }

            path.RemoveRange(xml.Depth + 1, path.Count - xml.Depth - 1);
            path.Add((xml.LocalName, path[^1].Time));
            if (xml.LocalName == "Placemark")
            {
                (Geometry? shape, Dictionary<string, string> cells) = ReadPlacemark(xml);
                _ = path[^1].Time is { } time && cells.TryAdd("time", time);
                yield return (shape, cells);
            }
            else if (path is [.., ("Document" or "Folder" or "NetworkLink", _), ("TimeStamp" or "TimeSpan", _), ("when" or "begin", _)])
            {
                path[^3] = (path[^3].Element, AsDate(ReadText(xml, ref room)));
            }
            else if (path is [.., ("NetworkLink", var time), ("Link" or "Url", _), ("href", _)])
            {
                foreach (var placemark in Follow(file, ReadText(xml, ref room), time, seen, links))
                {
                    yield return placemark;
                }
            }
        }
    }

    private IEnumerable<(Geometry? Shape, Dictionary<string, string> Cells)> Follow(
        InputFile file, string link, string? time, HashSet<string> seen, int links)
    {
        if (InputPaths.Extension(link) == ".kml" && file.InSameArchive?.Invoke(link) is { } linked)
        {
            return seen.Add(linked.Name) ? Placemarks(linked, time, seen, links + 1) : [];
        }

        Warn("link-unread", $"{Name} links to {Words.Quote(link)}, which is not read: only links inside a KMZ are followed.");
        return [];
    }

    private (Geometry? Shape, Dictionary<string, string> Cells) ReadPlacemark(XmlReader xml)
    {
        var cells = new Dictionary<string, string>();
        var shapes = new List<Geometry>();
        (int depth, string field, string shape, int room) = (xml.Depth, "", "", Limits.FeatureBytes);
        while (Next(xml) && xml.Depth > depth)
        {
            bool isChild = xml.Depth == depth + 1;
            switch (xml.NodeType == XmlNodeType.Element ? xml.LocalName : null)
            {
                case "Point" or "LineString" or "outerBoundaryIs" or "innerBoundaryIs":
                    shape = xml.LocalName;
                    break;
                case "Track":
                    throw new InputException(
                        $"{Name} holds a gx:Track, which is not supported. Save its points as placemarks or as a table.");
                case "coordinates":
                    AddShape(shapes, shape, ReadText(xml, ref room));
                    break;
                case "Data":
                    field = xml.GetAttribute("name") ?? "";
                    break;
                case "SimpleData":
                    cells[xml.GetAttribute("name") ?? ""] = ReadText(xml, ref room);
                    break;
                case "value":
                    cells[field] = ReadText(xml, ref room);
                    break;

                // The time inside a LookAt or a Camera is that of the view.
                case "when" or "begin" when xml.Depth == depth + 2:
                    cells.TryAdd("time", AsDate(ReadText(xml, ref room)));
                    break;
                case "name" when isChild:
                    cells.TryAdd("name", ReadText(xml, ref room));
                    break;
                case "description" when isChild:
                    AddDescription(cells, ReadText(xml, ref room));
                    break;
            }
        }

        return (shapes.Count == 0 ? null : GeometryFactory.Default.BuildGeometry(shapes), cells);
    }

    /// <summary>A time may be a year alone.</summary>
    private static string AsDate(string time) => time.Length == 4 ? time + "-01-01" : time;

    private static void AddDescription(Dictionary<string, string> cells, string text)
    {
        MatchCollection rows = TableRows().Matches(text);
        foreach (Match row in rows)
        {
            cells.TryAdd(WebUtility.HtmlDecode(row.Groups[1].Value).Trim(),
                WebUtility.HtmlDecode(row.Groups[2].Value).Trim().Replace("<Null>", "", StringComparison.Ordinal));
        }

        if (rows.Count == 0)
        {
            cells.TryAdd("description", text);
        }
    }

    private void AddShape(List<Geometry> shapes, string kind, string text)
    {
        // Tuples are set off by blanks, but people also type blanks after the commas inside one.
        string tight = string.Join(',', text.Split(',', StringSplitOptions.TrimEntries));
        var vertices = new CoordinateList([.. tight.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(ToVertex)]);
        if (kind is "Point" or "LineString")
        {
            shapes.AddRange(vertices.Count switch { 0 => [], 1 => [new Point(vertices[0])], _ => [new LineString([.. vertices])] });
            return;
        }

        vertices.CloseRing();
        LinearRing ring = vertices.Count >= 4 && vertices[0].Equals2D(vertices[^1])
            ? new([.. vertices])
            : throw Invalid("a ring has fewer than three corners");
        if (kind == "innerBoundaryIs" && shapes is [.., Polygon outer])
        {
            shapes[^1] = new Polygon(outer.Shell, [.. outer.Holes, ring]);
        }
        else
        {
            shapes.Add(new Polygon(ring));
        }
    }

    private Coordinate ToVertex(string tuple)
    {
        double[] numbers = Array.ConvertAll(tuple.Split(',', StringSplitOptions.RemoveEmptyEntries), text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                ? number
                : throw Invalid($"{Words.Quote(tuple)} is no position"));
        return numbers switch
        {
            [var x, var y] => new CoordinateZ(x, y, 0),
            [var x, var y, var z] => new CoordinateZ(x, y, z),
            _ => throw Invalid($"{Words.Quote(tuple)} is not a longitude, a latitude and perhaps a height"),
        };
    }

    /// <summary>The text inside an element, taken from the <paramref name="room"/> that is left to its placemark.</summary>
    private string ReadText(XmlReader xml, ref int room)
    {
        var text = new StringBuilder();
        var buffer = new char[256];
        for (int depth = xml.IsEmptyElement ? -1 : xml.Depth; depth >= 0 && Next(xml) && xml.Depth > depth;)
        {
            for (int read; xml.HasValue && (read = xml.ReadValueChunk(buffer, 0, buffer.Length)) > 0;)
            {
                room -= read;
                text.Append(buffer, 0, room >= 0 ? read : throw TooLarge($"a placemark of more than {Limits.FeatureBytes >> 20} MB"));
            }
        }

        return text.ToString().Trim();
    }

    private bool Next(XmlReader xml)
    {
        try
        {
            return xml.Depth <= Limits.Nesting ? xml.Read() : throw TooLarge($"elements more than {Limits.Nesting} deep");
        }
        catch (XmlException fault)
        {
            throw new InputException($"{Name} line {fault.LineNumber} is not valid KML: it is malformed or truncated.", fault);
        }
    }

    private InputException Invalid(string cause) => new($"{Name} is not valid KML: {cause}.");

    private InputException TooLarge(string what) => new($"{Name} has {what}, which is the limit.");
}
