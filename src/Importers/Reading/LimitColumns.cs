using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The columns in which a laboratory says, beside a result, that it was not detected and what the limit was.</summary>
internal sealed class LimitColumns
{
    private static readonly string[] QualifierWords =
        ["qualifier", "qualifiers", "qual", "remark", "rmk", "condition", "prefix", "operator", "sign", "modifier", "q"];

    private static readonly string[] LimitCodes = ["lod", "loq", "mdl", "pql", "mrl", "lor", "llod", "lloq", "dl", "rl", "ql", "lrl"];

    private static readonly string[] LimitKinds =
        ["detection", "quantitation", "quantification", "reporting", "report", "rpt", "det", "detect"];

    private readonly TableSource _source;
    private readonly SourceColumn _value;
    private readonly List<Qualifier> _qualifiers = [];
    private readonly List<Limit> _limits = [];

    public LimitColumns(TableSource source, SourceColumn value)
    {
        (_source, _value) = (source, value);
        List<SourceColumn> columns = source.Columns.FindAll(column => column != value && column.Alias is null && !column.IsOfStation);
        List<SourceColumn> qualifiers = OfValue(columns.FindAll(IsMark), NamesMark);
        qualifiers.AddRange(columns.Where(column => column.Index == value.Index - 1 && HoldsSigns(column)).Except(qualifiers));

        // In mining, RL is a height.
        List<SourceColumn> limits = OfValue(
            columns.FindAll(column => column.IsNumeric && IsLimit(column) && (qualifiers.Count > 0 || column.Words is not ["rl" or "dl"])),
            NamesLimit);
        foreach (SourceColumn column in qualifiers)
        {
            bool isDenial = column.Words.Exists(word => word is "nondetect" or "non" or "nd" or "bdl" or "below" or "censored" or "cen");
            bool isDetection = !isDenial && column.Words.Exists(word => word is "detect" or "detected");
            _qualifiers.Add(new(Slot(column, CellType.Text), IsQualifier(column) || limits.Count > 0,
                isDenial ? Finding.Below : Finding.None, isDetection ? Finding.Below : Finding.None));
        }

        foreach (SourceColumn column in limits)
        {
            SourceColumn? unit = columns.Find(other => other.Index == column.Index + 1 && RowUnits.SaysUnit(other));
            _limits.Add(new(Slot(column, CellType.Number), unit is null ? -1 : Slot(unit, CellType.Text), column.Unit));
        }
    }

    public List<Request> Requests { get; } = [];

    /// <summary>The name of the first column of limits.</summary>
    public string? LimitName => _limits.Count == 0 ? null : Requests[_limits[0].Slot].Column.Name;

    /// <summary>Whether a column holds a laboratory's codes, by its name or by the codes that only laboratories use.</summary>
    public static bool IsQualifier(SourceColumn column) =>
        column.Words.Exists(word => QualifierWords.Contains(word) || NamesDetection(word) || word == "lab")
        || column.Examples?.Any(cell => cell is "J" or "UJ" or "<") == true;

    public static bool IsLimit(SourceColumn column) =>
        !RowUnits.SaysUnit(column) && !column.Words.Exists(word => word is "type" or "comment")
        && (column.Words.Exists(LimitCodes.Contains) || column.Words is ["limit"]
            || (column.Words.Exists(word => word is "limit" or "lim" or "lev") && column.Words.Exists(LimitKinds.Contains)));

    /// <summary>What the qualifiers say of a row; <see cref="Finding.Measured"/> if they say anything else.</summary>
    public Finding FindingAt(Cells[] cells, int row, out bool isSign)
    {
        (Finding found, isSign) = (Finding.None, false);
        foreach (Qualifier qualifier in _qualifiers)
        {
            if (cells[qualifier.Slot].Texts[row] is not { } text)
            {
                continue;
            }

            Finding finding = qualifier.Judge(text);
            if (finding is Finding.Below or Finding.Above)
            {
                isSign = text is ['<' or '>' or '≤' or '≥'] or [_, '='];
                return finding;
            }

            found = NumberText.IsMissing(text) ? found : Finding.Measured;
        }

        return found;
    }

    /// <summary>A row's limit, which is NaN if it has none, and any unit of the limit's own.</summary>
    public (double Limit, string? Unit) LimitAt(Cells[] cells, int row)
    {
        foreach ((int slot, int unitSlot, string? heading) in _limits)
        {
            if (cells[slot].Numbers[row] is > 0 and var limit && !_source.Fill.IsCode(limit))
            {
                return (limit, (unitSlot < 0 ? null : cells[unitSlot].Texts[row]) ?? heading);
            }
        }

        return (double.NaN, null);
    }

    private static bool NamesDetection(string word) =>
        word is "detect" or "detected" or "detection" or "nondetect" or "censored" or "cen" or "bdl" or "nd";

    private static bool NamesMark(string word) =>
        QualifierWords.Contains(word) || NamesDetection(word) || ColumnNames.IsFlagWord(word) || word is "is" or "non" or "below" or "yn";

    private static bool NamesLimit(string word) =>
        LimitCodes.Contains(word) || LimitKinds.Contains(word) || word is "limit" or "lim" or "lev" or "method" or "lower" or "a" or "b"
        || Units.IsUnit(word);

    /// <summary>Nd is also neodymium, and Q a discharge, so numbers count only if they are 0 and 1.</summary>
    private static bool IsMark(SourceColumn column) => !IsLimit(column) && !RowUnits.SaysUnit(column)
        && column.Words.Exists(word => QualifierWords.Contains(word) || NamesDetection(word) || ColumnNames.IsFlagWord(word))
        && (column.MayHoldWords || (column.Words.Exists(NamesDetection) && HoldsBits(column)));

    private static bool HoldsBits(SourceColumn column) =>
        column.Kind == ColumnKind.WholeNumber && Array.TrueForAll(column.Examples ?? [], cell => cell is "" or "0" or "1");

    private static bool HoldsSigns(SourceColumn column) =>
        column.Height > 0 && column.Examples!.All(cell => cell is "" or "<" or ">" or "=" or "<=" or ">=")
            && !column.Words.Exists(NamesMark);

    /// <summary>The value's own columns, and then those that are about no column in particular.</summary>
    private List<SourceColumn> OfValue(List<SourceColumn> columns, Predicate<string> namesItsKind)
    {
        List<SourceColumn> With(Bearing bearing) =>
            columns.FindAll(column => _source.IsInScope(column) && Companions.Of(_source, column, _value, namesItsKind) == bearing);
        return [.. With(Bearing.Own), .. With(Bearing.General)];
    }

    private int Slot(SourceColumn column, CellType type)
    {
        Requests.Add(new(column, type));
        return Requests.Count - 1;
    }

    /// <summary>A column of limits, with the column of its units (or -1) and the unit in its heading.</summary>
    private sealed record Limit(int Slot, int UnitSlot, string? Unit);

    /// <summary>A column of signs, codes or words, or of yes and no with what each of those means.</summary>
    private sealed record Qualifier(int Slot, bool KnowsCodes, Finding IfTrue, Finding IfFalse)
    {
        private readonly Dictionary<string, Finding> _findings = [];

        public Finding Judge(string text) => _findings.TryGetValue(text, out Finding known)
            ? known
            : _findings[text] = text.ToUpperInvariant() switch
            {
                "Y" or "YES" or "T" or "TRUE" or "1" => IfTrue,
                "N" or "NO" or "F" or "FALSE" or "0" => IfFalse,
                _ => LabReport.Judge(text, KnowsCodes),
            };
    }
}
