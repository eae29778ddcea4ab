using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Valid;

namespace Geostat.Geo;

/// <summary>
/// Lines and polygons that a field does not cross, such as faults and land. Two places are as far apart as the way around them is long.
/// Barriers are upright: they hold at every height and time. They are immutable, and safe to share between threads.
/// </summary>
public sealed partial class Barriers : IEquatable<Barriers>
{
    /// <summary>Creates barriers from the lines and polygons of a geometry. Polygons that are not valid are repaired.</summary>
    /// <param name="shapes">The geometry. Its edges are straight in <paramref name="crs"/>.</param>
    /// <param name="crs">Its system; <see cref="CoordinateSystem.None"/> by default.</param>
    /// <exception cref="InputException">The geometry has no line and no polygon, or its coordinates are impossible.</exception>
    public Barriers(Geometry shapes, CoordinateSystem? crs = null)
        : this(crs ?? CoordinateSystem.None)
    {
        ArgumentNullException.ThrowIfNull(shapes);
        if (shapes.Coordinates.FirstOrDefault(vertex => !Region.IsPossible(vertex, Crs)) is { } bad)
        {
            throw new InputException(
                $"The vertex ({Words.Number(bad.X)}, {Words.Number(bad.Y)}) is impossible in {Crs.Label}. "
                + $"The axes may be swapped, or not in degrees.");
        }

        (Areas, LineString[] collapsed, Repairs) = PolygonExtracter.GetPolygons(shapes).All(polygon => polygon.IsEmpty)
            ? (null, [], [])
            : Repair(new Region(shapes, Crs));
        IEnumerable<LineString> lines = LineStringExtracter.GetLines(shapes).Cast<LineString>().Where(line => line.Length > 0);
        Lines = [.. lines.Select(line => Crs.IsGeographic ? Rings.Unwrap(line) : line), .. collapsed];
        if (Areas is null && Lines.Count == 0)
        {
            throw new InputException($"A barrier needs a line or a polygon, and this {shapes.GeometryType} has none.");
        }
    }

    private Barriers(CoordinateSystem crs) => Crs = crs;

    /// <summary>The built-in coastline, which is Natural Earth's at 1:50 million: right to a few kilometres.</summary>
    public static Barriers Land { get; } = new(CoordinateSystem.Wgs84) { HasLand = true };

    /// <summary>The barriers' coordinate system. Sites in others are transformed to it.</summary>
    public CoordinateSystem Crs { get; }

    internal bool HasLand { get; private init; }

    /// <summary>The barriers of no width.</summary>
    internal IReadOnlyList<LineString> Lines { get; private init; } = [];

    /// <summary>The polygons that the field does not enter, besides the built-in land.</summary>
    internal Region? Areas { get; private init; }

    /// <summary>The polygons that the field does not leave.</summary>
    internal Region? Enclosure { get; private init; }

    /// <summary>What was wrong with each polygon that was repaired, and where.</summary>
    internal IReadOnlyList<string> Repairs { get; private init; } = [];

    /// <summary>Barriers that keep a field inside a region, such as a lake. Polygons that are not valid are repaired.</summary>
    /// <exception cref="InputException">The region has no area.</exception>
    public static Barriers Within(Region region)
    {
        ArgumentNullException.ThrowIfNull(region);
        (Region? repaired, _, string[] repairs) = Repair(region);
        return new(region.Crs)
        {
            Enclosure = repaired ?? throw new InputException("The polygons have no area, so no field can lie within them."),
            Repairs = repairs,
        };
    }

    /// <summary>These barriers and some others.</summary>
    /// <exception cref="InputException">Their systems cannot be combined, or they leave no place open.</exception>
    public Barriers And(Barriers other)
    {
        ArgumentNullException.ThrowIfNull(other);

        // Every projected place has a longitude and a latitude, but not the other way round.
        CoordinateSystem crs = other.HasLand || (other.Crs.IsGeographic && !Crs.IsGeographic) ? other.Crs : Crs;
        Barriers[] both = [this, other];
        Geometry[] Polygons(Func<Barriers, Region?> part) => [.. both.Select(part).OfType<Region>().Select(one => one.To(crs).Geometry)];
        Geometry[] areas = Polygons(one => one.Areas), enclosures = Polygons(one => one.Enclosure);
        Geometry? enclosure = enclosures.Length == 2
            ? OverlayNGRobust.Overlay(enclosures[0], enclosures[1], OverlayNG.INTERSECTION)
            : enclosures.SingleOrDefault();
        return new(crs)
        {
            HasLand = HasLand || other.HasLand,
            Lines = [.. both.SelectMany(one => one.Lines.Select(line => one.Crs == crs ? line : Rings.Transform(line, one.Crs, crs)))],
            Areas = areas.Length == 0 ? null : Repair(new Region(new GeometryCollection(areas), crs)).Region,
            Enclosure = enclosure switch
            {
                null => null,
                { Area: > 0 } => new Region(enclosure, crs),
                _ => throw new InputException("The regions that the field must lie within have no place in common."),
            },
            Repairs = [.. Repairs, .. other.Repairs],
        };
    }

