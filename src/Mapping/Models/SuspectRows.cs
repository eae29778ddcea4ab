namespace Geostat.Mapping;

/// <summary>The rows that count for little in a posterior, in its summary and as a table.</summary>
internal static class SuspectRows
{
    /// <summary>Up to this many suspects are named in the summary.</summary>
    private const int MostNamed = 3;

    public static void Describe(JobRun run, Posterior posterior)
    {
        string? cause = posterior.Model switch
        {
            { OutlierLimit: { } limit } => $"they lie over {limit:G3} sd from their neighbours",
            { Averaging.Clean: not null } => "their stretch of track is rough, sparse or contradicted",
            { Likelihood: Likelihood.Student } => "they stand alone among neighbours that contradict them",
            _ => null,
        };
        if (cause is null)
        {
            return;
        }

        (IReadOnlyList<int> rows, Observations all) = (posterior.DownWeighted, posterior.Observations);
        double share = (double)rows.Count / all.Count;
        string named = rows.Count <= MostNamed ? $": {string.Join(", ", rows.Select(all.DescribeRow))}" : "";
        run.Summary.Add(
            "Suspects",
            rows.Count == 0
                ? "none"
                : $"{rows.Count:N0} rows ({100 * share:F1}%) are down-weighted, and none dropped, because {cause}{named}");
        run.Summary.AddJson(json => json["down_weighted"] = rows.Count);
    }

    /// <summary>Each suspect's position, time, value and place in its file.</summary>
    public static Features Table(Posterior posterior)
    {
        Observations rows = posterior.Observations.Subset([.. posterior.DownWeighted]);
        (Sites sites, (string x, string y)) = (rows.Sites, rows.CoordinateNames);
        var table = new PointTable(sites, new([Column.OfNumbers(x, sites.X), Column.OfNumbers(y, sites.Y)]), x, y);
        if (posterior.Observations.Sites.HasZ)
        {
            table = table.With(Column.OfNumbers("z", sites.Z));
        }

        if (posterior.Observations.Sites.HasTime)
        {
            table = table.With(sites.TimeAxis.IsCalendar ? Column.OfTimes("time", sites.Time) : Column.OfNumbers("time", sites.Time));
        }

        string?[] origins = [.. posterior.DownWeighted.Select(posterior.Observations.DescribeRow)];
        return Features.Of(table.With(Column.OfNumbers("observed", rows.Values)).With(Column.OfText("origin", origins)), "suspects");
    }
}
