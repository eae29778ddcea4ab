namespace Geostat.Mapping;

/// <summary>Makes one table of the filtered observations of any number of files: x, y, value, then any time, error and z.</summary>
public sealed record ConversionJob : Job<PointTable>
{
    /// <summary>How the inputs are read. Its covariates are written too.</summary>
    public ReadOptions Reading { get; init; } = new();

    /// <summary>The coordinate system to write. The default is the input's.</summary>
    public CoordinateSystem? ToCrs { get; init; }

    /// <summary>Further columns to write.</summary>
    public IReadOnlyList<string> Keep { get; init; } = [];

    private protected override PointTable Execute(JobRun run)
    {
        OutputFile[] files = run.Reserve(Out, TableFormats.Extensions);
        Observations observations = new ObservationReader(run, Inputs, Reading with { Keep = Keep }).Read();
        if (!observations.Below.IsEmpty || !observations.Above.IsEmpty)
        {
            run.Warn("censored-substituted", $"Some values lie beyond a detection limit. One below a limit is written as half of it, "
                + $"and one above as the limit. Map the original file, whose limits are used as such.");
        }

        using IDisposable stage = run.Stage("write");
        Sites sites = observations.Sites.To(ToCrs ?? observations.Sites.Crs);
        var points = new PointTable(sites, ToTable(observations, sites), "x", "y");
        Features features = Features.Of(points, observations.Name) with { Metadata = Labels(observations) };
        foreach (OutputFile file in files)
        {
            TableFormats.Write(file, features, run.Execution);
            CsvDescription.WriteBeside(file, points.Table, features.Metadata, run.Outputs);
        }

        run.Summary.Add("System", sites.Crs.IsNone || Array.TrueForAll(files, file => file.Extension != ".csv")
            ? (Wording)$"{sites.Crs.Label}"
            : $"{sites.Crs.Label}; CSV does not record it, so give `Crs` to read it back");
        run.Summary.AddJson(json => json["crs"] = sites.Crs.ToString());
        return points;
    }

    /// <summary>What the plain names of the columns leave unsaid, under the keys that the readers know.</summary>
    private static Dictionary<string, string> Labels(Observations observations)
    {
        Dictionary<string, string> labels = [];
        void Add(string key, string? text) => _ = text is not null && labels.TryAdd(key, text);
        Add("value:long_name", observations.Name == "value" ? null : observations.Name);
        Add("value:units", observations.Unit);
        Add("error:units", observations.Errors.IsEmpty ? null : observations.Unit);
        Add("z:units", observations.Report?.Vertical?.Unit);
        return labels;
    }

    private static Table ToTable(Observations observations, Sites sites)
    {
        List<Column> columns =
        [
            Column.OfNumbers("x", sites.X),
            Column.OfNumbers("y", sites.Y),
            Column.OfNumbers("value", observations.Values),
            sites.TimeAxis.IsCalendar ? Column.OfTimes("time", sites.Time) : Column.OfNumbers("time", sites.Time),
            Column.OfNumbers("error", observations.Errors),
            Column.OfNumbers("z", sites.Z),
        ];
        columns.RemoveAll(column => column.Count == 0);
        foreach (Column extra in Classes.Columns(sites).Concat(observations.Attributes?.Columns ?? []))
        {
            string name = extra.Name;
            while (columns.Exists(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
            {
                name += "_input";
            }

            columns.Add(extra.Renamed(name));
        }

        return new(columns);
    }
}
