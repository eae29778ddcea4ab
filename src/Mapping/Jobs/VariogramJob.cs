namespace Geostat.Mapping;

/// <summary>Computes the empirical variogram with a model beside it, and writes it to each .csv file of <see cref="Job{T}.Out"/>.</summary>
public sealed record VariogramJob : ModelJob<Variogram>
{
    /// <summary>The greatest distance, such as <c>500km</c>. The default is a third of the data's diagonal.</summary>
    public string? Cutoff { get; init; }

    /// <summary>The width of a class of distance. The default is a fifteenth of the cutoff.</summary>
    public string? Width { get; init; }

    /// <summary>The sectors of direction, from 1 to 36. The first is centred on north.</summary>
    public int Directions { get; init; } = 1;

    /// <inheritdoc cref="VariogramOptions.Vertical"/>
    public bool Vertical { get; init; }

    /// <summary>The width of a class of time lag, such as <c>2d</c>.</summary>
    public string? TimeWidth { get; init; }

    /// <summary>The greatest time lag. The default is ten widths, or none.</summary>
    public string? TimeCutoff { get; init; }

    /// <summary>Gives the values' own variogram, with no model. Of the job's model, only the metric counts.</summary>
    public bool NoFit { get; init; }

    private protected override Variogram Execute(JobRun run)
    {
        Setting.Within(Directions, 1, 36);
        OutputFile[] files = run.Reserve(Out, ".csv");
        Observations observations = Reader(run).Read();
        Sites sites = observations.Sites;
        var options = new VariogramOptions
        {
            Directions = Directions,
            Vertical = Vertical,
            TimeCutoff = TimeCutoff is null ? null : sites.TimeAxis.ParseDuration(TimeCutoff, $"`TimeCutoff`"),
            TimeWidth = TimeWidth is null ? null : sites.TimeAxis.ParseDuration(TimeWidth, $"`TimeWidth`"),
            Metric = Model.Outline.Metric,

            // A chosen trend or transform would change the empirical variogram itself, and that gives every row its full weight.
            Model = NoFit ? null : Modeller(run).Resolve(observations, spec => spec with
            {
                Trend = spec.Trend ?? Trend.Constant,
                NoTransform = spec.BoxCox is null && !spec.FitBoxCox,
                Likelihood = spec.Likelihood ?? Likelihood.Gaussian,
            }),
        };
        CoordinateSystem crs = options.Model?.Crs ?? Model.Outline.MeasuringSystem(sites);
        double? Length(string? text, Wording name) => text is null ? null : crs.ParseLength(text, name, sites.Crs);
        options = options with { Cutoff = Length(Cutoff, $"`Cutoff`"), Width = Length(Width, $"`Width`") };

        using IDisposable stage = run.Stage("variogram");
        Variogram variogram = Variogram.Compute(observations, options, run.Execution);
        if (variogram.Classes.Count == 0)
        {
            throw new InputException($"No pair of observations lies within the cutoff. Give a larger `Cutoff`.");
        }

        if (variogram.Share < 1)
        {
            run.Warn("pairs-sampled", $"There are billions of pairs, so an even sample of 1 in {1 / variogram.Share:F0} is counted.",
                ("share", variogram.Share));
        }

        Table table = ToTable(variogram, options, sites.HasTime);
        Summarize(run.Summary, table, variogram, sites.TimeAxis);
        Array.ForEach(files, file => CsvFile.Write(file, table));
        return variogram;
    }

    private static Table ToTable(Variogram variogram, VariogramOptions options, bool hasTime)
    {
        Variogram[] all = [variogram, .. variogram.Secondary];
        VariogramClass[] classes = [.. all.SelectMany(one => one.Classes)];
        Column Numbers(string name, Func<VariogramClass, double?> value) =>
            Column.OfNumbers(name, classes.Select(one => value(one) ?? double.NaN).ToArray());
        Column? Text(string name, Func<Variogram, string?> text) =>
            all.Length == 1 ? null : Column.OfText(name, all.SelectMany(one => one.Classes.Select(_ => text(one))).ToArray());
        Column?[] columns =
        [
            Text("first", one => one.Variables.First),
            Text("second", one => one.Variables.Second),
            Text("kind", Kind),
            Column.OfIntegers("pairs", classes.Select(one => (long?)one.Pairs).ToArray()),
            Numbers("distance", one => one.Distance),
            Numbers("gamma", one => one.Gamma),
            options.Directions > 1 ? Numbers("azimuth", one => one.Azimuth) : null,
            variogram.Classes[0].Dip is null ? null : Numbers("dip", one => one.Dip),
            hasTime ? Numbers("lag", one => one.Lag) : null,
            options.Model is null ? null : Numbers("model", one => one.Model),
        ];
        return new Table(columns.OfType<Column>());
    }

    private static string Kind(Variogram variogram) => variogram switch
    {
        { IsPseudo: true } => "pseudo",
        _ when variogram.Variables.First != variogram.Variables.Second => "cross",
        _ => "direct",
    };

    private static void Summarize(Summary summary, Table table, Variogram variogram, TimeAxis axis)
    {
        IEnumerable<int> rows = Enumerable.Range(0, table.RowCount);
        string Show(Column column, int row) => column.Name switch
        {
            _ when column.Kind == ColumnKind.Text => column.GetText(row)!,
            _ when double.IsNaN(column.GetNumber(row)) => "",
            "pairs" => Words.Count(column.GetNumber(row)),
            "distance" => ModelSummary.Length(column.GetNumber(row), variogram.Crs),
            "lag" => axis.FormatDuration(column.GetNumber(row)),
            _ => ModelSummary.Figure(column.GetNumber(row)),
        };
        JsonNode? Cell(Column column, int row) => column.Kind switch
        {
            ColumnKind.Text => column.GetText(row),
            _ => double.IsNaN(column.GetNumber(row)) ? null : column.GetNumber(row),
        };
        string[] Cells(int row) => [.. table.Columns.Select(column => Show(column, row))];
        summary.AddTable([[.. table.Columns.Select(column => column.Name)], .. rows.Select(Cells)]);
        summary.AddJson(json => json["variogram"] = new JsonArray([.. rows.Select(row =>
            new JsonObject(table.Columns.Select(column => KeyValuePair.Create(column.Name, Cell(column, row)))))]));
    }
}
