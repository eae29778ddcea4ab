namespace Geostat.Importers;

/// <summary>What a laboratory or an observer says of a result.</summary>
internal enum Finding
{
    None,

    /// <summary>The number stands, though it may be an estimate.</summary>
    Measured,
    Below,
    Above,

    /// <summary>Less than the least step of a gauge.</summary>
    Trace,
    Rejected,
}

/// <summary>A result with a sign or a qualifier, such as "&lt;0.2", "ND&lt;0.5", "0.5 U", "1.2 J" or "BDL". It may have no number.</summary>
internal readonly record struct LabReport(Finding Finding, NumberReading Number)
{
    private static readonly string[] BelowCodes =
        ["u", "uj", "ju", "ul", "nd", "lt", "dl", "bdl", "bld", "bql", "blq", "brl", "lod", "loq", "mdl"];

    private static readonly string[] BelowPhrases =
        ["below", "lessthan", "notdetect", "nondetect", "nodetect", "undetect", "notquantif", "notpresent", "nichtnachweis"];

    /// <summary>The report in a cell of values; one of <see cref="Finding.None"/> if the text is no such thing.</summary>
    public static LabReport Read(string text)
    {
        if (text.Length > 60 || !text.Any(char.IsAsciiDigit))
        {
            Finding finding = ColumnNames.Key(text) is "t" or "tr" or "trace" ? Finding.Trace : Judge(text, knowsCodes: text.Length > 1);
            return finding is Finding.Below or Finding.Above or Finding.Trace ? new(finding, default) : default;
        }

        (int first, int last) = (text.AsSpan().IndexOfAnyInRange('0', '9'), text.AsSpan().LastIndexOfAnyInRange('0', '9'));
        string before = text[..first].TrimEnd('-', '.', ','), after = text[(last + 1)..].Trim(' ', '(', ')');
        NumberReading number = NumberText.Read(text[before.Length..(last + 1)]);
        before = before.TrimEnd('(');

        // A letter before a number, as in B12, is more likely a name.
        Finding said = before.Length == 0 ? Judge(after, knowsCodes: true)
            : Judge(before, knowsCodes: before.Length > 1) is (Finding.Below or Finding.Above) and var side ? side : Finding.None;
        return number.IsNumber && said != Finding.None ? new(said, number) : default;
    }

    /// <summary>What a qualifier says.</summary>
    /// <param name="qualifier">Signs, codes or words.</param>
    /// <param name="knowsCodes">It is a laboratory's. Elsewhere U may mean unchecked, and R revised.</param>
    public static Finding Judge(string qualifier, bool knowsCodes)
    {
        List<string> words = ColumnNames.WordsOf(qualifier);
        string key = string.Concat(words);
        List<string> codes = knowsCodes ? [key, .. key.Length <= 6 ? words : []] : key is "bdl" or "lod" or "loq" ? [key] : [];
        return qualifier switch
        {
            _ when codes.Exists(code => code is "r" or "ur") => Finding.Rejected,
            _ when qualifier.AsSpan().ContainsAny('<', '≤') || codes.Exists(BelowCodes.Contains) => Finding.Below,
            _ when qualifier.AsSpan().ContainsAny('>', '≥') || codes.Contains("gt") => Finding.Above,
            _ when Array.Exists(BelowPhrases, phrase => key.Contains(phrase, StringComparison.Ordinal) && IsOfLimit(phrase, key)) =>
                Finding.Below,
            _ when key.StartsWith("greaterthan", StringComparison.Ordinal) || (words.Contains("above") && IsOfLimit("above", key)) =>
                Finding.Above,
            _ when qualifier == "=" || key is "detected" or "detect"
                || (codes.Count > 0 && key.Length is 1 or 2 && key.All("jebdh".Contains)) =>
                Finding.Measured,
            _ => Finding.None,
        };
    }

    /// <summary>"Below" and "above" also describe flows and depths.</summary>
    private static bool IsOfLimit(string phrase, string key) => phrase is not ("below" or "above") || key == phrase
        || Array.Exists(["limit", "detect", "quanti", "report", "lod", "loq", "dl"], word => key.Contains(word, StringComparison.Ordinal));
}
