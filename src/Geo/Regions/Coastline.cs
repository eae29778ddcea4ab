using System.IO.Compression;
using NetTopologySuite.Geometries;

namespace Geostat.Geo;

/// <summary>The built-in coastline: Natural Earth's land at 1:50 million. Large lakes are holes in it.</summary>
internal static class Coastline
{
    /// <summary>About how far the line may lie from the true shore, in metres.</summary>
    public const double Accuracy = 10_000;

    private static readonly Lazy<Region> Polygons = new(Read);

    public static Region Land => Polygons.Value;

    /// <summary>The polygons' edges, without their cuts along the antimeridian and through the south pole.</summary>
    public static IEnumerable<LineString> Shores()
    {
        static bool IsCut(Coordinate from, Coordinate to) => (Math.Abs(from.X) == 180 && to.X == from.X) || Math.Min(from.Y, to.Y) < -89;
        foreach (Coordinate[] ring in Land.Boundaries.Select(ring => ring.Coordinates))
        {
            for (int start = 0, end = 0; end < ring.Length; end++)
            {
                if (end + 1 == ring.Length || IsCut(ring[end], ring[end + 1]))
                {
                    if (end > start)
                    {
                        yield return new LineString(ring[start..(end + 1)]);
                    }

                    start = end + 1;
                }
            }
        }
    }

    /// <summary>Reads what <c>tools/make-coastline.py</c> writes.</summary>
    private static Region Read()
    {
        using var bytes = new MemoryStream();
        using Stream resource = typeof(Coastline).Assembly.GetManifestResourceStream("land.bin.gz")!;
        using (var packed = new GZipStream(resource, CompressionMode.Decompress))
        {
            packed.CopyTo(bytes);
        }

        bytes.Position = 0;
        using var reader = new BinaryReader(bytes);
        List<Polygon> polygons = [];
        while (bytes.Position < bytes.Length)
        {
            LinearRing[] rings = [.. Enumerable.Range(0, reader.ReadUInt16()).Select(_ => ReadRing(reader))];
            polygons.Add(new Polygon(rings[0], rings[1..]));
        }

        return new Region(new MultiPolygon([.. polygons]), CoordinateSystem.Wgs84);
    }

    private static LinearRing ReadRing(BinaryReader reader)
    {
        var vertices = new Coordinate[reader.ReadUInt16()];
        (short x, short y) = (0, 0);
        for (int i = 0; i < vertices.Length; i++)
        {
            (x, y) = ((short)(x + reader.ReadInt16()), (short)(y + reader.ReadInt16()));
            vertices[i] = new Coordinate(x / 100.0, y / 100.0);
        }

        return new LinearRing(vertices);
    }
}
