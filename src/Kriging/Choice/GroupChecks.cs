using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What a fit needs of several instruments and variables, and what it warns of among them.</summary>
internal static class GroupChecks
{
    /// <summary>
    /// Each source costs a column of the trend and a parameter. Hundreds are a column of station names, not of instruments.
    /// </summary>
    private const int MostSources = 24;

    /// <summary>The parameters grow with the square of the variables, and the work with the square of the parameters.</summary>
    private const int MostVariables = 6;

    /// <summary>Of a secondary variable.</summary>
    private const int FewestRows = 10;

    /// <summary>A bias is in doubt when its standard error is over this share of the sd of its source's rows.</summary>
    private const double Doubtful = 0.4;

    /// <summary>A correlation counts when it is this many standard errors from zero, and large enough to change a map.</summary>
    private const double Significant = 2, Useful = 0.1;

    /// <summary>The source whose level the map has; null if the rows have none.</summary>
    public static string? Reference(ModelSpec spec, Observations observations)
    {
        string[] names = [.. observations.Sources.CountBy(name => name).OrderByDescending(source => source.Value)
            .ThenBy(source => source.Key, StringComparer.Ordinal).Select(source => source.Key)];
        Wording? fault = (names.Length, spec.Reference) switch
        {
            (0, not null) => $"`Reference` names a source, and the rows have none. Give `Source`.",
            (1, _) => $"Every row has the source {Words.Quote(names[0])}, so there is no bias to find. Leave out `Source`.",
            ( > MostSources, _) => $"`Source` gives {Words.Count(names.Length)} sources, and a model takes at most {MostSources}. "
                + $"Name a column of kinds of instrument, not of single stations.",
            (_, { } reference) when !names.Contains(reference) =>
                $"`Reference` {Words.Quote(reference)} is none of the sources, which are {Instruments.List(names)}.",
            _ when observations.Secondary.FirstOrDefault(variable => variable.Sources.Count > 0) is { } mixed =>
                $"The variable {Words.Quote(mixed.Name)} has sources. Only the mapped variable can; give each as a variable of its own.",
            _ => null,
        };
        return fault is null ? spec.Reference ?? names.FirstOrDefault() : throw new InputException(fault);
    }

    /// <summary>
    /// All the variables in one system. The others go by way of the mapped one's, so that shared sites stay the very same.
    /// </summary>
    public static Observations InSystem(Observations rows, CoordinateSystem crs) =>
        rows.With(rows.Sites.To(crs), null,
            [.. rows.Secondary.Select(variable => variable.With(RowGroups.Beside(rows.Sites, variable).To(crs)))]);

    public static void RequireEnough(Observations observations)
    {
        if (observations.Secondary.Count >= MostVariables)
        {
            throw new InputException(
                $"`With` takes at most {MostVariables - 1} variables in a fit. Choose those that say most about the mapped one.");
        }

        foreach (Observations one in observations.Secondary.Where(one => one.Count < FewestRows || DataScales.Span(one.Values.Span) == 0))
        {
            throw new InputException(
                $"The variable {Words.Quote(one.Name)} has {one.Count} row(s), which are too few or too alike to show "
                    + $"how it goes with the others.");
        }
    }

    /// <summary>A warning for each source whose bias the rows do not determine.</summary>
    public static IEnumerable<Notice> OfSources(SpatialModel model, IReadOnlyList<Estimate> estimates) =>
        from other in model.Instruments?.Others ?? []
        let error = estimates.Where(one => one.Name == TrendBasis.Bias(other.Name)).Select(one => one.StandardError)
            .FirstOrDefault(double.MaxValue)
        where error > Doubtful * Math.Sqrt((other.Gain * other.Gain * model.Variance) + other.Nugget)
        select Notice.Warning(
            "bias-confounded",
            $"The bias of the source {Words.Quote(other.Name)} cannot be told from the field or the trend, so its rows say "
            + $"little about the map's level. It needs rows near those of the reference "
            + $"{Words.Quote(model.Instruments!.Reference)}, in place and time.");

    /// <summary>A warning if a variable lies apart from the mapped one, or adds little to it.</summary>
    /// <param name="mapped">The mapped variable's sites.</param>
    /// <param name="variable">The other.</param>
    /// <param name="correlations">
    /// That of their fields, then that of each term. They may go together on one scale and not on another.
    /// </param>
    public static Notice[] OfVariable(Sites mapped, Observations variable, Estimate[] correlations)
    {
        static bool Apart(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
            !first.IsEmpty && (Rows.Range(first).Max < Rows.Range(second).Min || Rows.Range(second).Max < Rows.Range(first).Min);
        (PointSet own, PointSet other) = (ModelSpace.Horizontally(mapped), ModelSpace.Horizontally(variable.Sites));
        bool inPlace = Enumerable.Range(0, own.Dimension).Any(axis => Apart(own.Axis(axis), other.Axis(axis)));
        bool helps = correlations.Any(one => Math.Abs(one.Value) > Math.Max(Useful, Significant * one.StandardError));
        string name = Words.Quote(variable.Name);
        if (inPlace || (!helps && Apart(mapped.Time.Span, variable.Sites.Time.Span)))
        {
            return [Notice.Warning(
                "variable-apart",
                $"The variable {name} does not overlap the mapped one in {(inPlace ? "space" : "time")}, so little shows how "
                + $"the two go together. Check its coordinates, or leave it out of `With`.")];
        }

        return helps ? [] : [Notice.Warning(
            "variable-uncorrelated",
            $"The variable {name} shows no correlation with the mapped one "
            + $"({correlations[0].Value:F2} ± {correlations[0].StandardError:F2}), so it adds little to the map. Leave it out of `With`.",
            ("correlation", correlations[0].Value))];
    }
}
