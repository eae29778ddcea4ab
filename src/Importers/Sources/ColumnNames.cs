using System.Text;

namespace Geostat.Importers;

/// <summary>The usual names of coordinate and time columns.</summary>
internal static class ColumnNames
{
    /// <summary>The <see cref="Fit"/> of a usual name.</summary>
    public const int PlainFit = 2;

    private static readonly string[] Longitudes = ["longitude", "lon", "long", "lng", "longitud", "longitudine", "längengrad", "laengengrad"];
    private static readonly string[] Latitudes = ["latitude", "lat", "latitud", "latitudine", "breitengrad"];
    private static readonly string[] Eastings =
        [.. AxisNames("x"), "easting", "eastings", "utme", "east", "rechtswert", "collareast", "collare"];
    private static readonly string[] Northings =
        [.. AxisNames("y"), "northing", "northings", "utmn", "north", "hochwert", "collarnorth", "collarn"];

    /// <summary>Words that make a name something about a coordinate, and not the coordinate.</summary>
    private static readonly string[] Qualifiers = ["error", "err", "sd", "std", "uncertainty", "accuracy", "bounds", "bnds", "flag", "term",
        "wave", "velocity", "speed", "wind", "range", "dir", "min", "minutes", "sec", "seconds", "hem", "hemisphere", "ref"];

    /// <summary>The name with letter case, spacing and underscores evened out.</summary>
    public static string Loosen(string name) => string.Join(
        ' ', name.Normalize().ToLowerInvariant().Split([' ', '_', '\u00A0', '\n', '\r', '\t'], StringSplitOptions.RemoveEmptyEntries));

    /// <summary>The lower-case words of a name, without a unit in brackets: "siteLat (deg)" gives site and lat.</summary>
    public static List<string> WordsOf(string name)
    {
        int bracket = name.AsSpan().IndexOfAny('(', '[');
        name = bracket > 0 ? name[..bracket] : name;
        var words = new List<string>();
        var word = new StringBuilder();
        for (int i = 0; i <= name.Length; i++)
        {
            bool isPart = i < name.Length && char.IsLetterOrDigit(name[i]);
            if (word.Length > 0 && (!isPart || (char.IsLower(name[i - 1]) && !char.IsLower(name[i]))))
            {
                words.Add(word.ToString());
                word.Clear();
            }

            if (isPart)
            {
                word.Append(char.ToLowerInvariant(name[i]));
            }
        }

        return words;
    }

    /// <summary>The words run together: "Date_Time" gives datetime.</summary>
    public static string Key(string name) => string.Concat(WordsOf(name));

    /// <summary>The unit in a name such as "zinc (mg/kg)".</summary>
    public static string? UnitIn(string name)
    {
        int bracket = name.AsSpan().LastIndexOfAny('(', '[');
        return bracket > 0 && bracket < name.Length - 2 && name[^1] is ')' or ']' ? name[(bracket + 1)..^1].Trim() : null;
    }

    /// <summary>How well a name fits a role: 2 if it is a usual name, 1 if it has one among its words, else 0.</summary>
    public static int Fit(string name, ColumnRole role)
    {
        if (name.Length is 0 or > 60)
        {
            return 0;
        }

        string[] usual = role switch
        {
            ColumnRole.Longitude => Longitudes,
            ColumnRole.Latitude => Latitudes,
            ColumnRole.X => Eastings,
            _ => Northings,
        };
        List<string> words = WordsOf(name);
        if (Array.IndexOf(usual, string.Concat(words)) >= 0)
        {
            return PlainFit;
        }

        bool mentions = words.Count <= 4 && words.Exists(word => Array.IndexOf(usual, word) >= 0);
        return mentions && !words.Exists(word => Array.IndexOf(Qualifiers, word) >= 0) ? 1 : 0;
    }

    /// <summary>Whether a coordinate's name makes it that of the instrument, the sun or a corner, and not of the place measured.</summary>
    public static bool IsOfPlatform(string name) =>
        WordsOf(name).Exists(
            word => word is "satellite" or "sat" or "sc" or "spacecraft" or "subsatellite" or "solar" or "sun" or "corner" or "vertex");

