using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Refuses rows that a model's kind of observation cannot explain, naming the row or the cause.</summary>
internal static class RowChecks
{
    /// <param name="transform">The model's.</param>
    /// <param name="needsReadings">True if the model judges or averages rows by their values.</param>
    /// <param name="rows">The observations.</param>
    public static void Check(ValueTransform transform, bool needsReadings, Observations rows)
    {
        static void Refuse(bool condition, Wording message) => _ = condition ? throw new InputException(message) : 0;
        bool censored = !rows.Below.IsEmpty || !rows.Above.IsEmpty;
        bool isPlain = !censored
            && rows.Secondary.All(other => other.Below.IsEmpty && other.Above.IsEmpty)
            && transform is { Counts: null, Bounds: null, Period: null, Censors: false };
        Refuse(
            (rows.Secondary.Count > 0 || rows.Sources.Count > 0) && !isPlain,
            $"`With` and `Source` are for plain readings. They cannot be used with counts, censored rows, `Bounds` or `Circular`.");
        Refuse(
            !rows.Exposures.IsEmpty && transform.Counts != Likelihood.Poisson,
            $"`Exposure` is for counts. Give `Likelihood` poisson, or leave it out.");
        Refuse(
            !rows.Trials.IsEmpty && transform.Counts != Likelihood.Binomial,
            $"`Trials` is for cases. Give `Likelihood` binomial, or leave it out.");
        Refuse(
            censored && (transform.Counts is not null || transform.Period is not null),
            $"Counts and directions cannot lie beyond a limit, as in <5.");
        Refuse(
            censored && needsReadings,
            $"Some rows lie beyond a limit, so they cannot be averaged or judged by their value. "
                + $"Leave out `Likelihood`, `OutlierLimit` and `Averaging`.");
        Refuse(transform.Counts is not null && !rows.Errors.IsEmpty, $"A count's error follows from the count itself. Give `Error` none.");
        for (int row = 0; (transform.Counts is not null || transform.Bounds is not null) && row < rows.Count; row++)
        {
            if (Fault(transform, rows.Values.Span[row], rows.SizeAt(row)) is { } fault)
            {
                throw new InputException($"{rows.DescribeRow(row)} {fault}. Leave such rows out with `Where`.");
            }
        }
    }

    /// <summary>Refuses rows that cannot give the field a level, because they all lie at one end of what is possible.</summary>
    public static void RequireLevel(RowModel? kind, Observations rows)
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
