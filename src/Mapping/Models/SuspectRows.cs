namespace Geostat.Mapping;

/// <summary>The rows that count for little in a posterior, in its summary and as a table.</summary>
internal static class SuspectRows
{
    /// <summary>Up to this many suspects are named in the summary.</summary>
    private const int MostNamed = 3;

    /// <param name="run">The run.</param>
    /// <param name="posterior">The posterior.</param>
    /// <param name="isTile">True if far rows were merged, so that a row's index is not an observation's.</param>
    public static void Describe(JobRun run, Posterior posterior, bool isTile)
    {
        string? cause = posterior.Model switch
        {
            { OutlierLimit: { } limit } => $"they lie over {limit:G3} sd from their neighbours",
            { Averaging.Clean: not null } => "their stretch of track is rough, sparse or contradicted",
            { Likelihood: Likelihood.Student } => "their neighbours contradict them",
            _ => null,
        };
        if (cause is null)
        {
            return;
        }

        (IReadOnlyList<int> rows, Observations all) = (posterior.DownWeighted, posterior.Observations);
        double share = (double)rows.Count / (isTile ? posterior.Data.Values.Length : all.Count);
        string named = rows.Count <= MostNamed && !isTile ? $": {string.Join(", ", rows.Select(all.DescribeRow))}" : "";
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
