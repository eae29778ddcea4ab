using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Watches for a table in long form, whose one column of values holds several substances. The column that tells them apart is
/// known by its name or, beside a value with a name as vague as "result", by how completely its labels part the values.
/// </summary>
internal sealed class MixedQuantities
{
    /// <summary>A column with more labels names places or samples.</summary>
    private const int MostLabels = 500;

    /// <summary>Reading every column of text would slow a larger table.</summary>
    private const int MostRowsSearched = 200_000;

    /// <summary>
    /// The share of the variance of the values' logarithms that labels must explain. Classes of land or rock seldom come near it.
    /// </summary>
    private const double PartingShare = 0.9;

    public static readonly string[] VagueWords =
    [
        "value", "val", "result", "measure", "measurement", "measured", "concentration", "conc", "amount", "reading", "level", "observed",
        "obs",
        "observation", "sample", "arithmetic", "mean", "numeric", "va", "wert", "messwert", "valor", "valeur", "resultat",
    ];

    private static readonly string[] SubstanceWords =
        ["analyte", "characteristic", "pollutant", "determinand", "substance", "contaminant", "constituent"];

    /// <summary>These name a substance only beside a vague value: trees of several species have one kind of height.</summary>
    private static readonly string[] KindWords =
        ["parameter", "param", "parm", "variable", "element", "species", "compound", "chemical", "component", "indicator"];

    private readonly SourceColumn _value;
    private readonly bool _isVague;
    private readonly List<Dictionary<string, Moments>> _labels;

    public MixedQuantities(TableSource source, SourceColumn value)
    {
        _value = value;
        _isVague = ColumnNames.WordsOf(value.Name).TrueForAll(VagueWords.Contains);
        bool searches = _isVague && !(source.EstimatedRows > MostRowsSearched);
        Requests = source.Columns
            .FindAll(column => column.Kind is ColumnKind.Text or ColumnKind.WholeNumber && column != value && column.Alias is null
                && source.IsInScope(column))
            .FindAll(column => NamesKinds(column) || (searches && column.Kind == ColumnKind.Text && !IsCircumstance(column)))
            .ConvertAll(column => new Request(column, CellType.Text));
        _labels = Requests.ConvertAll(_ => new Dictionary<string, Moments>(StringComparer.OrdinalIgnoreCase));
    }

    public List<Request> Requests { get; }

    public static void Warn(TableSource source, SourceColumn value, SourceColumn kinds, List<string> labels) => source.Warn(
        "mixed-quantities",
        $"{Words.Quote(value.Name)} seems to pool different quantities: {Words.Quote(kinds.Name)} is {Words.List(labels, 6)}. "
        + $"Keep one with `Where` \"{Words.Quote(kinds.Name)} == {Words.Quote(labels[0])}\".",
        ("kinds", labels.Count));

    /// <summary>Takes the rows of a batch that are used. The cells are in the order of <see cref="Requests"/>.</summary>
    public void Observe(Cells[] cells, double[] values, ReadOnlySpan<int> rows)
    {
        for (int i = 0; i < cells.Length; i++)
        {
            Dictionary<string, Moments> labels = _labels[i];
            foreach (int row in rows)
            {
                if (cells[i].Texts[row] is { } label && labels.Count <= MostLabels)
                {
                    Moments moments = labels.GetValueOrDefault(label) ?? (labels[label] = new());
                    moments.Add(Math.Log(Math.Abs(values[row]) + 1e-12));
                }
            }
        }
    }

    public void Report(TableSource source)
    {
        int Strength(int i) => (Requests[i].Column, _labels[i]) switch
        {
            (_, { Count: < 2 }) => 0,
            var (column, _) when NamesKinds(column) => column.Kind == ColumnKind.Text ? 3 : 2,
            var (_, labels) => _isVague && PartsTheValues([.. labels.Values]) ? 1 : 0,
        };
        int best = Enumerable.Range(0, Requests.Count).Where(i => Strength(i) > 0).OrderByDescending(Strength).FirstOrDefault(-1);
        if (best >= 0)
        {
            Warn(source, _value, Requests[best].Column, [.. _labels[best].Keys]);
        }
    }

    /// <summary>Where, when and how a sample was taken may part the values of one quantity.</summary>
    private static bool IsCircumstance(SourceColumn column) =>
        column.IsClock || column.IsOfStation || ColumnNames.IsOfPlace(column.Name) || ColumnNames.IsFlag(column.Name)
        || LimitColumns.IsQualifier(column) || RowUnits.SaysUnit(column)
        || column.Words.Exists(word => word is "time" or "zone" or "timezone" or "tz" or "date" or "season" or "month" or "organization");

    private static bool PartsTheValues(Moments[] groups)
    {
        double rows = groups.Sum(group => group.Count);
        double mean = groups.Sum(group => group.Sum) / rows;
        double between = groups.Sum(group => group.Count * Math.Pow(group.Sum / group.Count - mean, 2));
        double total = groups.Sum(group => group.Squares) - rows * mean * mean;

        // The kinds must also differ in size, by a factor of two or so.
        return groups.Length <= 30 && rows >= 5 * groups.Length && between > PartingShare * total && between / rows > 0.1;
    }

    private bool NamesKinds(SourceColumn column) =>
        ColumnNames.WordsOf(column.Name).Exists(word => SubstanceWords.Contains(word) || (_isVague && KindWords.Contains(word)));

    private sealed class Moments
    {
        public double Count { get; private set; }

        public double Sum { get; private set; }

        public double Squares { get; private set; }

        public void Add(double value) => (Count, Sum, Squares) = (Count + 1, Sum + value, Squares + value * value);
    }
}
