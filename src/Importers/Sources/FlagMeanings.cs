namespace Geostat.Importers;

/// <summary>
/// One state of a flag (CF section 3.5): the cell equals a value, has any bit of a mask, or equals the value within the mask.
/// </summary>
internal sealed record FlagMeaning(string Text, long? Value, long? Mask)
{
    private static readonly string[] BadWords =
    [
        "bad", "fail", "fails", "failed", "failure", "invalid", "missing", "poor", "worst", "suspect", "suspicious", "questionable",
        "doubtful",
        "dubious", "reject", "rejected", "erroneous", "error", "unusable", "unreliable", "wrong", "cloud", "cloudy", "contaminated",
        "degraded",
        "saturated", "outlier", "spike", "nodata",
    ];

    private static readonly string[] GoodWords =
        ["good", "best", "ok", "pass", "passed", "valid", "acceptable", "usable", "useable", "reliable", "successful", "nominal", "normal"];

    /// <summary>Things whose absence leaves nothing to use: "no_data", "not_produced".</summary>
    private static readonly string[] NeededWords = ["data", "retrieval", "retrieved", "produced", "value", "use", "recommended"];

    /// <summary>
    /// Whether the words say that such rows should not be used. Meanings are free text, so this knows only their usual words.
    /// </summary>
    public bool IsBad
    {
        get
        {
            List<string> words = ColumnNames.WordsOf(Text);
            for (int i = 0; i < words.Count; i++)
            {
                string next = i + 1 < words.Count ? words[i + 1] : "";
                bool isDenied = (i > 0 && words[i - 1] is "no" or "not" or "non" or "without") || next is "free" or "corrected";
                bool isLow = words[i] is "low" or "lowest" && next is "" or "quality" or "confidence";

                // The first word that judges decides: "good_despite_cloud" is good.
                if (isLow || BadWords.Contains(words[i]) || GoodWords.Contains(words[i]))
                {
                    return GoodWords.Contains(words[i]) == isDenied;
                }

                if (isDenied && NeededWords.Contains(words[i]))
                {
                    return true;
                }
            }

            return false;
        }
    }
}
