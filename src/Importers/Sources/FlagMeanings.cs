namespace Geostat.Importers;

/// <summary>
/// One state of a flag (CF section 3.5): the cell equals a value, has any bit of a mask, or equals the value within the mask.
/// </summary>
internal sealed record FlagMeaning(string Text, long? Value, long? Mask)
{
    private static readonly string[] BadWords =
    [
        "bad", "fail", "fails", "failed", "failure", "invalid", "missing", "poor", "worst", "suspect", "suspicious", "questionable",
        "doubtful", "dubious", "reject", "rejected", "erroneous", "error", "unusable", "unreliable", "wrong", "cloud", "cloudy",
        "contaminated", "degraded", "saturated", "outlier", "spike", "nodata", "nonfunctional", "malfunction", "faulty", "corrupt",
        "implausible", "unrealistic", "inconsistent", "inconsistency", "notprocessed", "unacceptable", "discard", "discarded",
    ];

    private static readonly string[] GoodWords =
    [
        "good", "best", "ok", "pass", "passed", "valid", "acceptable", "accepted", "usable", "useable", "reliable", "successful", "nominal",
        "normal", "excellent", "approved", "clear", "final", "validated", "verified", "historical",
    ];

    /// <summary>Things whose absence leaves nothing to use: "no_data", "not_produced".</summary>
    private static readonly string[] NeededWords =
        ["data", "retrieval", "retrieved", "produced", "processed", "value", "use", "recommended"];

    /// <summary>Things whose absence is good, even after one of the <see cref="NeededWords"/>: "no_data_gap".</summary>
    private static readonly string[] Faults =
        ["inconsistency", "error", "errors", "problem", "problems", "issue", "issues", "anomaly", "gap", "gaps", "loss", "failure",
            "warning"];

    /// <summary>The codes of the oceanographers' schemes, which their files name and do not spell out.</summary>
    private static readonly Dictionary<string, string> Schemes = new()
    {
        ["argo"] = "0 unchecked,1 good,2 probably_good,3 probably_bad,4 bad,5 changed_good,8 estimated_good,9 missing",
        ["seadatanet"] = "0 unchecked,1 good,2 probably_good,3 probably_bad,4 bad,5 changed_good,8 interpolated_good,9 missing",
        ["qartod"] = "1 pass,2 not_evaluated,3 suspect,4 fail,9 missing",
        ["odv"] = "0 good,1 unknown,4 questionable,8 bad",
    };

    public bool IsBad => IsGood == false;

    /// <summary>
    /// Whether the words say that such rows are good or bad. Meanings are free text, so this is null unless they have the usual words.
    /// </summary>
    public bool? IsGood
    {
        get
        {
            List<string> words = ColumnNames.WordsOf(Text);
            for (int i = 0; i < words.Count; i++)
            {
                string next = i + 1 < words.Count ? words[i + 1] : "";
                bool isDenied = (i > 0 && words[i - 1] is "no" or "not" or "non" or "without") || next is "free" or "corrected";
                bool isBad = BadWords.Contains(words[i]) || (words[i] is "low" or "lowest" && next is "" or "quality" or "confidence")
                    || (words[i] is "out" or "outside" && words.Exists(word => word is "range" or "bounds" or "limits"));

                // The first word that judges decides: "good_despite_cloud" is good.
                if (isBad || GoodWords.Contains(words[i]))
                {
                    return isBad == isDenied;
                }

                if (isDenied && (NeededWords.Contains(words[i]) || Faults.Contains(words[i])))
                {
                    return Faults.Contains(words[i]) || Faults.Contains(next);
                }
            }

            return null;
        }
    }

    /// <summary>The states of the scheme that a text names; none if it names no known one.</summary>
    public static FlagMeaning[] OfScheme(string text) =>
        [.. Schemes.Where(scheme => text.Contains(scheme.Key, StringComparison.OrdinalIgnoreCase)).Take(1)
            .SelectMany(scheme => scheme.Value.Split(',')).Select(state => new FlagMeaning(state[2..], state[0] - '0', null))];

    public bool Holds(long cell) => Mask is not { } mask ? cell == Value : Value is null ? (cell & mask) != 0 : (cell & mask) == Value;
}
