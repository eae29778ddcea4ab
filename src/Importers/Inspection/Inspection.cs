using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>What some files hold, found without needing a value column or even positions.</summary>
/// <param name="Format">The first file's format.</param>
/// <param name="Columns">The columns of all files, or a raster's bands.</param>
internal sealed record Inspection(string Format, List<ColumnSummary> Columns)
{
    private const int SampleSize = 24;

    private static readonly string[] CircumstanceWords =
    [
        "elev", "elevation", "alt", "altitude", "z", "zcollar", "rl", "dem", "depth", "from", "to", "year", "month", "day", "hour", "doy",
        "time", "date",
        "azimuth", "dip", "zenith", "angle", "accuracy", "hdop", "pdop", "satellites", "n", "weight", "dist", "distance", "error",
        "uncertainty",
        "count", "number", "num", "precision", "scale", "model", "apriori", "prior", "background",
    ];

    /// <summary>The usable rows, if the files hold points.</summary>
    public Part? Points { get; init; }

    /// <summary>The column most likely to be mapped.</summary>
    public string? Value { get; init; }

    /// <summary>A column that may be its standard error and is not taken unasked.</summary>
    public string? PossibleError { get; init; }

    public RegionTable? Regions { get; init; }

    public Grid? Grid { get; init; }

    /// <summary>Why the files cannot be kriged as they are.</summary>
    public Wording? Problem { get; init; }

    /// <summary>How many files were looked at. Of many, that is a sample.</summary>
    public int Files { get; private init; }

    private bool HasGroups { get; init; }

    private bool HasNoRows { get; init; }

    public static Inspection Of(List<string> files, ReadOptions options, CancellationToken cancellation)
    {
        // The first and the last files are in the sample, since names mostly run in order of time. A filter may pass none of it.
        List<string> sample = files.Count <= 2 * SampleSize
            ? files
            : [.. Enumerable.Range(0, SampleSize).Select(i => files[(int)((long)i * (files.Count - 1) / (SampleSize - 1))])];
        Inspection found = OfAll(sample, options, cancellation);
        return sample != files && found.HasNoRows ? OfAll(files, options, cancellation) : found;
    }

    private static Inspection OfAll(List<string> files, ReadOptions options, CancellationToken cancellation)
    {
        StationTable? stations = Formats.ReadStations(options);
        Inspection One(string file) => Formats.Use(file, options, source => OfTable(source, options, cancellation), stations: stations);
        Inspection[] each = Parts.InParallel(files, One, options.Threads, cancellation);
        Inspection all = each[0] with
        {
            Files = files.Count,
            Columns = [.. each.SelectMany(one => one.Columns).GroupBy(column => column.Name)
            .Select(same => same.Aggregate((sum, next) => sum.Plus(next)))]
        };
        if (all.Problem is not null)
        {
            return all;
        }

        Part points;
        try
        {
            points = Parts.Read(files, options with { Value = all.Value }, needsValue: all.Value is not null, cancellation, allowsNone: true);
        }
        catch (InputException fault) when (options.Value is null && all.Value is not null && all.HasGroups)
        {
            // The listing is how a user finds the variable to name, so a guess that fails must not hide it.
            return all with { Problem = fault.Wording };
        }

        if (points.Sites.Count == 0)
        {
            return all with { Problem = Parts.NoRows(files, points).Wording, HasNoRows = true };
        }

        Wording noValue = $"{files[0]} has positions but holds no observations: none of its other columns is numeric.";
        return all with { Points = points, Problem = all.Value is null ? noValue : null };
    }

