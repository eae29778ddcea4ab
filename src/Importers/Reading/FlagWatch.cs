using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Names a flag if the rows that are kept have states of it that are not known to be good.</summary>
/// <param name="flag">The flag.</param>
/// <param name="value">The column that it may be about.</param>
/// <param name="meanings">Its states, if they are known. Those of a column of text are its own words.</param>
/// <param name="onlyIfBad">Only states that are known to be bad are worth a word.</param>
internal sealed class FlagWatch(SourceColumn flag, SourceColumn value, FlagMeaning[] meanings, bool onlyIfBad)
{
    /// <summary>More than any flag's states that need telling apart.</summary>
    private const int MostStates = 1000;

    private readonly HashSet<string> _words = [];
    private readonly HashSet<double> _numbers = [];
    private readonly Dictionary<string, bool> _rejected = [];

    public Request Request { get; } = new(flag, flag.MayHoldWords && meanings.Length == 0 ? CellType.Text : CellType.Number);

    /// <summary>Whether a flag's own words say that its row is bad.</summary>
    public bool Rejects(string? text) => text is not null && (_rejected.TryGetValue(text, out bool rejects)
        ? rejects
        : _rejected[text] = Judge(text) switch
        {
            // A remark such as "bad road" is no verdict.
            Finding.None => !flag.Words.Contains("remark") && new FlagMeaning(text, null, null).IsBad,
            var finding => finding == Finding.Rejected,
        });

    public void Observe(Cells cells, ReadOnlySpan<int> rows)
    {
        for (int i = 0; i < rows.Length && _words.Count + _numbers.Count < MostStates; i++)
        {
            _ = cells.Type == CellType.Text ? _words.Add(cells.Texts[rows[i]] ?? "")
                : cells.IsUnreadable(rows[i]) ? _words.Add(cells.Unreadable![rows[i]])
                : _numbers.Add(cells.Numbers[rows[i]]);
        }
    }

    public void Report(TableSource source)
    {
        if (_rejected.Where(word => word.Value).Select(word => word.Key).Order(StringComparer.Ordinal).ToList() is [_, ..] bad)
        {
            source.Note(
                "quality-filter", $"Leaving out rows whose {Words.Quote(flag.Name)} is {Words.List(bad, 6)}; `Quality` none keeps all.");
        }

        List<string> doubtful =
        [
            .. _numbers.Where(double.IsFinite).Order().SelectMany(Doubts).Distinct(),
            .. _words.Where(IsDoubtful).Order(StringComparer.Ordinal),
        ];
        if (doubtful.Count == 0)
        {
            return;
        }

        Wording message = $"The flag {Words.Quote(flag.Name)} may mark bad values of {Words.Quote(value.Name)}: rows with "
            + $"{Words.List(doubtful, 8)} are kept. Give a condition on it with `Where`, or `Quality` none.";

        // One state throughout sets no row apart, and 0 and 1 are the usual codes for good.
        bool isUniform = _numbers.Count + _words.Count == 1 && !onlyIfBad
            && (flag.Alias is null || (_numbers.All(code => code is 0 or 1) && meanings.All(meaning => !meaning.IsBad)));
        source.Tell(isUniform ? Notice.Note("flag-unused", message) : Notice.Warning("flag-unused", message));
    }

    private Finding Judge(string text) => LabReport.Judge(text, LimitColumns.IsQualifier(flag));

    private bool IsDoubtful(string text) => !NumberText.IsMissing(text) && text != "="
        && Judge(text) is not (Finding.Below or Finding.Above)
        && new FlagMeaning(text, null, null).IsGood is var isGood && (onlyIfBad ? isGood == false : isGood != true);

    private IEnumerable<string> Doubts(double cell)
    {
        FlagMeaning[] held = Array.FindAll(meanings, meaning => meaning.Holds((long)cell));
        bool isClear = cell == 0 && Array.Exists(meanings, meaning => meaning.Mask is not null);
        return held.Length == 0
            ? (onlyIfBad || isClear ? [] : [Words.Number(cell)])
            : held.Where(meaning => onlyIfBad ? meaning.IsBad : meaning.IsGood != true)
                .Select(meaning => $"{meaning.Value ?? meaning.Mask} {meaning.Text}");
    }
}