    /// <summary>Whether each site, in any system, lies where the field does not: in a barrier's polygon, or outside its region.</summary>
    public bool[] Blocks(Sites sites)
    {
        ArgumentNullException.ThrowIfNull(sites);
        bool[] blocked = Enclosure is null ? new bool[sites.Count] : Array.ConvertAll(Enclosure.Contains(sites), inside => !inside);
        foreach (Region region in new[] { Areas, HasLand ? Coastline.Land : null }.OfType<Region>())
        {
            bool[] inside = region.Contains(sites);
            for (int site = 0; site < blocked.Length; site++)
            {
                blocked[site] |= inside[site];
            }
        }

        return blocked;
    }

    /// <summary>Barriers are equal when they have the same shapes, and were laid out for the same area.</summary>
    public bool Equals(Barriers? other)
    {
        static bool Same(Region? first, Region? second) =>
            first is null ? second is null : second?.Geometry.EqualsExact(first.Geometry) == true;
        return ReferenceEquals(this, other) || (other is not null
            && (Crs, HasLand, StudyArea).Equals((other.Crs, other.HasLand, other.StudyArea))
            && Same(Areas, other.Areas) && Same(Enclosure, other.Enclosure)
            && Lines.Count == other.Lines.Count && Lines.Zip(other.Lines).All(pair => pair.First.EqualsExact(pair.Second)));
    }

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Barriers);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Crs, HasLand, StudyArea, Lines.Count);

    /// <summary>The barriers in words, such as "the built-in coastline and 2 lines".</summary>
    public override string ToString()
    {
        static string? Some(int? count, string noun) => count > 0 ? $"{Words.Count(count.Value)} {noun}{(count > 1 ? "s" : "")}" : null;
        string?[] parts =
        [
            HasLand ? "the built-in coastline" : null,
            Some(Areas?.Geometry.Count, "polygon"),
            Some(Lines.Count, "line"),
            Enclosure is null ? null : "the shores of the region",
        ];
        return string.Join(" and ", parts.OfType<string>());
    }

    /// <summary>All of some barriers; null if there are none.</summary>
    internal static Barriers? Join(Barriers?[] parts) => parts.Aggregate((all, part) => part is null ? all : all?.And(part) ?? part);

    /// <summary>The edges between open and blocked ground. Those of one part may run through another.</summary>
    internal IEnumerable<LineString> Shores() => OwnShores().Concat(HasLand ? Coastline.Shores() : []);

    /// <summary>The shores besides the built-in coastline.</summary>
    internal IEnumerable<LineString> OwnShores() => new[] { Areas, Enclosure }.SelectMany(region => region?.Boundaries ?? []);

    /// <summary>The part of a region that is open, in the region's own system; null if none is.</summary>
    internal Region? OpenPart(Region region)
    {
        Geometry whole = GeometryFixer.Fix(region.To(Crs).Geometry);
        Geometry[] Near(Region? barrier) =>
        [
            .. from turn in Crs.IsGeographic ? new[] { -360.0, 0, 360 } : [0]
               let shift = AffineTransformation.TranslationInstance(turn, 0)
               let box = AffineTransformation.TranslationInstance(-turn, 0).Transform(whole.Envelope).EnvelopeInternal
               from polygon in barrier?.Geometry.Geometries ?? []
               where polygon.EnvelopeInternal.Intersects(box)
               select turn == 0 ? polygon : shift.Transform(polygon),
        ];
        MultiPolygon Overlay(Geometry first, Geometry second, SpatialFunction operation) =>
            new MultiPolygon([.. PolygonExtracter.GetPolygons(OverlayNGRobust.Overlay(first, second, operation)).Cast<Polygon>()]);

        IEnumerable<Geometry> inside = Near(Enclosure).SelectMany(part => Overlay(whole, part, OverlayNG.INTERSECTION).Geometries);
        Geometry open = Enclosure is null ? whole : new MultiPolygon([.. inside.Cast<Polygon>()]);
        foreach (Geometry barrier in Near(Areas).Concat(Near(HasLand ? Coastline.Land : null)))
        {
            open = Overlay(open, barrier, OverlayNG.DIFFERENCE);
        }

        return open.Area == 0 ? null : open.Area < (1 - 1e-9) * whole.Area ? new Region(open, Crs).To(region.Crs) : region;
    }

    /// <summary>Polygons that are valid and do not overlap, the lines that any of no area were, and what was wrong.</summary>
    private static (Region? Region, LineString[] Collapsed, string[] Faults) Repair(Region region)
    {
        if (region.Geometry.IsValid)
        {
            return (region, [], []);
        }

        (List<Geometry> polygons, List<LineString> collapsed, List<string> faults) = ([], [], []);
        foreach (Geometry polygon in region.Geometry.Geometries)
        {
            Geometry valid = polygon;
            if (new IsValidOp(polygon).ValidationError is { Coordinate: var place } fault)
            {
                faults.Add($"{fault.Message.ToLowerInvariant()} at ({Words.Number(place.X)}, {Words.Number(place.Y)})");
                valid = new GeometryFixer(polygon) { KeepCollapsed = true }.GetResult();
            }

            polygons.AddRange(PolygonExtracter.GetPolygons(valid).Where(part => !part.IsEmpty));
            collapsed.AddRange(LineStringExtracter.GetLines(valid).Cast<LineString>());
        }

        // An edge that two polygons share is no shore. Their union is slow, so it is left out where none touch.
        var all = new MultiPolygon([.. polygons.Cast<Polygon>()]);
        Geometry merged = faults.Count > 0 && all.IsValid ? all : OverlayNGRobust.Union(polygons);
        return (polygons.Count == 0 ? null : new Region(merged, region.Crs), [.. collapsed], [.. faults]);
    }
}
