using System.Globalization;

namespace Geostat.Geo;

/// <summary>Reads a coordinate system from a PROJ string. Every term is either honoured or refused.</summary>
internal sealed class ProjString
{
    /// <summary>PROJ's names for projections, with those that <see cref="ProjectionNames"/> knows.</summary>
    private static readonly Dictionary<string, string> Methods = new()
    {
        ["tmerc"] = "Transverse Mercator",
        ["etmerc"] = "Transverse Mercator",
        ["lcc"] = "Lambert Conformal Conic",
        ["aea"] = "Albers Equal Area",
        ["laea"] = "Lambert Azimuthal Equal Area",
        ["aeqd"] = "Azimuthal Equidistant",
        ["stere"] = "Stereographic",
        ["sterea"] = "Oblique Stereographic",
        ["merc"] = "Mercator",
        ["webmerc"] = "Popular Visualisation Pseudo Mercator",
        ["cea"] = "Cylindrical Equal Area",
        ["eqc"] = "Equidistant Cylindrical",
        ["sinu"] = "Sinusoidal",
        ["cass"] = "Cassini",
        ["poly"] = "Polyconic",
        ["omerc"] = "Hotine Oblique Mercator Variant B",
        ["somerc"] = "Hotine Oblique Mercator Variant B",
        ["krovak"] = "Krovak",
    };

    private static readonly (string Term, string Parameter)[] Parameters =
    [
        ("lon_0", "centralmeridian"), ("lonc", "centralmeridian"), ("lat_0", "latitudeoforigin"), ("lat_1", "standardparallel1"),
        ("lat_ts", "standardparallel1"), ("lat_2", "standardparallel2"), ("k", "scalefactor"), ("k_0", "scalefactor"),
        ("x_0", "falseeasting"), ("y_0", "falsenorthing"), ("alpha", "azimuth"), ("gamma", "rectifiedgridangle"),
    ];

    /// <summary>PROJ's names for datums, each with the EPSG code of its geographic system.</summary>
    private static readonly Dictionary<string, int> Datums = new(StringComparer.OrdinalIgnoreCase)
    {
        ["WGS84"] = 4326,
        ["NAD83"] = 4269,
        ["NAD27"] = 4267,
        ["OSGB36"] = 4277,
        ["potsdam"] = 4314,
        ["GGRS87"] = 4121,
        ["nzgd49"] = 4272,
        ["ire65"] = 4299,
        ["carthage"] = 4223,
        ["hermannskogel"] = 4312,
    };

    /// <summary>PROJ's names for ellipsoids, each with the EPSG code of a geographic system that has it.</summary>
    private static readonly Dictionary<string, int> Ellipsoids = new(StringComparer.OrdinalIgnoreCase)
    {
        ["WGS84"] = 4326,
        ["GRS80"] = 4269,
        ["clrk66"] = 4267,
        ["airy"] = 4277,
        ["bessel"] = 4314,
        ["intl"] = 4230,
        ["krass"] = 4284,
        ["mod_airy"] = 4299,
        ["clrk80ign"] = 4223,
        ["aust_SA"] = 4202,
        ["WGS72"] = 4322,
        ["GRS67"] = 4237,
        ["helmert"] = 4229,
    };

    private readonly string _text;

    /// <summary>The terms that have not been taken yet.</summary>
    private readonly Dictionary<string, string> _terms = [];

