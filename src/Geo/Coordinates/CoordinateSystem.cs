using System.Runtime.CompilerServices;
using System.Globalization;

namespace Geostat.Geo;

/// <summary>
/// A horizontal coordinate reference system. X is always easting or longitude and Y northing or latitude,
/// whatever axis order the EPSG registry gives. Two systems are equal when the same numbers mean the same place.
/// </summary>
public sealed class CoordinateSystem : IEquatable<CoordinateSystem>
{
    /// <summary>The radius in metres of the sphere on which wide data are measured.</summary>
    internal const double EarthRadius = 6_371_008.8;

    /// <summary>The length of a degree of latitude on that sphere.</summary>
    internal const double MetresPerDegree = EarthRadius * Math.PI / 180;

    private Projection? _projection;

    internal CoordinateSystem(CrsDefinition? definition) => Definition = definition;

    /// <summary>Planar coordinates in the data's own unit, with no place on Earth.</summary>
    public static CoordinateSystem None { get; } = new(null);

    /// <summary>Longitude and latitude in degrees on WGS 84 (EPSG:4326).</summary>
    public static CoordinateSystem Wgs84 { get; } = new(CrsDefinition.BuiltIn(4326));

    /// <summary>Whether this is <see cref="None"/>.</summary>
    public bool IsNone => Definition is null;

    /// <summary>Whether coordinates are longitude and latitude in degrees.</summary>
    public bool IsGeographic => Definition is { Projection: null };

    /// <summary>The EPSG code, if the system has one.</summary>
    public int? Epsg => Definition?.Epsg;

    /// <summary>The name for people, such as "WGS 84 / UTM zone 17N".</summary>
    public string Name => Definition?.Name ?? "none";

    /// <summary>The definition as OGC WKT 1; empty for <see cref="None"/>.</summary>
    public string Wkt => Definition is null ? "" : WktWriter.Write(Definition);

    /// <summary>The length of one unit of a projected system; null for other systems.</summary>
    public double? MetresPerUnit => Definition?.Projection is null ? null : Definition.MetresPerUnit;

    /// <summary>"metre", "degree", "US survey foot" and so on; "unit" for <see cref="None"/>.</summary>
    public string UnitName => Definition?.UnitName ?? "unit";

    /// <summary>The datum, projection and unit; null for <see cref="None"/>.</summary>
    internal CrsDefinition? Definition { get; }

    /// <summary>The code and name for messages: "EPSG:32617 (WGS 84 / UTM zone 17N)".</summary>
    internal string Label => Epsg is null ? Name : $"{this} ({Name})";

    private Projection? Projection => Definition?.Projection is null ? null : _projection ??= Projection.Create(Definition);

    private ShiftChooser Leaving => field ??= new(Definition!.Datum, Projection);

    private ShiftChooser Arriving => field ??= new(Definition!.Datum, null);

    /// <summary>Whether two systems are equal.</summary>
    public static bool operator ==(CoordinateSystem? left, CoordinateSystem? right) => Equals(left, right);

    /// <summary>Whether two systems differ.</summary>
    public static bool operator !=(CoordinateSystem? left, CoordinateSystem? right) => !Equals(left, right);

    /// <summary>The system with an EPSG code.</summary>
    /// <exception cref="InputException">The code is unknown, or the system cannot be computed accurately.</exception>
    public static CoordinateSystem FromEpsg(int code) => code == 4326 ? Wgs84 : new(EpsgTable.Find(code));

    /// <summary>The system defined by well-known text (version 1 or 2), the content of an ESRI <c>.prj</c> file, or PROJJSON.</summary>
    /// <exception cref="InputException">The text is malformed, or the system cannot be computed accurately.</exception>
    public static CoordinateSystem FromWkt(string wkt)
    {
        ArgumentNullException.ThrowIfNull(wkt);
        return WktReader.Read(wkt) is { } definition ? new(definition) : None;
    }

    /// <summary>Reads <c>EPSG:N</c>, an OGC URN, <c>none</c>, a PROJ string or well-known text.</summary>
    /// <exception cref="InputException">The text names no supported system.</exception>
    public static CoordinateSystem Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        text = text.Trim();
        if (text.Equals("none", StringComparison.OrdinalIgnoreCase))
        {
            return None;
        }

        if (ProjString.IsOne(text))
        {
            return new(ProjString.Read(text));
        }

        if (text.AsSpan().ContainsAny('[', '(', '{'))
        {
            return FromWkt(text);
        }

        string code = text[(text.AsSpan().LastIndexOfAny(":/#") + 1)..];
        if (code.ToUpperInvariant() is "CRS84" or "WGS84")
        {
            return Wgs84;
        }

        bool isEpsg = code.Length == text.Length || text.Contains("EPSG", StringComparison.OrdinalIgnoreCase);
        return isEpsg && int.TryParse(code.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? FromEpsg(number)
            : throw new InputException($"{Words.Quote(text)} is not a coordinate system. Give EPSG:N, none, WKT, a PROJ string, or a file that holds one.");
    }

    /// <summary>Transforms points in place. A point with no image in <paramref name="to"/> becomes NaN. Safe on any thread.</summary>
    /// <exception cref="InputException">One of the two systems is <see cref="None"/> and the other is not, or no shift is known between their datums.</exception>
    public void Transform(Span<double> x, Span<double> y, CoordinateSystem to)
    {
        ArgumentNullException.ThrowIfNull(to);
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, x.Length);
        if (Equals(to))
        {
            return;
        }

        if (Definition is not { } source || to.Definition is not { } target)
        {
            throw new InputException(
                $"Coordinates with no coordinate system cannot be combined with {(IsNone ? to : this).Label}. State theirs with `Crs`.");
        }

