namespace Geostat.Mapping;

/// <summary>A model in words and in the user's units.</summary>
internal static class ModelSummary
{
    /// <summary>Adds a model to a run's summary, its JSON and its warnings.</summary>
    public static void Add(JobRun run, SpatialModel model, string? unit)
    {
        foreach ((int index, string line) in Lines(model, unit).Index())
        {
            run.Summary.Add(index == 0 ? "Model" : "", line);
        }

        run.Summary.AddJson(json => json["model"] = ModelJson.Write(model));
        if (model.Report is not { } report)
        {
            return;
        }

        string rows = $"{Words.Count(report.Rows)} {(model.Averaging is null ? "rows" : "stretches")}";
        run.Summary.Add("Fit", double.IsNaN(report.LogLikelihood) ? "none" : $"log-likelihood {report.LogLikelihood:N1} of {rows}");
        foreach (Notice note in report.Notices.Where(notice => notice.Level == NoticeLevel.Note))
        {
            run.Summary.Add("", note.Wording);
        }

        foreach (string choice in report.Choices)
        {
            run.Summary.Add("", choice);
        }

        run.Tell(report.Notices);
    }

    /// <summary>One line for each structure, then the noise, the trend and the metric.</summary>
    public static IEnumerable<string> Lines(SpatialModel model, string? unit)
    {
        string squared = unit is null || !model.Transform.KeepsUnits ? "" : $" ({unit})²";
        foreach (CovarianceStructure structure in model.Structures)
        {
            string kernel = structure.Kernel.Name.StartsWith("matern:", StringComparison.Ordinal)
                ? $"matern:{structure.Kernel.Smoothness:G3}"
                : structure.Kernel.Name;
            string across = Length(structure.Range * structure.Ratio, model.Crs);
            yield return $"{kernel}, variance {Figure(structure.Variance)}{squared}, range {Length(structure.Range, model.Crs)}"
                + (structure.Ratio == 1 ? "" : $" at azimuth {structure.Azimuth:F0}° and {across} across")
                + (structure.Dip == 0 ? "" : $", dipping {structure.Dip:F0}° towards azimuth {structure.Azimuth:F0}°")
                + (structure.Roll == 0 ? "" : $", rolled {structure.Roll:F0}°")
                + (structure.VerticalRange is { } height ? $", vertical range {Figure(height)}" : "")
                + (structure.TimeRange is { } duration ? $", time range {model.TimeAxis.FormatDuration(duration)}" : "")
                + (structure.SeasonRange is null ? "" : ", repeating each year");
        }

        yield return $"nugget {Figure(model.Nugget)}{squared}" + (model.Likelihood == Likelihood.Student ? ", with heavy tails" : "")
            + (model.OverpassVariance > 0 ? $", offset per overpass of variance {Figure(model.OverpassVariance)}{squared}" : "");
        if (model.Drift is { } drift)
        {
            yield return $"error along a pass of variance {Figure(drift.Variance)}{squared}, "
                + $"time range {model.TimeAxis.FormatDuration(drift.TimeRange)}";
        }

        if (model.Averaging is { } averaging)
        {
            yield return $"soundings averaged over {Length(averaging.Length, model.Crs)} of track; "
                + $"one sounding scatters with variance {Figure(averaging.SoundingVariance)}{squared}";
        }

        foreach (string line in LabelSummary.Lines(model))
        {
            yield return line;
        }

        if (model.LocalSd is { Logs: var logs })
        {
            yield return $"the sd varies in space, from about {Math.Exp(Quantiles.Of(logs, 0.05)):G2} to {Math.Exp(Quantiles.Of(logs, 0.95)):G2} times that";
        }

        yield return TrendWords.Describe(model.Trend)
            + (model.Transform is { IsIdentity: true, Period: null } ? "" : $", of {model.Transform.Describe()}")
            + (model.Floor is { } floor ? $", never under {Figure(floor)}" : "");
        if (model.Barriers is { } barriers)
        {
            yield return $"barriers: {barriers}";
        }

        if (!model.Crs.IsNone)
        {
            yield return model.Crs.IsGeographic ? "distances are chords of the sphere" : $"distances in {model.Crs.Label}";
        }
    }

    /// <summary>A length of a model that measures in <paramref name="crs"/>.</summary>
    public static string Length(double length, CoordinateSystem crs) => crs switch
    {
        { IsNone: true } => Figure(length),
        { IsGeographic: false, MetresPerUnit: not 1 } => $"{Figure(length)} {crs.UnitName}",
        _ when length >= 1000 => $"{Figure(length / 1000)} km",
        _ => $"{Figure(length)} m",
    };

    /// <summary>Four digits, with no exponent for everyday sizes.</summary>
    public static string Figure(double value) => Math.Abs(value) is >= 1e4 and < 1e9 ? $"{value:F0}" : $"{value:G4}";
}
