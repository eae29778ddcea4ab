using System.Globalization;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The numbers and words that stand for "no value": those given with NoData, and the customary ones.</summary>
internal sealed class FillValues
{
    /// <summary>The ends of integer types, and the codes of well logs and of models.</summary>
    private static readonly float[] OddCodes = [-999.25f, -8888, -32767, -32768, 32767, 65535, 1e20f, -1e20f, -1e21f];

    private readonly List<double> _numbers = [];
    private readonly string[] _words = [];
    private readonly bool _guards;

    public FillValues(string? noData)
    {
        _guards = !ReadOptions.IsNone(noData);
        if (noData is null || !_guards)
        {
            return;
        }

        _words = noData.Split(',', StringSplitOptions.TrimEntries);
        foreach (string word in _words)
        {
            if (double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
            {
                // A 32-bit column holds the nearest float.
                _numbers.AddRange([number, (float)number]);
            }
        }
    }

    /// <summary>Refuses observations whose smallest or largest value is a likely code, far outside the range of the others.</summary>
    public static void RefuseOutlyingCodes(Observations observations)
    {
        ReadOnlySpan<double> values = observations.Values.Span;
        (double min, double max) = Rows.Range(values);
        foreach (double extreme in new[] { min, max })
        {
            if (!IsDoubtful(extreme) || (extreme == 99 && values.Count(extreme) == 1))
            {
                continue;
            }

            double[] others = Array.FindAll(values.ToArray(), value => value != extreme);
            (double low, double high) = Rows.Range(others);
            bool isFar = Math.Abs(extreme - Math.Clamp(extreme, Math.Min(low, high), Math.Max(low, high))) > 3 * (high - low)
                || (extreme < 0 && low >= 0);
            if (others.Length >= 3 && isFar)
            {
                string code = ((float)extreme).ToString(CultureInfo.InvariantCulture);
                throw new InputException(
                    $"{observations.DescribeRow(values.IndexOf(extreme))}: "
                    + $"{Words.Quote(observations.Name)} is {code}, which looks like a code for no data; the other values run from "
                    + $"{Words.Number(low)} to {Words.Number(high)}. Give `NoData` {code} to skip such rows, or `NoData` none to keep them.");
            }
        }
    }

    /// <summary>Codes that are also plausible measurements, such as 99.99. They are refused only when far from all other values.</summary>
    public static bool IsDoubtful(double value) => OddCodes.Contains((float)value)
        || (Math.Abs(value) >= 99 && !((float)value).ToString(CultureInfo.InvariantCulture).AsSpan().ContainsAnyExcept("-9."));

    public bool IsCode(double value) => IsDeclared(value) || IsCustomary(value);

    public bool HasDeclared => _numbers.Count > 0;

    public bool IsDeclared(string text) => Array.Exists(_words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase));

    public bool IsDeclared(double value) => _numbers.Contains(value);

    /// <summary>-9999 and its like, and the huge numbers that netCDF and GIS programs write.</summary>
    public bool IsCustomary(double value) =>
        _guards
            && (value is -9999 or -99999 or -999999 or -9999999 or -9999.9 or -9999.99 or -9999.9f or -9999.99f || Math.Abs(value) >= 1e30);
}