    private static Inspection OfTable(TableSource source, ReadOptions options, CancellationToken cancellation)
    {
        if (options.X is null && options.Value is null && PolygonSource.StartsWithPolygon(source))
        {
            return new(source.Format, ColumnSummary.Of(source, null, cancellation))
            {
                Regions = RegionFile.Read(source, options.Crs),
                Problem = $"{source.Name} holds polygons and no point observations. It can be used with `Mask` or `Regions`, "
                    + $"or with `Value` as means over those polygons.",
            };
        }

        source = PolygonSource.Around(source, options);

        // A name that the user gave must exist. Beyond that, a file without positions is still worth listing.
        _ = (options.X is null ? null : source.Require(options.X, "X"), options.Y is null ? null : source.Require(options.Y, "Y"));
        SourceColumn? value = ValueChoice.Stated(source, options);
        bool isArray = source.Columns.Exists(column => column.Alias is not null);
        List<SourceColumn> candidates;
        ReadPlan plan;
        try
        {
            List<SourceColumn> layered = [];
            candidates = value is null ? ValueChoice.Candidates(source, options, out layered) : [value];
            SourceColumn? first = value ?? candidates.Find(column => !ValueChoice.IsBookkeeping(column)) ?? layered.FirstOrDefault();
            plan = new(source, options, first, first ?? SiblingTables.FirstAnchor(source, options));
        }
        catch (InputException fault) when (isArray || Position.TryFind(source, options) is null)
        {
            source.FocusOn(null);
            return WithoutPositions(source, fault.Wording, cancellation);
        }

        List<SourceColumn> coordinates = [.. plan.Coordinates, .. plan.UnusedTimes];
        source.FocusOn(null);
        List<ColumnSummary> columns = ColumnSummary.Of(source, coordinates, cancellation);
        var product = Product.Recognise(source);
        Dictionary<string, ColumnSummary> summaries = columns.DistinctBy(summary => summary.Name).ToDictionary(summary => summary.Name);
        long fullest = candidates.Where(column => !ValueChoice.IsBookkeeping(column)).Select(column => summaries[column.Name].Filled)
            .DefaultIfEmpty().Max();
        value ??= candidates.MaxBy(column => Interest(source, column, summaries[column.Name], fullest, product));
        bool lacksError = value is not null && Product.ErrorOf(source, value, product) is null;
        return new(source.Format, columns)
        {
            Value = options.Value ?? value?.Name,
            PossibleError = lacksError ? Product.PossibleErrorOf(source, value!)?.Name : null,
            Grid = (source as RasterTable)?.Raster.Grid,
            HasGroups = source.Columns.Exists(column => column.Depth > 0),
        };
    }

    private static Inspection WithoutPositions(TableSource source, Wording problem, CancellationToken cancellation)
    {
        try
        {
            return new(source.Format, Formats.Guard(source.Name, () => ColumnSummary.Of(source, null, cancellation))) { Problem = problem };
        }
        catch (InputException fault)
        {
            throw new InputException($"{problem} Besides, {fault}", fault);
        }
    }

    /// <summary>
    /// Measurements vary and are seldom whole numbers. Labels count the rows, flags take a few small values, and where and when a sample
    /// was taken is rarely what is to be mapped.
    /// </summary>
    private static int Interest(TableSource source, SourceColumn column, ColumnSummary summary, long fullest, Product? product)
    {
        double levels = summary.Max - summary.Min + 1;
        bool isWhole = column.Kind == ColumnKind.WholeNumber;
        bool isCircumstance = ColumnNames.WordsOf(column.Name).Exists(CircumstanceWords.Contains)
            || ColumnNames.WordsOf(column.Name) is ["height", ..]
            || ColumnNames.Fit(column.Name, ColumnRole.X) > 0 || ColumnNames.Fit(column.Name, ColumnRole.Y) > 0;
        bool[] signs =
        [
            summary.Min != summary.Max && summary.Filled > 0,
            !ValueChoice.IsBookkeeping(column),
            5 * summary.Filled >= fullest,
            ValueChoice.IsNamedValue(column),
            !isWhole || levels != summary.Filled,
            !isCircumstance,
            !isWhole || levels > 10,
            (Product.ErrorOf(source, column, product) ?? Product.PossibleErrorOf(source, column)) is not null,
            column.Unit is not null || ColumnNames.WordsOf(column.Name) is [_, .., var last] && Units.IsUnit(last),
            !isWhole,
        ];

        // Each sign outweighs all that follow it.
        return signs.Aggregate(0, (interest, sign) => 2 * interest + (sign ? 1 : 0));
    }
}
