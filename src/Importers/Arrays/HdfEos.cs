using System.Globalization;

namespace Geostat.Importers;

/// <summary>
/// The structural metadata of HDF-EOS5, a text of nested groups of "key=value" lines. It alone names the dimensions of a swath's fields,
/// and gives a grid's corners in place of its coordinates.
/// </summary>
internal static class HdfEos
{
    public static void Apply(List<ArrayVariable> variables)
    {
        // The text goes on in StructMetadata.1 and so on once it passes 32,000 letters.
        string text = string.Concat(variables
            .Where(variable => variable.Type == TypeCode.String && variable.CellCount() == 1)
            .Where(variable => variable.Path.StartsWith("HDFEOS INFORMATION/StructMetadata.", StringComparison.Ordinal))
            .OrderBy(variable => variable.Path.Length)
            .Select(variable => ((string[])variable.ReadSlab(0, 0, 1))[0]));
        var names = new VariableIndex(variables);
        Dictionary<string, string> keys = [];
        (string group, string field) = ("", "");
        foreach (string line in text.Split('\n', StringSplitOptions.TrimEntries))
        {
            (string key, string value) = line.Split('=', 2) is [var left, var right] ? (left, right.Trim('"', '(', ')')) : ("", "");
            switch (key)
            {
                case "SwathName" or "GridName":
                    (group, keys) = ($"HDFEOS/{(key == "GridName" ? "GRIDS" : "SWATHS")}/{value}/", []);
                    break;
                case "GeoFieldName" or "DataFieldName":
                    field = $"/{group}{(key == "GeoFieldName" ? "Geolocation" : "Data")} Fields/{value}";
                    break;
                case "DimList" when names.Resolve(variables[0], field) is >= 0 and var index:
                    variables[index] = variables[index].WithDimensionNames(value.Replace("\"", "", StringComparison.Ordinal));
                    break;
                case "END_GROUP" when value.StartsWith("GRID_", StringComparison.Ordinal):
                    AddAxes(variables, group, keys);
                    break;
                default:
                    keys[key] = value;
                    break;
            }
        }
    }

    /// <summary>Cell centres for a geographic, sinusoidal or UTM grid that has no coordinates of its own.</summary>
    private static void AddAxes(List<ArrayVariable> variables, string group, Dictionary<string, string> keys)
    {
        static double Parse(string text) => double.TryParse(text, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;
        double[] Numbers(string key) => Array.ConvertAll(keys.GetValueOrDefault(key, "").Split(','), Parse);
        string projection = keys.GetValueOrDefault("Projection", "").Split('_')[^1];
        bool isPlaced = variables.Exists(variable => variable.Path.StartsWith(group, StringComparison.Ordinal)
            && (VariableColumns.RoleOf(variable) is ColumnRole.Longitude or ColumnRole.X
                || ColumnNames.Fit(variable.Name, ColumnRole.Longitude) == ColumnNames.PlainFit));
        if (isPlaced || Numbers("UpperLeftPointMtrs") is not [var left, var top] || Numbers("LowerRightMtrs") is not [var right, var bottom])
        {
            return;
        }

        (string, object?)[]? mapping = (projection, Numbers("ProjParams"), Numbers("ZoneCode")) switch
        {
            ("GEO", _, _) => [],
            ("SNSOID", [> 0 and var radius, _, _, _, 0, _, 0, 0, ..], _) =>
                [("grid_mapping_name", "sinusoidal"), ("earth_radius", new[] { radius })],
            ("UTM", _, [var zone and >= -60 and <= 60]) when Numbers("SphereCode") is [12] =>
                [("epsg_code", $"EPSG:{(zone > 0 ? 32600 + zone : 32700 - zone)}")],
            _ => null,
        };
        if (mapping is null)
        {
            return;
        }

        // The origin is the corner at which the first row and column are stored.
        string origin = keys.GetValueOrDefault("GridOrigin", "UL").Split('_')[^1];
        (top, bottom) = origin is "LL" or "LR" && top > bottom ? (bottom, top) : (top, bottom);
        (left, right) = origin is "UR" or "LR" && left < right ? (right, left) : (left, right);
        double inset = keys.GetValueOrDefault("PixelRegistration", "").EndsWith("CORNER", StringComparison.Ordinal) ? 0 : 0.5;
        void Add(string name, string dimension, double start, double end)
        {
            long count = (long)Numbers(dimension)[0];
            (start, end) = projection == "GEO" ? (Unpack(start), Unpack(end)) : (start, end);
            double At(long index) => start + (index + inset) * (end - start) / count;
            variables.Add(ArrayVariable.Computed(group + name, [new(dimension, Math.Max(0, count))], At, ("standard_name", name)));
        }

        Add(projection == "GEO" ? "longitude" : "projection_x_coordinate", "XDim", left, right);
        Add(projection == "GEO" ? "latitude" : "projection_y_coordinate", "YDim", top, bottom);
        if (mapping.Length > 0)
        {
            variables.Add(ArrayVariable.Computed(group + "projection", [], _ => 0, mapping));
        }
    }

    /// <summary>Angles are packed as DDDMMMSSS.SS. Some producers write plain degrees.</summary>
    private static double Unpack(double angle) => Math.Abs(angle) <= 360
        ? angle
        : Math.Truncate(angle / 1e6) + Math.Truncate(angle % 1e6 / 1e3) / 60 + angle % 1e3 / 3600;
}
