using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What the kind of some rows settles before anything is fitted.</summary>
internal static class RowChoice
{
    /// <summary>
    /// Zeros are a mass of their own from this share of the rows on, if the other rows have more than this many different values.
    /// </summary>
    private const double MassOfZeros = 0.05, FewestOtherValues = 5;

    public static ModelSpec Settle(ModelSpec spec, Observations rows, List<string> choices)
    {
        if (spec is { Likelihood: Likelihood.Binomial, Nugget: null } && !rows.Trials.Span.ContainsAnyExcept(1))
        {
            choices.Add("left out the nugget: rows of one trial each cannot show one");
            return spec with { Nugget = 0 };
        }

        bool open = spec is
        {
            LeavesScaleOpen: true,
            CensorBelow: null,
            Likelihood: null,
            OutlierLimit: null,
            Averaging: null or 0,
            Reference: null,
        };
        if (open && Rows.Range(rows.Values.Span).Min == 0 && rows.Values.Span.Count(0) >= Math.Max(3, MassOfZeros * rows.Count)
            && rows.Values.ToArray().Distinct().Count() > FewestOtherValues)
        {
            choices.Add("chose to censor at zero: many values are exactly zero, and none is negative");
            return spec with { CensorBelow = 0 };
        }

        return spec;
    }
}
