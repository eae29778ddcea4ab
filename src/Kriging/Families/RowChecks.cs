using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Refuses rows that a model's kind of observation cannot explain, naming the row or the cause.</summary>
internal static class RowChecks
{
    public static void Check(ValueTransform transform, Observations rows)
    {
        static void Refuse(bool condition, Wording message) => _ = condition ? throw new InputException(message) : 0;
        Combinations.Check(
            Combinations.Of(rows) | Combinations.Of(transform.Counts,
                false) | Combinations.If(transform.Period is not null, Feature.Circular));
        Refuse(
            !rows.Exposures.IsEmpty && transform.Counts != Likelihood.Poisson,
            $"`Exposure` is for counts. Give `Likelihood` poisson, or leave it out.");
        Refuse(
            !rows.Trials.IsEmpty && transform.Counts != Likelihood.Binomial,
            $"`Trials` is for cases. Give `Likelihood` binomial, or leave it out.");
        for (int row = 0; (transform.Counts is not null || transform.Bounds is not null) && row < rows.Count; row++)
        {
            if (Fault(transform, rows.Values.Span[row], rows.SizeAt(row)) is { } fault)
            {
                throw new InputException($"{rows.DescribeRow(row)} {fault}. Leave such rows out with `Where`.");
            }
        }
    }

    /// <summary>Refuses rows that cannot give the field a level, because they all lie at one end of what is possible.</summary>
    public static void RequireLevel(Family? kind, Observations rows)
    {
        IEnumerable<int> all = Enumerable.Range(0, rows.Count);
        string? cause = kind switch
        {
            CensoredRows censored when all.All(censored.IsCensored) => "Every row is censored",
            CountRows counts when all.All(row => counts.Count(row) == 0) => "Every count is zero",
            BinomialRows cases when all.All(row => cases.Count(row) == cases.Size(row)) => "Every trial is a case",
            _ => null,
        };
        if (cause is not null)
        {
            throw new InputException($"{cause}, so nothing says how far the field lies beyond that. A map needs some rows that are not.");
        }
    }

    private static string? Fault(ValueTransform transform, double value, double size) => transform.Counts switch
    {
        null when transform.Bounds is var (low, high) && (value < low || value > high) =>
            $"has {Words.Number(value)}, which is outside the bounds of {Words.Number(low)} and {Words.Number(high)}",
        null => null,
        _ when value < 0 || !double.IsInteger(value) => $"has the count {Words.Number(value)}, and a count is a whole number from 0 up",
        Likelihood.Poisson when size <= 0 => $"has an exposure of {Words.Number(size)}, and it must be above 0",
        Likelihood.Binomial when size < 1 || !double.IsInteger(size) =>
            $"has {Words.Number(size)} trials, and they must be a whole number from 1 up",
        Likelihood.Binomial when value > size => $"has more cases ({Words.Number(value)}) than trials ({Words.Number(size)})",
        _ => null,
    };
}
