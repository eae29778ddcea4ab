using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>What the CF attributes say of each variable as a column: its role, unit and flags, and its links to others.</summary>
internal static class VariableColumns
{
    /// <summary>Attributes that list variables which describe the cells and are no measurements.</summary>
    private static readonly string[] SupportAttributes =
        ["coordinates", "bounds", "climatology", "grid_mapping", "cell_measures", "formula_terms"];

    private static readonly string[] ErrorEndings = ["_uncertainty", "_precision", "_uncert", "_standard_error", "_stderr"];

    public static ColumnRole RoleOf(ArrayVariable variable)
    {
        string unit = ColumnNames.Key(variable.Unit ?? "");
        string? name = variable.Text("standard_name") ?? variable.Text("_CoordinateAxisType");
        name ??= variable.Text("long_name")?.ToLowerInvariant() is ("longitude" or "latitude") and var plain ? plain : null;
        bool IsAxis(string axis) => axis.Equals(variable.Text("axis"), StringComparison.OrdinalIgnoreCase);
        bool IsLengthAlong(string axis) => IsAxis(axis) && Units.Factor(variable.Unit ?? "", "m") is not null;
        return (name, unit) switch
        {
            ("projection_x_coordinate" or "grid_longitude" or "GeoX", _) => ColumnRole.X,
            ("projection_y_coordinate" or "grid_latitude" or "GeoY", _) => ColumnRole.Y,
            ("longitude" or "Lon", _) or (_, "degreeseast" or "degreeeast" or "degreese" or "degreee") => ColumnRole.Longitude,
            ("latitude" or "Lat", _) or (_, "degreesnorth" or "degreenorth" or "degreesn" or "degreen") => ColumnRole.Latitude,
            ("time" or "Time", _) => ColumnRole.Time,
            _ when IsAxis("T") || (variable.IsAxis && name is null && ModelTime.Parse(variable.Unit, null) is not null) => ColumnRole.Time,
            _ when IsLengthAlong("X") => ColumnRole.X,
            _ when IsLengthAlong("Y") => ColumnRole.Y,
            _ => ColumnRole.None,
        };
    }

    public static TimeUnits? TimeUnitsOf(ArrayVariable variable) =>
        variable.IsText ? null : TimeUnits.Parse(variable.Unit, variable.Text("calendar"));

    public static SourceColumn DescribeNumbers(ArrayVariable variable, int index)
    {
        bool isTime = TimeUnitsOf(variable) is not null;
        bool isWhole = variable.Type is not (TypeCode.Single or TypeCode.Double) && !VariableReader.IsPacked(variable);
        ColumnKind kind = isWhole ? ColumnKind.WholeNumber : ColumnKind.Number;
        string? unit = variable.Unit?.Split(" since ")[0];
        FlagMeaning[] meanings = MeaningsOf(variable);
        return new(variable.Name, isTime ? ColumnKind.Time : kind, index)
        {
            Unit = isTime || unit?.ToLowerInvariant() is "" or "1" or "none" or "nounits" or "unitless" or "dimensionless" ? null : unit,
            Role = RoleOf(variable),
            IsDown = variable.Text("positive")?.Equals("down", StringComparison.OrdinalIgnoreCase)
                ?? (variable.Text("standard_name") == "depth" ? true : null),
            IsSingle = VariableReader.IsSingle(variable),
            Meanings = meanings,
            NamesItsPlace = (variable.Text("coordinates") ?? variable.Text("grid_mapping")) is not null,
            ModelTime = isTime ? null : ModelTime.Parse(variable.Unit, variable.Text("calendar")),
            ErrorMultiplier = variable.Number("standard_error_multiplier") is > 0 and var multiplier ? multiplier : 1,
            IsAuxiliary = variable.IsAxis || meanings.Length > 0
                || (variable.Text("cf_role") ?? variable.Text("sample_dimension") ?? variable.Text("instance_dimension")) is not null,
        };
    }

    /// <summary>Ties each column to those that its attributes name. The columns are in the order of the variables.</summary>
    public static void Link(List<ArrayVariable> variables, List<SourceColumn> columns, VariableIndex names)
    {
        for (int index = 0; index < variables.Count; index++)
        {
            ArrayVariable variable = variables[index];
            foreach (int support in SupportAttributes.SelectMany(attribute => names.Listed(variable, attribute)))
            {
                columns[support].IsAuxiliary = true;
            }

            // Altimetry products link their flags by an attribute of their own.
            int[] linked = [.. names.Listed(variable, "ancillary_variables"), .. names.Listed(variable, "quality_flag")];
            SourceColumn[] ancillaries = columns[index].Ancillaries = Array.ConvertAll(linked, other => columns[other]);
            Array.ForEach(ancillaries, other => other.IsAncillary = true);
            columns[index].ErrorColumn =
                Array.Find(ancillaries,
                    other => variables[other.Index].Text("standard_name")?.EndsWith(" standard_error", StringComparison.Ordinal) == true)
                ?? Array.Find(ancillaries,
                    other => Array.Exists(ErrorEndings, end => other.Name.Equals(variable.Name + end, StringComparison.OrdinalIgnoreCase)));
        }
    }

    /// <summary>Nothing if the attributes disagree on the number of states.</summary>
    private static FlagMeaning[] MeaningsOf(ArrayVariable variable)
    {
        string[] texts = variable.Text("flag_meanings")?.Split([' ', ',', '\n', '\t'], StringSplitOptions.RemoveEmptyEntries) ?? [];
        (double[] values, double[] masks) = (variable.Numbers("flag_values"), variable.Numbers("flag_masks"));

        // Masks that count 0, 1, 2, 3 are no bits, but levels under the wrong name, as NASA's qual_sst has them.
        bool areLevels = values.Length == 0 && masks.Length > 1 && (masks[0] == 0 || masks.Contains(3))
            && masks.Index().All(mask => mask.Item == masks[0] + mask.Index);
        (values, masks) = areLevels ? (masks, []) : (values, masks);
        bool agree = (values.Length, masks.Length) != (0, 0)
            && Array.TrueForAll([values, masks], each => each.Length == 0 || each.Length == texts.Length);

        // The top bit of a signed type reads as a negative mask, which would take in all the higher bits too.
        double wrap = VariableReader.WrapOf(variable.Type);
        long? At(double[] numbers, int state, bool wraps) =>
            numbers.Length == 0 ? null : (long)(numbers[state] + (wraps && numbers[state] < 0 ? wrap : 0));
        return agree
            ? [.. texts.Select((text, state) => new FlagMeaning(text, At(values, state, variable.IsUnsigned), At(masks, state, true)))]
            : [];
    }
}
