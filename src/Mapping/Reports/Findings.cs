namespace Geostat.Mapping;

/// <summary>What a map found, in sentences for a reader who knows no kriging.</summary>
internal static class Findings
{
    /// <summary>Up to this many areas get sentences of their own, and this many suspect rows are named.</summary>
    private const int MostNamed = 3;

    /// <summary>The mean, the total and the areas over the limits: at the last time, and for a series also where it started.</summary>
    public static IEnumerable<string> OfAreas(AreaWords words, string name)
    {
        AreaSeries series = words.Series;
        int last = series.Results.Length - 1;
        string At(int step) => words.When(step) is { } when ? $" for {when}" : "";
        string Earlier(Func<AreaResult, string> show, int area) => last == 0 ? "" : $", against {show(series.Results[0][area])}{At(0)}";
        string Mean(AreaResult result) => result.Mean.Show(words.Unit);
        int[] byMean = [.. Enumerable.Range(0, series.Names.Length).OrderBy(area => series.Results[last][area].Mean.Mean)
            .Where(area => !double.IsNaN(series.Results[last][area].Mean.Mean))];
        if (byMean.Length > MostNamed)
        {
            AreaResult[] all = [.. byMean.Select(area => series.Results[last][area])];
            yield return $"Among {byMean.Length:N0} regions{At(last)}, the {words.Quantity} of {name} is lowest in "
                + $"{series.Names[byMean[0]]}, at {Mean(all[0])}, and highest in {series.Names[byMean[^1]]}, at {Mean(all[^1])}.";
            foreach (int limit in Enumerable.Range(0, series.Limits.Length))
            {
                int worst = byMean.MaxBy(area => series.Results[last][area].Above[limit].Mean);
                yield return $"About {words.Area(all.Sum(result => result.Above[limit].Mean))} of their "
                    + $"{words.Area(all.Sum(result => result.Area))} is over {words.Limit(limit)}. "
                    + $"{series.Names[worst]} has the most, {words.Area(series.Results[last][worst].Above[limit])}.";
            }

            yield break;
        }

        foreach (int area in byMean.Order())
        {
            AreaResult result = series.Results[last][area];
            yield return $"Over {series.Names[area]} ({words.Area(result.Area)}), the {words.Quantity} of {name} is "
                + $"{Mean(result)}{At(last)}"
                + $"{Earlier(Mean, area)}.{(words.HasTotals ? $" The total is {words.Total(result)}{Earlier(words.Total, area)}." : "")}";
            foreach ((int limit, Uncertain above) in result.Above.Index())
            {
                int peak = Enumerable.Range(0, last + 1).MaxBy(step => series.Results[step][area].Above[limit].Mean);
                yield return $"The area {(words.IsChange ? "where the change is " : "")}over {words.Limit(limit)} is "
                    + $"{words.Area(above)}{At(last)}, or {Percent(above.Mean / result.Area)} of {series.Names[area]}"
                    + $"{Earlier(first => words.Area(first.Above[limit]), area)}."
                    + (peak > 0 && peak < last
                        ? $" It was largest{At(peak)}, at {words.Area(series.Results[peak][area].Above[limit])}."
                        : "");
            }
        }
    }

    /// <summary>For places that are no area: points and 3-D grids.</summary>
    public static string OfPlaces(MapLayers layers, string noun)
    {
        var values = new BandStatistics();
        foreach (double[] part in layers.Steps.SelectMany(step => layers.Parts(step[0])))
        {
            Array.ForEach(part, values.Add);
        }

        string Show(double value) => $"{Uncertain.Round(value, values.Sd)} {layers.Legend.Bands[0].Unit}".TrimEnd();
        return values.Count == 0
            ? $"All the {noun} are blank."
            : $"The results at the {noun} average {Show(values.Mean)}, and run from {Show(values.Minimum)} to {Show(values.Maximum)}.";
    }

    /// <summary>The hold-out beside the simplest rival: one number for everywhere.</summary>
    public static string OfValidation(HoldOut check, string? unit)
    {
        (double own, double constant) = (check.Scores.Rmse, check.Constant.Rmse);
        string verdict = own < 0.95 * constant
            ? $"so the map removes {Percent(1 - own / constant)} of that error"
            : "so by this measure the map is no better than a constant";
        return $"Readings that were held out were missed by {$"{Uncertain.Round(own)} {unit}".TrimEnd()} (root mean square). "
            + $"The plain average of the other rows misses them by {Uncertain.Round(constant)}, {verdict}. "
            + $"The 90% intervals for a single reading held {Percent(check.Scores.Coverage(0.9))} of them.";
    }

    public static string OfSuspects(Posterior posterior)
    {
        (IReadOnlyList<int> rows, Observations all) = (posterior.DownWeighted, posterior.Observations);
        string Name(int row) => $"{all.DescribeRow(row)} ({(all.StationNames?.GetText(row) is { } station ? station + ", " : "")}"
            + $"reading {Words.Number(all.Values.Span[row])})";
        string more = rows.Count > MostNamed ? $", and {rows.Count - MostNamed:N0} more" : "";
        return rows.Count == 0
            ? "No reading was set aside as suspect."
            : $"{rows.Count:N0} of the {all.Count:N0} readings {(rows.Count == 1 ? "is" : "are")} at odds with those nearby, and "
                + $"count{(rows.Count == 1 ? "s" : "")} for little in the mean: "
                + $"{string.Join("; ", rows.Take(MostNamed).Select(Name))}{more}.";
    }

    private static string Percent(double share) => share is > 0 and < 0.01 ? "under 1%" : $"{100 * share:F0}%";
}
