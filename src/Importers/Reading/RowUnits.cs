using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// A column that gives the unit of each result. Results in a multiple of the first unit, as ug/L is of mg/L, are converted to it.
/// </summary>
internal sealed class RowUnits(TableSource source, SourceColumn value)
{
    /// <summary>What turns each unit that has been met into the first; null if nothing does.</summary>
    private readonly OrderedDictionary<string, double?> _factors = [];

    public Request[] Requests { get; } = source.Columns.Find(column => Describes(column, value) && source.IsInScope(column)) is { } units
        ? [new(units, CellType.Text)]
        : [];

    /// <summary>The unit of all results, if they have one.</summary>
    /// <remarks>A column called "unit" may also name a stratum.</remarks>
    public string? Unit => _factors.Count > 0 && !_factors.ContainsValue(null) && _factors.Keys.FirstOrDefault() is { } first
        && (Units.IsUnit(first) || Requests[0].Column.Words is not ["unit"]) ? first : null;

    public static bool SaysUnit(SourceColumn column) => column.Words.Exists(IsUnitWord);

    /// <summary>What a number in a unit is multiplied by.</summary>
    public double Factor(string? unit)
    {
        if (unit is null || NumberText.IsMissing(unit))
        {
            return 1;
        }

        if (!_factors.TryGetValue(unit, out double? factor) && _factors.Count < 100)
        {
            // Scales of temperature also differ in their zeros.
            string first = _factors.Keys.FirstOrDefault(unit);
            _factors[unit] = factor = unit.Equals(first, StringComparison.OrdinalIgnoreCase) ? 1
                : Units.Factor(unit, "K") is null ? Units.Factor(Plain(unit), Plain(first))
                : null;
        }

        return factor ?? 1;
    }

    /// <summary>Converts a batch's results, and any errors that have no unit of their own.</summary>
    public void Convert(double[] values, double[]? errors, Cells[] units, ReadOnlySpan<int> rows)
    {
        foreach (int row in units.Length == 0 ? [] : rows)
        {
            double cell = values[row];
            bool isCode = source.Fill.IsCode(cell) || (cell < 0 && FillValues.IsDoubtful(cell));
            if (!double.IsNaN(cell) && !isCode && Factor(units[0].Texts[row]) is not 1 and var factor)
            {
                values[row] *= factor;
                errors?[row] *= factor;
            }
        }
    }

    /// <summary>Tells of several units, unless a column of substances has been named, which says more.</summary>
    public void Report()
    {
        if (_factors.Count < 2 || _factors.Values.All(factor => factor == 1)
            || source.Notices.Exists(notice => notice.Code == "mixed-quantities"))
        {
            return;
        }

        (string name, string first) = (Words.Quote(Requests[0].Column.Name), Words.Quote(_factors.Keys.First()));
        if (Unit is not null)
        {
            source.Warn("units-converted", $"{name} is {Words.List(_factors.Keys, 6)}, and all results are converted to {first}. "
                + $"If they are different quantities, keep one with `Where`.");
        }
        else if (_factors.Keys.Any(Units.IsUnit))
        {
            MixedQuantities.Warn(source, value, Requests[0].Column, [.. _factors.Keys]);
        }
    }

    /// <summary>Laboratories write MG/L, and mean no megagrams.</summary>
    private static string Plain(string unit) => unit.Any(char.IsLower) ? unit : unit.ToLowerInvariant();

    private static bool IsUnitWord(string word) => word is "unit" or "units" or "uom" or "einheit";

    /// <summary>A column of units that is not about another column, as "depth_unit" is.</summary>
    private static bool Describes(SourceColumn column, SourceColumn value) =>
        column is { Kind: ColumnKind.Text, Alias: null, IsOfStation: false } && SaysUnit(column) && column.Words.TrueForAll(word =>
            IsUnitWord(word) || word is "of" or "code" or "name" || MixedQuantities.VagueWords.Contains(word) || value.Words.Contains(word));
}
