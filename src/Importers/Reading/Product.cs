namespace Geostat.Importers;

/// <summary>A satellite product, known by its columns so that subsets and extracts in other formats are known too.</summary>
/// <param name="Name">What to call it.</param>
/// <param name="Value">The column that most users want.</param>
/// <param name="QualityColumn">Its quality indicator, if the file has it.</param>
/// <param name="QualityRule">The producer's recommended condition on that column.</param>
internal sealed record Product(string Name, SourceColumn? Value, SourceColumn? QualityColumn, string QualityRule)
{
    /// <summary>The main variable of each Sentinel-5P level 2 product.</summary>
    private static readonly string[] TropomiValues =
    [
        "methane_mixing_ratio_bias_corrected", "methane_mixing_ratio", "nitrogendioxide_tropospheric_column", "carbonmonoxide_total_column",
        "ozone_total_vertical_column", "sulfurdioxide_total_vertical_column", "formaldehyde_tropospheric_vertical_column", "aerosol_index_354_388",
    ];

    public static Product? Recognise(TableSource source)
    {
        if (Column(source, "xco2") is { } xco2)
        {
            SourceColumn? flag = Column(source, "xco2_quality_flag");
            return flag is not null || Column(source, "sounding_id") is not null ? new("OCO Lite CO2", xco2, flag, "== 0") : null;
        }

        if ((Column(source, "SIF_740nm") ?? Column(source, "Daily_SIF_757nm") ?? Column(source, "SIF_757nm")) is { } fluorescence)
        {
            return new("OCO Lite fluorescence", fluorescence, Column(source, "Quality_Flag"), "in (0, 1)");
        }

        if (Column(source, "qa_value") is not { } quality)
        {
            return null;
        }

        SourceColumn? value = TropomiValues.Select(name => Column(source, name)).FirstOrDefault(column => column is not null);
        string rule = value?.Name == "nitrogendioxide_tropospheric_column" ? "> 0.75" : ">= 0.5";
        return value is not null || quality.Alias == "PRODUCT/qa_value" ? new("Sentinel-5P", value, quality, rule) : null;
    }

    /// <summary>The column that holds the standard error of <paramref name="value"/>, by the file's metadata or the products' naming.</summary>
    public static SourceColumn? ErrorOf(TableSource source, SourceColumn value)
    {
        string name = value.Name;
        return Column(source, value.ErrorColumn)
            ?? Column(source, name + "_uncertainty")
            ?? (name.StartsWith("SIF_", StringComparison.OrdinalIgnoreCase) ? Column(source, "SIF_Uncertainty_" + name[4..]) : null)
            ?? (Column(source, "qa_value") is not null ? Column(source, name.Replace("_bias_corrected", "", StringComparison.Ordinal) + "_precision") : null)
            ?? (name.Equals("value", StringComparison.OrdinalIgnoreCase) ? Column(source, "error") : null);
    }

    /// <summary>A column that may be the standard error, or may as well be the spread of what was averaged.</summary>
    public static SourceColumn? PossibleErrorOf(TableSource source, SourceColumn value)
    {
        string name = value.Name;
        return Column(source, name + "_sd") ?? Column(source, name + "_se") ?? Column(source, name + "_error") ?? Column(source, name + "_err") ?? Column(source, name + "_sigma");
    }

    private static SourceColumn? Column(TableSource source, string? name) => source.Columns.Find(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}
