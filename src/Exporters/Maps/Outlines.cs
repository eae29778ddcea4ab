using System.IO.Compression;
using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Exporters;

/// <summary>What a line on a map stands for. The borders are numbered as in the embedded outlines.</summary>
internal enum LineKind
{
    Shore,
    Country,
    State,
    Region,
    Barrier,
    Meridian,
    Parallel,
}

/// <summary>A line in a map's coordinates. A line of the graticule has its longitude or latitude in <c>Degrees</c>.</summary>
internal sealed record MapLine(LineKind Kind, double[] X, double[] Y, double Degrees = 0);

/// <summary>The lines that place a map: shores and borders from Natural Earth, the graticule, and the edges of regions.</summary>
internal static class Outlines
{
    private const double Margin = 2;

    /// <summary>The shores and borders on a regional or larger map, with less detail on wider ones.</summary>
    public static IEnumerable<MapLine> Background(MapFrame frame) => frame.IsRegional ? Near(frame) : [];

    private static IEnumerable<MapLine> Near(MapFrame frame)
    {
        if (frame.GeographicExtent() is not { } view)
        {
            return [];
        }

        LineKind finest = view.Width switch { > 150 => LineKind.Shore, > 80 => LineKind.Country, _ => LineKind.State };
        double speck = Math.Max(view.Width, view.Height) / 150;
        return Coastline.Shores().Select(shore => Line(LineKind.Shore, shore)).Concat(Borders())
            .Where(line => line.Kind <= finest && line.X.Zip(line.Y, (x, y) => IsNear(new(x, x, y, y), view)).Contains(true))
            .Where(line => line.Kind != LineKind.Shore || line.X.Max() - line.X.Min() + line.Y.Max() - line.Y.Min() > speck)
            .SelectMany(line => Project(line, CoordinateSystem.Wgs84, frame));
    }

    /// <summary>Meridians and parallels at round steps, with at most about so many of each.</summary>
    public static IEnumerable<MapLine> Graticule(MapFrame frame, int meridians, int parallels)
    {
        const int Vertices = 181;
        if (frame.GeographicExtent() is not { Width: > 0, Height: > 0 } view)
        {
            return [];
        }

        static double[] Along(double from, double to) => [.. Enumerable.Range(0, Vertices).Select(index => double.Lerp(from, to, index / (Vertices - 1.0)))];
        bool isRound = view.Width > 300;
        double[] eastward = isRound ? Along(-180, 180) : Along(view.XMin - view.Width / 20, view.XMax + view.Width / 20);
        double[] northward = Along(Math.Max(-90, view.YMin - view.Height / 20), Math.Min(90, view.YMax + view.Height / 20));
        double[] longitudes = isRound ? Ticks.Multiples(-180, 179, 30) : Ticks.Multiples(view.XMin, view.XMax, Ticks.RoundUpDegrees(view.Width / meridians));
        double[] latitudes = Ticks.Multiples(view.YMin, view.YMax, Ticks.RoundUpDegrees(view.Height / parallels));
        return longitudes.Select(x => new MapLine(LineKind.Meridian, Along(x, x), northward, x))
            .Concat(latitudes.Select(y => new MapLine(LineKind.Parallel, eastward, Along(y, y), y)))
            .SelectMany(line => Project(line, CoordinateSystem.Wgs84, frame));
    }

    public static IEnumerable<MapLine> Edges(Region region, MapFrame frame) =>
        region.To(frame.Crs).Boundaries.SelectMany(ring => Visible(Line(LineKind.Region, ring), frame, _ => true));

    /// <summary>The lines and edges of some barriers. A coastline among them is drawn even on a map too small for it.</summary>
    public static IEnumerable<MapLine> Edges(Barriers barriers, MapFrame frame)
    {
        Extent? view = barriers.Crs.IsGeographic ? frame.GeographicExtent() : null;
        IEnumerable<MapLine> own = barriers.OwnShores().Concat(barriers.Lines)
            .Where(line => view is not { } near || IsNear(line.EnvelopeInternal, near))
            .Select(line => barriers.Crs == frame.Crs ? line : Rings.Densify(line, barriers.Crs))
            .SelectMany(line => Project(Line(LineKind.Barrier, line), barriers.Crs, frame));
        return barriers.HasLand && !frame.IsRegional ? own.Concat(Near(frame)) : own;
    }