        bool shifts = !source.Datum.Matches(target.Datum);
        if (shifts && (source.Datum.Shifts.Length == 0 || target.Datum.Shifts.Length == 0))
        {
            throw new InputException(
                $"{Label} cannot be transformed to {to.Label}: no shift is known for the datum {Words.Quote((source.Datum.Shifts.Length == 0 ? source : target).Datum.Name)}, "
                + "so positions could be hundreds of metres off. Stay on one datum, or give WKT with a TOWGS84 shift.");
        }

        Projection? inverse = Projection;
        Projection? forward = to.Projection;
        for (int i = 0; i < x.Length; i++)
        {
            (double longitude, double latitude) = inverse is null ? (x[i], y[i]) : inverse.ToDegrees(x[i], y[i]);
            longitude += source.Datum.PrimeMeridian;
            latitude = Math.Abs(latitude) <= 90 ? latitude : double.NaN;
            if (shifts)
            {
                DatumShift away = inverse is null ? Leaving.At(Longitudes.Near(longitude, 0), latitude) : Leaving.At(x[i], y[i]);
                (longitude, latitude) = away.ToWgs84(source.Datum.Ellipsoid, longitude, latitude);
                (longitude, latitude) = to.Arriving.At(Longitudes.Near(longitude, 0), latitude).FromWgs84(target.Datum.Ellipsoid, longitude, latitude);
            }

            longitude -= target.Datum.PrimeMeridian;
            (double east, double north) = forward is null ? (Longitudes.Near(longitude, 0), latitude) : forward.FromDegrees(longitude, latitude);
            (x[i], y[i]) = double.IsFinite(east) && double.IsFinite(north) ? (east, north) : (double.NaN, double.NaN);
        }
    }

    /// <inheritdoc/>
    public bool Equals(CoordinateSystem? other) =>
        ReferenceEquals(this, other) || (Definition is not null && other?.Definition is not null && Definition.Matches(other.Definition));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as CoordinateSystem);

    /// <inheritdoc/>
    public override int GetHashCode() => IsNone ? -2 : (int?)Definition!.Projection?.Method ?? -1;

    /// <summary>Text that <see cref="Parse"/> reads back: <c>EPSG:N</c>, <c>none</c> or well-known text.</summary>
    public override string ToString() => this switch { { IsNone: true } => "none", { Epsg: { } code } => $"EPSG:{code}", _ => Wkt };

    /// <summary>Reads a positive length such as 4km, 400m or 400, in this system's unit (metres if it is geographic).</summary>
    /// <param name="text">The length.</param>
    /// <param name="option">What to call it in an error message.</param>
    /// <exception cref="InputException">The text is not a length, or it has a suffix and there is no coordinate system.</exception>
    public double ParseLength(string text, string option = "The length") => ParseLength(text, Wording.Plain(option));

    [OverloadResolutionPriority(1)]
    internal double ParseLength(string text, Wording option)
    {
        (double number, string suffix) = SplitLength(text, option);
        double metres = suffix switch
        {
            "" => double.NaN,
            "m" => number,
            "km" => number * 1000,
            "deg" => throw new InputException($"{option} {text}: degrees are only for the cells of a longitude-latitude grid. Give m or km."),
            _ => throw new InputException($"{option} {Words.Quote(text)}: a length takes m, km or no suffix."),
        };
        if (IsNone && suffix.Length > 0)
        {
            throw new InputException(
                $"{option} {text}: the coordinates have no coordinate system, so their unit is unknown. Give a plain number in that unit, or state `Crs`.");
        }

        return suffix.Length == 0 ? number : metres / (MetresPerUnit ?? 1);
    }

    /// <summary>The length in metres on the globe of a short line in this projected system; NaN off the globe.</summary>
    internal double GroundLength(double x, double y, double otherX, double otherY)
    {
        ((double longitude, double latitude), (double otherLongitude, double otherLatitude)) = (Projection!.ToDegrees(x, y), Projection.ToDegrees(otherX, otherY));
        double east = double.SinPi((longitude - otherLongitude) / 360) * Math.Sqrt(double.CosPi(latitude / 180) * double.CosPi(otherLatitude / 180));
        return 2 * EarthRadius * double.Hypot(east, double.SinPi((latitude - otherLatitude) / 360));
    }

    /// <summary>A length in this system's unit, where a bare number is in the unit of the data's system.</summary>
    internal double ParseLength(string text, Wording option, CoordinateSystem data) =>
        IsNone || data.IsNone ? ParseLength(text, option) : data.ParseLength(text, option) * ((data.MetresPerUnit ?? 1) / (MetresPerUnit ?? 1));

    /// <summary>A cell size in this system's unit. If it is geographic that is degrees: deg or no suffix, or m and km along a meridian.</summary>
    internal double ParseCellSize(string text, Wording option)
    {
        if (!IsGeographic)
        {
            return ParseLength(text, option);
        }

        (double number, string suffix) = SplitLength(text, option);
        double degrees = suffix is "" or "deg" ? number : ParseLength(text, option) / MetresPerDegree;
        return degrees <= 180
            ? degrees
            : throw new InputException($"{option} {text} is {Words.Number(degrees)} degrees on this longitude-latitude grid. Add m or km for a length.");
    }

    private static (double Number, string Suffix) SplitLength(string text, Wording option) =>
        Quantity.TryParse(text, out double number, out string suffix) && number > 0
            ? (number, suffix == "°" ? "deg" : suffix)
            : throw new InputException($"{option} {Words.Quote(text)} is not a positive length such as 400m, 4km or 2.5.");
}