    private ProjString(string text)
    {
        _text = text;
        foreach (string term in text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
        {
            string[] pair = term.TrimStart('+').Split('=', 2);
            _terms.TryAdd(pair[0], pair.Length > 1 ? pair[1] : "");
        }
    }

    public static bool IsOne(string text) =>
        text.Split(' ').Any(term => term.TrimStart('+').Split('=') is ["proj" or "init", _]) && !text.AsSpan().ContainsAny('[', '{');

    public static CrsDefinition Read(string text) => new ProjString(text).Read();

    private CrsDefinition Read()
    {
        Array.ForEach(["no_defs", "type", "wktext", "vunits", "geoidgrids"], term => Take(term));
        if (Take("init") is { } init)
        {
            // R appends the code's own expansion, which says nothing more.
            CrsDefinition registered = init.ToLowerInvariant().Split(':') is ["epsg", var code]
                ? EpsgTable.Find((int)Number("init", code))
                : throw Unsupported("+init must name an EPSG code");
            return registered.Projection is null ? registered : Finish(registered with { MetresPerUnit = Unit() ?? registered.MetresPerUnit });
        }

        string name = Take("proj")!;
        Datum datum = ReadDatum(ref name);
        ProjectionParameters? projection = name is "longlat" or "latlong" or "lonlat" or "latlon" ? null : ReadProjection(name);
        var definition = new CrsDefinition(projection is null ? datum.SystemName : name, null, datum, projection, Unit() ?? 1);
        return _terms.Where(term => term is not { Key: "axis", Value: "enu" }).Select(term => term.Key).FirstOrDefault() is { } left
            ? throw Unsupported($"the term +{left} is not implemented")
            : Finish(definition);
    }

    private static CrsDefinition Finish(CrsDefinition definition) =>
        EpsgTable.Identify(definition, definition.Epsg) ?? definition with { Epsg = null };

    private ProjectionParameters ReadProjection(string name)
    {
        if (name == "utm")
        {
            int first = Take("south") is null ? 32600 : 32700;
            return Number("zone") is >= 1 and <= 60 and var zone
                ? CrsDefinition.BuiltIn(first + (int)zone)!.Projection!
                : throw Unsupported("it needs a +zone from 1 to 60");
        }

        // The Swiss projection is the oblique Mercator whose central line runs east.
        Dictionary<string, double> given = name == "somerc" ? new() { ["azimuth"] = 90 } : [];
        foreach ((string term, string parameter) in Parameters)
        {
            if (Number(term) is { } value)
            {
                given[parameter] = value;
            }
        }

        if (name == "lcc" && !given.ContainsKey("standardparallel2") && !given.ContainsKey("latitudeoforigin"))
        {
            throw Unsupported("it needs +lat_0, on whose default the versions of PROJ differ");
        }

        // Where Albers lacks a second parallel, PROJ takes the equator.
        _ = name == "aea" && given.TryAdd("standardparallel2", 0);
        string method = name == "omerc" && Take("no_uoff") is not null ? "Hotine Oblique Mercator" : Methods.GetValueOrDefault(name, name);
        return ProjectionNames.Read(method, given, out string? fault) ?? throw Unsupported(fault!);
    }

    private Datum ReadDatum(ref string method)
    {
        Datum? named = Registered("datum", Datums);
        Ellipsoid ellipsoid = Registered("ellps", Ellipsoids)?.Ellipsoid ?? named?.Ellipsoid ?? Ellipsoid.Wgs84;
        if ((Number("R") ?? Number("a")) is { } axis)
        {
            double flattening = 1 - Number("b") / axis ?? 1 / Number("rf") ?? Number("f") ?? 0;
            ellipsoid = axis is > 6.3e6 and < 6.45e6 && flattening is >= 0 and < 0.01
                ? new("custom", axis, flattening == 0 ? 0 : 1 / flattening)
                : throw Unsupported("its ellipsoid is not the Earth's");
        }

        // Web maps apply the sphere's formulas to WGS 84, which this empty grid of shifts says.
        if (_terms.GetValueOrDefault("nadgrids") == "@null" && Take("nadgrids") is not null
            && method == "merc" && ellipsoid is { SemiMajorAxis: 6378137, InverseFlattening: 0 })
        {
            (method, ellipsoid, named) = ("webmerc", Ellipsoid.Wgs84, Datum.Wgs84);
            _ = _terms.GetValueOrDefault("lat_ts") is "0" or "0.0" ? Take("lat_ts") : null;
        }

        double meridian = Take("pm") switch { null or "greenwich" => 0, "paris" => 2.337229166667, var degrees => Number("pm", degrees) };
        double[]? shift = Take("towgs84")?.Split(',').Select(term => Number("towgs84", term)).ToArray();
        if (named is not null && named.Ellipsoid.Matches(ellipsoid) && meridian == 0)
        {
            return named;
        }

        DatumShift[] shifts = shift is null
            ? Datum.PresumedShifts(ellipsoid)
            : [DatumShift.FromTerms([.. Enumerable.Range(0, 7).Select(shift.ElementAtOrDefault)])];
        return new("custom", "custom", null, ellipsoid, meridian, shifts);
    }

    private Datum? Registered(string term, Dictionary<string, int> codes) => Take(term) switch
    {
        null => null,
        var name when codes.TryGetValue(name, out int code) => EpsgTable.Find(code).Datum,
        var name => throw Unsupported($"+{term}={name} is unknown"),
    };

    private double? Unit() => Take("units") switch
    {
        null => Number("to_meter") switch { <= 0 => throw Unsupported("+to_meter is not positive"), var metres => metres },
        "m" => 1,
        "km" => 1000,
        "ft" => CrsDefinition.Foot,
        "us-ft" => CrsDefinition.SurveyFoot,
        var unit => throw Unsupported($"+units={unit} is unknown"),
    };

    private string? Take(string term) => _terms.Remove(term, out string? value) ? value : null;

    private double? Number(string term) => Take(term) is { } text ? Number(term, text) : null;

    private double Number(string term, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : throw Unsupported($"+{term} is not a plain number");

    private InputException Unsupported(string cause) =>
        new($"The PROJ string {Words.Quote(_text)} is not supported: {cause}. Give the system as EPSG:N or as WKT.");
}