    /// <summary>Whether a box in degrees comes near a view. A projection may fold the far side of the globe onto the map.</summary>
    private static bool IsNear(Envelope box, Extent view) => box.MaxY >= view.YMin - Margin && box.MinY <= view.YMax + Margin
        && Math.Abs(Math.IEEERemainder((box.MinX + box.MaxX - view.XMin - view.XMax) / 2, 360)) <= (box.Width + view.Width) / 2 + Margin;

    private static MapLine Line(LineKind kind, LineString line) => new(kind, line.GetOrdinates(Ordinate.X), line.GetOrdinates(Ordinate.Y));

    private static IEnumerable<MapLine> Borders()
    {
        using var bytes = new MemoryStream();
        using (var packed = new GZipStream(Asset.Open("outlines.bin.gz"), CompressionMode.Decompress))
        {
            packed.CopyTo(bytes);
        }

        bytes.Position = 0;
        using var reader = new BinaryReader(bytes);
        while (bytes.Position < bytes.Length)
        {
            var kind = (LineKind)reader.ReadUInt16();
            int count = reader.ReadUInt16();
            var line = new MapLine(kind, new double[count], new double[count]);
            (short x, short y) = (0, 0);
            for (int i = 0; i < count; i++)
            {
                (x, y) = ((short)(x + reader.ReadInt16()), (short)(y + reader.ReadInt16()));
                (line.X[i], line.Y[i]) = (x / 100.0, y / 100.0);
            }

            yield return line;
        }
    }

    private static IEnumerable<MapLine> Project(MapLine line, CoordinateSystem crs, MapFrame frame)
    {
        static double[] Middles(double[] values) => [.. values.Zip(values.Skip(1), (first, second) => (first + second) / 2)];
        (double[] x, double[] y, double[] middleX, double[] middleY) = ([.. line.X], [.. line.Y], Middles(line.X), Middles(line.Y));
        crs.Transform(x, y, frame.Crs);
        crs.Transform(middleX, middleY, frame.Crs);

        // Where a line leaves the map at one edge and returns at another, its middle is far from the middle of the jump.
        bool IsUnbroken(int i) =>
            double.Hypot(middleX[i] - (x[i] + x[i + 1]) / 2, middleY[i] - (y[i] + y[i + 1]) / 2) <= double.Hypot(x[i + 1] - x[i], y[i + 1] - y[i]) / 4;
        return Visible(line with { X = x, Y = y }, frame, IsUnbroken);
    }

    /// <summary>The runs of segments that touch the frame. In degrees, the line also stands a full turn to either side.</summary>
    private static IEnumerable<MapLine> Visible(MapLine line, MapFrame frame, Func<int, bool> isUnbroken)
    {
        Extent view = frame.Extent;
        double[] y = line.Y;
        foreach (double shift in frame.Crs.IsGeographic ? new[] { -360.0, 0, 360 } : [0])
        {
            double[] x = Array.ConvertAll(line.X, value => value + shift);
            for (int start = 0, end = 0; end < x.Length; end++)
            {
                bool continues = end + 1 < x.Length && isUnbroken(end)
                    && Math.Max(x[end], x[end + 1]) >= view.XMin && Math.Min(x[end], x[end + 1]) <= view.XMax
                    && Math.Max(y[end], y[end + 1]) >= view.YMin && Math.Min(y[end], y[end + 1]) <= view.YMax;
                if (!continues && end > start)
                {
                    yield return line with { X = x[start..(end + 1)], Y = y[start..(end + 1)] };
                }

                start = continues ? start : end + 1;
            }
        }
    }
}
