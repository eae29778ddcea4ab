namespace Geostat.Importers;

/// <summary>
/// What is particular to one family of products. Names are those of variables or columns, so extracts in other formats are known too.
/// </summary>
/// <param name="Name">What to call it.</param>
/// <param name="Values">The variables that most users want, best first.</param>
internal sealed record ProductRow(string Name, string[] Values)
{
    /// <summary>Beside one of <see cref="Values"/>, any of these variables shows the product.</summary>
    public string[] Marks { get; init; } = [];

    /// <summary>Any of these shows it alone: a variable's name or path, or a group's path with its slash.</summary>
    public string[] Proofs { get; init; } = [];

    /// <summary>The coordinates, where a file has several pairs.</summary>
    public (string X, string Y)? Position { get; init; }

    /// <summary>
    /// The quality indicators with the producer's recommended conditions; the first that a file has applies. * stands for the value.
    /// </summary>
    public (string Column, string Rule)[] Quality { get; init; } = [];

    /// <summary>A condition of its own, for the values whose names start so.</summary>
    public (string Start, string Rule)[] Exceptions { get; init; } = [];

    /// <summary>Flags that the rule leaves out, though many users apply them.</summary>
    public string[] Cautions { get; init; } = [];

    /// <summary>The <see cref="FlagMeaning.OfScheme">scheme</see> of its flags named QC.</summary>
    public string? Scheme { get; init; }

    /// <summary>Variables that are named like standard errors and are none.</summary>
    public string[] FalseErrors { get; init; } = [];

    /// <summary>The name of a value's standard error.</summary>
    public Func<string, string?> Error { get; init; } = _ => null;

    /// <summary>
    /// A variable of times whose attributes do not give their origin, and its units. Units without "since" count from the variable "time".
    /// </summary>
    public (string Variable, string Units)? Time { get; init; }
}

/// <summary>The products that are known.</summary>
internal static class Products
{
    private static readonly ProductRow Tropomi = new(
        "Sentinel-5P",
        [
            "methane_mixing_ratio_bias_corrected", "methane_mixing_ratio", "carbonmonoxide_total_column_corrected",
            "carbonmonoxide_total_column", "sulfurdioxide_total_vertical_column",
            "formaldehyde_tropospheric_vertical_column", "aerosol_index_354_388", "aerosol_index_340_380", "aerosol_mid_height",
            "ozone_total_vertical_column", "ozone_tropospheric_vertical_column",
        ])
    {
        Marks = ["qa_value"],
        Proofs = ["PRODUCT/qa_value", "PRODUCT/ground_pixel"],
        Quality = [("qa_value", ">= 0.5")],
        Exceptions = [("aerosol_index", "> 0.8")],
        Error = value => Without(Without(value, "_bias_corrected"), "_corrected") + "_precision",
        Time = ("delta_time", "milliseconds"),
    };

