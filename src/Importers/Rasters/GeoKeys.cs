using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The key directory of a GeoTIFF (OGC 19-008), which states its coordinate system.</summary>
internal sealed class GeoKeys
{
    private const int UserDefined = 32767;

    /// <summary>The keys of projection parameters, under their names in WKT.</summary>
    private static readonly (int Key, string Name)[] Parameters =
    [
        (3078, "standard_parallel_1"), (3079, "standard_parallel_2"), (3080, "central_meridian"), (3081, "latitude_of_origin"), (3082,
            "false_easting"),
        (3083, "false_northing"), (3084, "central_meridian"), (3085, "latitude_of_origin"), (3086, "false_easting"), (3087, "false_northing"),
        (3088, "central_meridian"), (3089, "latitude_of_origin"), (3090, "false_easting"), (3091, "false_northing"), (3092, "scale_factor"),
        (3093, "scale_factor"), (3094, "azimuth"), (3095, "central_meridian"), (3096, "rectified_grid_angle"),
    ];

    private readonly Dictionary<int, double> _numbers = [];
    private readonly string _text;

    public GeoKeys(ushort[] directory, double[] doubles, string text)
    {
        _text = text;
        for (int at = 4; at + 3 < directory.Length; at += 4)
        {
            (int key, int location, int value) = (directory[at], directory[at + 1], directory[at + 3]);
            if (location == 0 || (location == 34736 && value < doubles.Length))
            {
                _numbers[key] = location == 0 ? value : doubles[value];
            }

            if (key == 2062 && location == 34736 && value + directory[at + 2] <= doubles.Length)
            {
                Shift = doubles[value..(value + directory[at + 2])];
            }
        }
    }

    /// <summary>The tie point is a cell's centre, not its corner.</summary>
    public bool IsPixelAPoint => Code(1025) == 2;

    private double[] Shift { get; } = [];

    /// <summary>Null if the file states none.</summary>
    public CoordinateSystem? ReadCrs()
    {
        const string EsriMark = "ESRI PE String = ";
        if (Code(3072) is { } projected)
        {
            return CoordinateSystem.FromEpsg(projected);
        }

        if (_text.IndexOf(EsriMark, StringComparison.Ordinal) is >= 0 and var start)
        {
            return CoordinateSystem.FromWkt(_text[(start + EsriMark.Length)..]);
        }

        return Code(1024) switch
        {
            2 => Code(2048) is { } geographic ? CoordinateSystem.FromEpsg(geographic) : CoordinateSystem.FromWkt(GeographicWkt()),
            1 when Code(3074) is not null || Code(3075) is not null => CoordinateSystem.FromWkt(ProjectedWkt()),
            _ => null,
        };
    }

    private int? Code(int key) => _numbers.TryGetValue(key, out double value) && value is > 0 and not UserDefined ? (int)value : null;

    private double? Number(int key) => _numbers.TryGetValue(key, out double value) ? value : null;

    private string GeographicWkt()
    {
        // A datum's code is that of its geographic system plus 2000.
        if ((Code(2048) ?? Code(2050) - 2000) is { } code && EpsgTable.TryFind(code) is { Projection: null })
        {
            return CoordinateSystem.FromEpsg(code).Wkt;
        }

        double major = Number(2057) ?? throw new InputException("its datum is neither registered nor defined.");
        double inverseFlattening = Number(2059) ?? (Number(2058) is { } minor && minor != major ? major / (major - minor) : 0);
        return WktText.Geographic(major, inverseFlattening, Number(2061) ?? 0, Shift);
    }

    private string ProjectedWkt()
    {
        double unit = Code(3076) switch
        {
            null => Number(3077) ?? 1,
            9001 => 1,
            9002 => CrsDefinition.Foot,
            9003 => CrsDefinition.SurveyFoot,
            9036 => 1000,
            var other => throw new InputException($"its unit of length, EPSG:{other}, is not supported."),
        };

        // The codes of the UTM conversions carry the zone.
        if (Code(3074) is (> 16000 and <= 16060) or (> 16100 and <= 16160))
        {
            ProjectionParameters zone = CrsDefinition.BuiltIn(Code(3074)!.Value + 16600)!.Projection!;
            (string, double)[] utm = [("central_meridian", zone.Longitude), ("scale_factor", zone.Scale),
                ("false_easting", zone.FalseEasting / unit), ("false_northing", zone.FalseNorthing / unit)];
            return WktText.Projected(GeographicWkt(), "Transverse_Mercator", utm, unit);
        }

        string method = Code(3075) switch
        {
            1 => "Transverse_Mercator",
            3 => "Hotine_Oblique_Mercator",
            7 => "Mercator",
            8 => "Lambert_Conformal_Conic_2SP",
            9 => "Lambert_Conformal_Conic_1SP",
            10 => "Lambert_Azimuthal_Equal_Area",
            11 => "Albers_Conic_Equal_Area",
            12 => "Azimuthal_Equidistant",
            14 => "Stereographic",
            15 => "Polar_Stereographic",
            16 => "Oblique_Stereographic",
            17 => "Equirectangular",
            18 => "Cassini_Soldner",
            22 => "Polyconic",
            24 => "Sinusoidal",
            27 => "Transverse_Mercator_South_Orientated",
            28 => "Cylindrical_Equal_Area",
            9815 => "Hotine_Oblique_Mercator_Azimuth_Center",
            var other => $"GeoTIFF projection {other ?? Code(3074)}",
        };
        return WktText.Projected(GeographicWkt(), method,
            Parameters.Where(each => _numbers.ContainsKey(each.Key)).Select(each => (each.Name, _numbers[each.Key])), unit);
    }
}
