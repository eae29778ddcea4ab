namespace Geostat.Importers;

/// <summary>A cell such as "&lt;0.2" or "&gt; 100": a laboratory's report that the value lies beyond a limit of its method.</summary>
internal readonly record struct Censoring(double Limit, bool IsBelow)
{
    /// <summary>The number that stands for the cell: half a positive detection limit, as is customary, and otherwise the limit.</summary>
    public double Substitute => IsBelow && Limit > 0 ? Limit / 2 : Limit;

    /// <summary>The limit's spelling; no number if the text is not such a cell.</summary>
    public static NumberReading ReadLimit(string text) =>
        text is ['<' or '>' or '≤' or '≥', .. var rest] ? NumberText.Read(rest.TrimStart('=')) : default;

    public static Censoring? Read(string text, char? decimalMark) =>
        ReadLimit(text).Under(decimalMark) is { } limit && double.IsFinite(limit) ? new(limit, text[0] is '<' or '≤') : null;

    /// <summary>Whether the text says "below the detection limit" and gives no limit.</summary>
    public static bool IsNonDetect(string text) =>
        ColumnNames.Key(text) is "nd" or "bdl" or "bld" or "bql" or "blq" or "dl" or "lod" or "loq" or "mdl" or "nondetect" or "notdetected"
            or "trace";
}
