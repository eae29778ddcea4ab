using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Makes a chosen model give way to a simpler one if it fails the <see cref="Guard"/>.</summary>
internal static class Fallback
{
    private const int Probes = 256;

    /// <summary>A map is often asked for a little beyond the data, so the probes reach this far from their middle.</summary>
    private const double Reach = 1.5;

    /// <summary>The last of some leaders that is sound, or else the first.</summary>
    public static Candidate SoundestOf(List<Candidate> leaders, Fitter fitter, List<string> choices)
    {
        int last = leaders.Count - 1;

        // The working values of counts and censored rows lie on no scale that a map could be held against.
        bool judged = leaders[0].FittedOn?.Weights?.Values is null;
        for (; judged && last > 0 && Fault(leaders[last].Model, fitter) is { } fault; last--)
        {
            choices.Add($"went back on the last feature chosen: with it the map {fault}");
        }

        return leaders[last];
    }

    private static string? Fault(SpatialModel model, Fitter fitter)
    {
        var data = new StandardizedData(model, fitter.Rows.Subset(Guard.EvenSample(fitter.Rows.Count, RowPattern.FewRows)));
        data = RowWeights.ForReadings(data, fitter.Execution)?.Apply(data) ?? data;
        var posterior = new GaussianPosterior(data, new KrigingOptions(), fitter.Execution);
        double[] means = posterior.Predict(Probe(data.Sites), fitter.Execution).Means;
        if (Guard.LeavesTheData(means, Rows.Range(model.Transform.Forward(fitter.Rows).Values)).Length > 0)
        {
            return "went far outside the observed values";
        }

        return Guard.LosesToTheMedian(data, fitter.Execution).Length > 0 ? "lost to the median on held-out rows" : null;
    }

    /// <summary>
    /// Points of the sites' box in space and time, made larger. They have the heights and covariates of some of the sites.
    /// </summary>
    private static Sites Probe(Sites sites)
    {
        double[] Spread(ReadOnlyMemory<double> column, int axis, double reach)
        {
            (double least, double greatest) = Rows.Range(column.Span);
            var random = new CounterRandom(0, axis);
            return column.IsEmpty
                ? []
                : [.. Enumerable.Range(0, Probes).Select(k => double.Lerp(least, greatest, 0.5 + (reach * (random.Uniform(k) - 0.5))))];
        }

        Sites some = sites.Subset([.. Enumerable.Range(0, Probes).Select(k => k % sites.Count)]);
        double across = sites.Crs.IsGeographic ? 1 : Reach;
        return new Sites(Spread(sites.X, 0, across), Spread(sites.Y, 1, across), sites.Crs)
        {
            Z = some.Z,
            Time = Spread(sites.Time, 2, Reach),
            TimeAxis = sites.TimeAxis,
            Covariates = some.Covariates,
        };
    }
}