    /// <summary>Whether a name is that of row numbers or labels, as pandas, R, databases and GIS programs call them.</summary>
    public static bool IsIdentifier(string name) => WordsOf(name) switch
    {
        ["unnamed", ..] or ["index", "level", _] or ["level", "0"] or ["1"] or ["x", "1"] or ["field", "1"] => true,
        ["index" or "row" or "rownames" or "record" or "station" or "site" or "sample" or "well" or "hole" or "point" or "plot" or "no"
            or "nr"] => true,
        ["station" or "site" or "sample" or "well" or "hole" or "point" or "plot" or "row" or "record",
            "no" or "nr" or "num" or "number"] => true,
        var words =>
            words.Exists(word => word is "id" or "idx" or "fid" or "oid" or "gid" or "uid" or "objectid" or "rowid" or "bhid" or "holeid"
            or "siteid" or "stationid" or "sampleid" or "pointid" or "code" or "fips" or "zip" or "identifier" or "huc"
            or "usgspcode" or "serial" or "usaf" or "wban"),
    };

    /// <summary>Whether a name has a word for a place where readings are taken.</summary>
    public static bool IsOfPlace(string name) => WordsOf(name).Exists(word =>
        word is "stn" or "sta" or "loc" or "plot" or "cast" or "bhid" or "estacion" or "messstelle" || Array.Exists(
            ["station", "site", "well", "location", "gauge", "gage", "hole", "borehole", "profile", "sensor", "monitor"],
            start => word.StartsWith(start, StringComparison.Ordinal)));

    public static bool IsCoordinate(string name) => Key(name) is var key && key is not ("east" or "north" or "long")
        && (Longitudes.Contains(key) || Latitudes.Contains(key) || Eastings.Contains(key) || Northings.Contains(key));

    public static bool IsFlag(string name) =>
        WordsOf(name) is var words && (words is ["status" or "mask"] || words.Exists(word => IsQualityWord(word) || IsFlagWord(word)))
        && words is not (["air" or "water", "quality", ..] or ["qv"]);

    public static bool IsQualityWord(string word) =>
        word is "qc" or "qa" or "qf" or "qv" or "qn" or "dqf" or "qaqc" or "qflag" or "qual" or "quality" or "validity";

    public static bool IsFlagWord(string word) =>
        word is "flag" or "flags" or "flg" or "mflag" or "qualifier" or "qualifiers" or "remark" or "rmk";

    /// <summary>How well the cells of a row name a pair of coordinates, on the scale of <see cref="Fit"/>.</summary>
    public static int CoordinateFit(string[] cells, ReadOptions options)
    {
        // Cells with a delimiter inside are a row that was split on the wrong one, and degrees_east is a unit.
        cells = Array.FindAll(cells, cell => cell.Length > 0 && !char.IsAsciiDigit(cell[0]) && cell[0] != '-'
            && !cell.AsSpan().ContainsAny(";\t|") && !cell.StartsWith("degree", StringComparison.Ordinal));
        (string? x, string? y) = options.TargetColumns is [var first, var second, ..] ? (first, second) : (options.X, options.Y);
        for (int fit = PlainFit; fit > 0 && cells.Length > 1; fit--)
        {
            if (HasPair(cells, cell => Fit(cell, ColumnRole.X) >= fit || IsNamed(cell, x),
                cell => Fit(cell, ColumnRole.Y) >= fit || IsNamed(cell, y))
                || HasPair(cells, cell => Fit(cell, ColumnRole.Longitude) >= fit, cell => Fit(cell, ColumnRole.Latitude) >= fit))
            {
                return fit;
            }
        }

        return 0;
    }

    /// <summary>Numbers all columns that share a name, so that none of them is picked by chance.</summary>
    public static void MakeUnique(List<SourceColumn> columns)
    {
        var taken = new HashSet<string>();
        var shared = new Dictionary<string, int>();
        foreach (SourceColumn column in columns.FindAll(column => !taken.Add(column.Name)))
        {
            shared[column.Name] = 0;
        }

        foreach (SourceColumn column in columns.FindAll(column => shared.ContainsKey(column.Name)))
        {
            string name = column.Name;
            do
            {
                column.Name = $"{name}_{++shared[name]}";
            }
            while (!taken.Add(column.Name));
        }
    }

    /// <summary>
    /// An axis's letter alone, and before or after the words that surveys and mining programs join to it: XCOLLAR, MIDX, XC.
    /// </summary>
    private static List<string> AxisNames(string letter)
    {
        List<string> names = [letter, letter + "c", letter + "p"];
        foreach (string word in "loc location coord coordinate utm collar pos pt mid centre center centroid world".Split(' '))
        {
            names.AddRange([letter + word, word + letter]);
        }

        return names;
    }

    private static bool IsNamed(string cell, string? name) => name is not null && Loosen(cell) == Loosen(name);

    private static bool HasPair(string[] cells, Predicate<string> isX, Predicate<string> isY)
    {
        int x = Array.FindIndex(cells, isX);
        return x >= 0 && Array.FindLastIndex(cells, isY) is >= 0 and var y && y != x;
    }
}
