using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What several instruments add to a fit: a nugget for each to start from, and the report of their biases.</summary>
internal static class InstrumentFit
{
    /// <summary>
    /// Each source costs a column of the trend and a parameter. Hundreds are a column of station names, not of instruments.
    /// </summary>
    private const int MostSources = 24;

    /// <summary>A bias is in doubt when its standard error is over this share of the field's sd.</summary>
    private const double Doubtful = 0.4;

    /// <summary>The specification with its reference settled, and without the averaging that would mix the sources.</summary>
    public static ModelSpec Settle(ModelSpec spec, Observations observations)
    {
        if (observations.Sources.Count == 0)
        {
            return spec.Reference is null
                ? spec
                : throw new InputException($"`Reference` names a source, and the rows have none. Give `Source`.");
        }

        string[] names = [.. observations.Sources.CountBy(name => name).OrderByDescending(source => source.Value)
            .ThenBy(source => source.Key, StringComparer.Ordinal).Select(source => source.Key)];
        Wording? fault = (names.Length, spec.Reference) switch
        {
            (1, _) => $"Every row has the source {Words.Quote(names[0])}, so there is no bias to find. Leave out `Source`.",
            ( > MostSources, _) => $"`Source` gives {Words.Count(names.Length)} sources, and a model takes at most {MostSources}. "
                + $"Name a column of kinds of instrument, not of single stations.",
            (_, { } reference) when !names.Contains(reference) =>
                $"`Reference` {Words.Quote(reference)} is none of the sources, which are {Instruments.List(names)}.",
            _ when spec.Averaging > 0 => $"`Source` cannot be used with `Averaging`: a stretch would mix the instruments.",
            _ => null,
        };
        return fault is null ? spec with { Reference = spec.Reference ?? names[0], Averaging = 0 } : throw new InputException(fault);
    }

    /// <summary>A candidate with a free nugget for each source but the reference.</summary>
    public static Candidate AddTo(Candidate candidate, Observations observations, ModelSpec spec, DataScales scales)
    {
        if (spec.Reference is not { } reference)
        {
            return candidate;
        }

        Prior prior = scales.Prior(ParameterKind.Nugget);
        Instrument[] others = [..
            observations.Sources.Distinct().Where(name => name != reference).Order(StringComparer.Ordinal).Select(
                name => new Instrument(name, prior.Start))];
        return candidate.With(
            candidate.Model with { Instruments = new Instruments(reference, others) },
            [.. others.Select((_, k) => (new Parameter(ParameterKind.OwnNugget, Label: k + 1), prior))]);
    }

    /// <summary>A warning for each source whose bias the rows do not determine.</summary>
    public static IEnumerable<Notice> Doubts(SpatialModel model, Estimate[] estimates) =>
        from other in model.Instruments?.Others ?? []
        let error = estimates.Where(one => one.Name == TrendBasis.Bias(other.Name))
            .Select(one => one.StandardError).FirstOrDefault(double.MaxValue)
        where error > Doubtful * Math.Sqrt(model.Variance + other.Nugget)
        select Notice.Warning(
            "bias-confounded",
            $"The bias of the source {Words.Quote(other.Name)} cannot be told from the field or the trend, so its rows say "
            + $"little about the map's level. It needs rows near those of the reference "
            + $"{Words.Quote(model.Instruments!.Reference)}, in place and time.");
}
