using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The ground about a study area, laid flat on the square of a <see cref="Triangulation"/>. The globe is laid out by Mercator's
/// projection, which keeps the shapes of triangles. Lengths on the ground are in units of <see cref="Reach"/>.
/// </summary>
internal sealed class FlatMap
{
    /// <summary>The widest margin about the study area, in reaches.</summary>
    private const double MostMargin = 10;

    private readonly bool _isGlobe;
    private readonly double _west, _south, _scale;
    private readonly Extent _study;

    public FlatMap(Barriers barriers)
    {
        (Crs, _isGlobe, Extent area) = (barriers.Crs, barriers.Crs.IsGeographic, barriers.StudyArea!.Value);
        Reach = barriers.Reach;

        // No way between two rows that is shorter than the reach leaves a margin of one. A region is mapped whole, so it gets more.
        double reaches = barriers.Enclosure is { } region ? Math.Clamp(barriers.SizeOf(region.Extent) / Reach, 1, MostMargin) : 1;
        double margin = reaches * Reach / barriers.LengthOfUnit;

        // Mercator's projection never reaches a pole, so a cap no wider than the mesh's finest triangles is left out.
        double limit = _isGlobe ? 90 - (margin / reaches / 200) : double.PositiveInfinity;
        (double south, double north) = (Math.Max(-limit, area.YMin - margin), Math.Min(limit, area.YMax + margin));
        double width = area.Width + (2 * margin / (_isGlobe ? double.CosPi(Math.Max(-south, north) / 180) : 1));
        Wraps = _isGlobe && width >= 360;

        // A whole number of degrees is exactly a turn from the other edge.
        _west = Wraps ? Math.Round((area.XMin + area.XMax) / 2) - 180 : (area.XMin + area.XMax - width) / 2;
        (width, _south) = (Wraps ? 360 : width, Northing(south));
        Bounds = new(_west, south, _west + width, north);
        _scale = Triangulation.Side / Math.Max(width, Northing(north) - _south);
        (Width, Height) = ((int)Math.Round(_scale * width), (int)Math.Round(_scale * (Northing(north) - _south)));
        (double left, double bottom) = Project(area.XMin, Math.Max(south, area.YMin));
        (double right, double top) = Project(area.XMax, Math.Min(north, area.YMax));
        _study = new(left, bottom, right, top);
    }

    public CoordinateSystem Crs { get; }

    /// <inheritdoc cref="Barriers.Reach"/>
    public double Reach { get; }

    /// <summary>The map's edges in <see cref="Crs"/>.</summary>
    public Extent Bounds { get; }

    /// <summary>True if the left and right edges are one meridian.</summary>
    public bool Wraps { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>The place on the map, or beyond its edges, of coordinates in <see cref="Crs"/>.</summary>
    public (double X, double Y) Project(double x, double y) => ((x - _west) * _scale, (Northing(y) - _south) * _scale);

    /// <summary>The nearest place on the map, for a longitude on any turn of the globe.</summary>
    public (double X, double Y) Nearest(double x, double y)
    {
        double middle = (Bounds.XMin + Bounds.XMax) / 2;
        (x, y) = Project(_isGlobe ? middle + Math.IEEERemainder(x - middle, 360) : x, Math.Clamp(y, Bounds.YMin, Bounds.YMax));
        return (Math.Clamp(x, 0, Width), Math.Clamp(y, 0, Height));
    }

    public (double X, double Y) Unproject(double x, double y) =>
        (_west + (x / _scale), _isGlobe ? double.RadiansToDegrees(Math.Atan(Math.Sinh(Isometric(y)))) : _south + (y / _scale));

    /// <summary>A place in space, between which distances are chords.</summary>
    public (double X, double Y, double Z) Position(double x, double y)
    {
        if (!_isGlobe)
        {
            return (x / _scale / Reach, y / _scale / Reach, 0);
        }

        double radius = CoordinateSystem.EarthRadius / Reach, parallel = radius / Math.Cosh(Isometric(y));
        (double sine, double cosine) = double.SinCosPi(x / _scale / 180);
        return (parallel * cosine, parallel * sine, radius * Math.Tanh(Isometric(y)));
    }

    /// <summary>The length on the ground of one step of the map.</summary>
    public double Step(double y) => (_isGlobe ? CoordinateSystem.MetresPerDegree / Math.Cosh(Isometric(y)) : 1) / _scale / Reach;

    /// <summary>About how far a place is from the study area.</summary>
    public double Remoteness(double x, double y) =>
        Step(y) * double.Hypot(x - Math.Clamp(x, _study.XMin, _study.XMax), y - Math.Clamp(y, _study.YMin, _study.YMax));

    private double Northing(double y) => _isGlobe ? double.RadiansToDegrees(Math.Asinh(double.TanPi(y / 180))) : y;

    private double Isometric(double y) => double.DegreesToRadians(_south + (y / _scale));
}