    /// <summary>The first row that fits is taken.</summary>
    private static readonly ProductRow[] Rows =
    [
        new("OCO level 2 standard", ["xco2"])
        {
            Marks = ["outcome_flag"],
            Position = ("retrieval_longitude", "retrieval_latitude"),
            Quality = [("outcome_flag", "== 1")],
            Error = value => value + "_uncert",
        },
        new("GOSAT-2", ["xco2", "xch4"])
        {
            Marks = ["xco2_uncert", "xch4_uncert"],
            Quality = [("*_quality_flag", "== 0")],
            Error = value => value + "_uncert",
        },
        new("OCO Lite CO2", ["xco2"])
        {
            Marks = ["xco2_quality_flag", "sounding_id"],
            Quality = [("*_quality_flag", "== 0"), ("xco2_quality_flag", "== 0")],
        },
        new("GOSAT methane", ["xch4"]) { Marks = ["xch4_quality_flag"],
            Quality = [("*_quality_flag", "== 0"), ("xch4_quality_flag", "== 0")] },
        new("GOSAT", ["XCO2BiasCorrected", "XCH4BiasCorrected", "XCO2", "XCH4", "XH2O"])
        {
            Proofs = ["Data/mixingRatio/"],
            Quality = [("totalPostScreeningResult", "== 0")],
            Error = value => value + "Error",
        },
        new("OCO Lite fluorescence", ["SIF_740nm", "Daily_SIF_757nm", "SIF_757nm"])
        {
            Proofs = ["SIF_740nm", "Daily_SIF_757nm", "SIF_757nm"],
            Quality = [("Quality_Flag", "in (0, 1)")],
            Error = value => value.StartsWith("SIF_", StringComparison.OrdinalIgnoreCase) ? "SIF_Uncertainty_" + value[4..] : null,
            Time = ("Delta_Time", "seconds since 1990-01-01"),
        },
        Tropomi with { Values = ["nitrogendioxide_tropospheric_column"], Proofs = [], Quality = [("qa_value", "> 0.75")] },
        Tropomi,
        new("GEDI", ["agbd"])
        {
            Proofs = ["lat_lowestmode"],
            Position = ("lon_lowestmode", "lat_lowestmode"),

            // A higher level's file also has the flags of those below it. Version 3 names each after its level and release.
            Quality =
            [
                ("l4c_quality_flag_rel3", "== 1"), ("l4a_quality_flag_rel3", "== 1"), ("l4_quality_flag", "== 1"),
                ("l2b_quality_flag_rel3", "== 1"), ("l2b_quality_flag", "== 1"),
                ("l2a_quality_flag_rel3", "== 1"), ("quality_flag", "== 1"), ("l2_quality_flag", "== 1"),
            ],
            Cautions = ["degrade_flag"],
            Error = value => value + "_se",
            Time = ("delta_time", "seconds since 2018-01-01"),
        },
        new("ICESat-2", ["h_li"])
        {
            Marks = ["atl06_quality_summary"],
            Proofs = ["gt1l/", "gt1r/", "gt2l/", "gt2r/", "gt3l/", "gt3r/"],
            Quality = [("atl06_quality_summary", "== 0")],
            Error = value => value + "_sigma",

            // These can be many times the scatter between neighbours, and as errors they flatten real relief.
            FalseErrors = ["h_te_uncertainty", "h_canopy_uncertainty"],
            Time = ("delta_time", "seconds since 2018-01-01"),
        },
        new("GHRSST", ["sea_surface_temperature"])
        {
            Marks = ["quality_level", "sst_dtime", "l2p_flags"],
            Quality = [("quality_level", ">= 4")],
            Error = value => value == "sea_surface_temperature" ? "sses_standard_deviation" : null,
            Time = ("sst_dtime", "seconds"),
        },
        new("GHRSST analysis", ["analysed_sst"]) { Marks = ["analysis_error"],
            Error = value => value == "analysed_sst" ? "analysis_error" : null },
        new("Argo", []) { Proofs = ["JULD_QC"], Quality = [("*_QC", "in (1, 2, 5, 8)")], Scheme = "argo" },
        new("NOAA ISD", []) { Proofs = ["TMP_quality", "DEW_quality", "SLP_quality"], Quality = [("*_quality", "not in (2, 3, 6, 7)")] },

        // Aura and MOPITT count atomic seconds, so their times come out up to ten leap seconds late.
        new("Aura MLS", [])
        {
            Proofs = ["L2gpPrecision"],
            Quality = [("L2gpPrecision", "> 0")],
            Error = value => value == "L2gpValue" ? "L2gpPrecision" : null,
            Time = ("Time", "seconds since 1993-01-01"),
        },
        new("HDF-EOS swath", []) { Proofs = ["HDFEOS/SWATHS/"], Time = ("Time", "seconds since 1993-01-01") },
    ];

    /// <summary>The product that has these columns, given by name or by path through groups.</summary>
    public static ProductRow? Find(IEnumerable<string> paths)
    {
        var has = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (string path in paths)
        {
            int name = 0;
            for (int slash; (slash = path.IndexOf('/', name)) >= 0; name = slash + 1)
            {
                has.Add(path[..(slash + 1)]);
            }

            has.Add(path);
            has.Add(path[name..]);
        }

        return Array.Find(Rows, row => has.Overlaps(row.Proofs) || (has.Overlaps(row.Marks) && has.Overlaps(row.Values)));
    }

    private static string Without(string name, string part) => name.Replace(part, "", StringComparison.Ordinal);
}
