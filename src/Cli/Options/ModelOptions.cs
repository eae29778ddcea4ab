using System.CommandLine;
using System.Globalization;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The options that give or constrain a model, and those that say how its posterior is computed.</summary>
internal sealed class ModelOptions
{
    private const int LargestModelFile = 1 << 20;
    private const int RegionNeighbors = 48;

    private readonly Option<string> _file, _kernel, _variance, _range, _timeRange, _verticalRange, _nugget, _anisotropy;
    private readonly Option<string> _trend, _mean, _covariates, _transform, _overpass, _outliers, _averaging, _metric;
    private readonly Option<string>? _method, _neighbors;

    /// <param name="command">The command to add the options to.</param>
    /// <param name="conditions">False for a command that computes no posterior.</param>
    public ModelOptions(Command command, bool conditions = true)
    {
        _file = command.AddValue("--model", "FILE", "A model that `geostat fit` saved. Without it, what the next options give is fixed and the rest is fitted.");
        _kernel = command.AddValue("--kernel", "NAME", "exponential, matern32, matern52, matern:NU, matern (fits NU), gaussian or spherical. A+B nests.");
        _variance = command.AddValue("--variance", "V[,V]", "The variance of each structure.");
        _range = command.AddValue("--range", "LENGTH[,LENGTH]", "The range of each structure, along its long axis, such as 150km.");
        _timeRange = command.AddValue("--time-range", "DURATION[,DURATION]", "The range in time of each structure, such as 10d.");
        _verticalRange = command.AddValue("--vertical-range", "DZ[,DZ]", "The range of each structure along --z, in the units of z.");
        _nugget = command.AddValue("--nugget", "V", "The noise variance of every row. A row's squared error is added to it.");
        _anisotropy = command.AddValue("--anisotropy", "AZIMUTH,RATIO|fit|none", "The long axis in degrees clockwise from north, and the short range over the long.");
        _trend = command.AddValue("--trend", "TERMS", "constant, or any of linear, time and season (season:N for N harmonics), separated by commas.");
        _mean = command.AddValue("--mean", "VALUE", "A known mean; under a transform, that of the transformed values.");
        _covariates = command.AddValue("--covariates", "A,B", "Columns or GeoTIFF files that the mean depends on linearly. With --model, other sources for its covariates, in order.");
        _transform = command.AddValue("--transform", "NAME", "log, sqrt, boxcox:POWER, boxcox (fits the power) or none. Results come back in the original units.");
        _overpass = command.AddValue("--overpass", "V|none", "The variance of an error that each overpass shares (default: tried on track data).");
        _outliers = command.AddValue("--outliers", "SD|none", "Down-weight rows more than this many sd from their neighbours (default: tried on track data).");
        _averaging = command.AddValue("--averaging", "LENGTH|none", "Krige the averages of stretches of track of this length (default: tried on track data).");
        _metric = command.AddValue("--metric", "planar|sphere", "How distance is measured (default: a plane, unless the data are too wide for one).");
        if (conditions)
        {
            _method = command.AddValue("--method", "auto|sparse|exact", "auto is exact while that is cheap.");
            _neighbors = command.AddValue("--neighbors", "S", $"The accuracy of the sparse method, from 4 to 500 (default: {SelectionSettings.DefaultNeighbors}; {RegionNeighbors} when kriging regions).");
        }
    }

    /// <summary>Tells whether a run's targets are regions.</summary>
    public Func<CommandContext, bool>? ForRegions { get; init; }

    private Option[] Parameters => [_kernel, _variance, _range, _timeRange, _verticalRange, _nugget, _anisotropy, _trend, _mean, _transform, _overpass, _outliers, _averaging];

    /// <summary>Refuses any part of a model together with an option that does without one.</summary>
    public void ExcludeWith(CommandContext context, Option option) => context.Exclude(option, [_file, _covariates, .. Parameters]);

    /// <summary>True if the model comes from a file.</summary>
    public bool IsSaved(CommandContext context) => context.Has(_file);

    /// <summary>True if the model is saved, or has the parameters that <see cref="ResolveWithoutData"/> needs.</summary>
    public bool IsGiven(CommandContext context) => IsSaved(context) || (context.Has(_kernel) && context.Has(_variance) && context.Has(_range));

    /// <summary>The covariates to read with the observations.</summary>
    public string[] Covariates(CommandContext context) => Load(context) is { } saved ? [.. saved.Trend.Covariates] : context.List(_covariates);

    /// <summary>Whether the model may turn out to krige averages, which are far fewer than the observations.</summary>
    public bool MayAverage(CommandContext context, Observations observations) =>
        Load(context) is { } saved ? saved.Averaging is not null : context.Text(_averaging) != "none" && observations.Sites.HasTime
            && (context.Has(_averaging) || FitRows.Tracks(observations, SpatialModel.UsualOverpassGap(observations.Sites.TimeAxis)) is not null);

    /// <summary>The method and its accuracy. The sd of a region's mean is small, so the same share of it takes more neighbours.</summary>
    public KrigingOptions Kriging(CommandContext context) => new()
    {
        Method = context.Choice(_method!, "auto", "sparse", "exact") switch { "sparse" => KrigingMethod.Sparse, "exact" => KrigingMethod.Exact, _ => KrigingMethod.Auto },
        Neighbors = context.Integer(_neighbors!, least: 4, most: 500) ?? (ForRegions?.Invoke(context) == true ? RegionNeighbors : SelectionSettings.DefaultNeighbors),
    };

    /// <summary>The saved, given or fitted model, which also goes into the summary and its JSON.</summary>
    /// <param name="context">The run.</param>
    /// <param name="observations">The rows to fit to.</param>
    /// <param name="defaultTrend">The trend to use if none is given, in place of choosing one.</param>
    public SpatialModel Resolve(CommandContext context, Observations observations, Trend? defaultTrend = null)
    {
        if (_method is not null)
        {
            // A mistake in these should not wait for the fit.
            Kriging(context);
        }

        SpatialModel? model = Load(context);
        if (model is null)
        {
            ModelSpec spec = Spec(context, observations.Sites);
            using IDisposable stage = context.Stage("fit");
            model = SpatialModel.Fit(observations, spec with { Trend = spec.Trend ?? defaultTrend }, context.Execution);
        }
        else if (observations.Sites.HasTime && !model.NeedsTime && DataScales.Span(observations.Sites.Time.Span) > 0)
        {
            context.Warn("The observations have times, but the saved model has no time range, so all times are pooled. --time none says that this is meant.");
        }

        if (!model.HasZ && DataScales.Span(observations.Sites.Z.Span) > 0)
        {
            context.Warn("The observations have a z, but the saved model has no vertical range, so all heights are pooled.");
        }

        ModelSummary.Add(context, model, observations.Unit);
        return model;
    }

    /// <summary>The model for work that has no observations to fit to: saved, or given in full.</summary>
    public SpatialModel ResolveWithoutData(CommandContext context, Sites sites, Func<SpatialModel, SpatialModel>? adjust = null)
    {
        SpatialModel? model = Load(context);
        if (model is null)
        {
            ModelSpec spec = Spec(context, sites);
            spec = spec with { Nugget = spec.Nugget ?? 0 };
            bool lacksTimeRange = spec.Structures.Any(structure => structure.TimeRange is null) && DataScales.Span(sites.Time.Span) > 0;
            model = spec.IsComplete && !lacksTimeRange && !spec.FitBoxCox
                ? SpatialModel.Fit(new Observations(sites, new double[sites.Count]), spec, context.Execution)
                : throw new InputException($"With no values to fit a model to, give --model, or all of --kernel, --variance and --range{(lacksTimeRange ? ", and --time-range" : "")}.");
        }

        model = adjust?.Invoke(model) ?? model;
        ModelSummary.Add(context, model, null);
        return model;
    }

    /// <summary>Conditions a model as the stage "condition", and reports its warnings and down-weighted rows.</summary>
    public Posterior Condition(CommandContext context, SpatialModel model, Observations observations, TileRows? tile = null)
    {
        using IDisposable stage = context.Stage("condition");
        Posterior posterior = tile?.Condition(observations, Kriging(context), context.Execution) ?? model.Condition(observations, Kriging(context), context.Execution);
        foreach (string warning in posterior.Warnings)
        {
            context.Warn(warning);
        }

        if (model.OutlierLimit is { } limit)
        {
            int count = posterior.DownWeighted.Count;
            context.Summary.Add("Outliers", $"{Words.Count(count)} rows ({100.0 * count / posterior.Data.Values.Length:F1}%) down-weighted for lying over {limit:G3} sd from their neighbours; none dropped");
            context.Summary.AddJson(json => json["down_weighted"] = count);
        }

        return posterior;
    }

    /// <summary>What the options fix, with lengths and durations in the units of <paramref name="sites"/>.</summary>
    public ModelSpec Spec(CommandContext context, Sites sites)
    {
        string? transform = context.Text(_transform)?.ToLowerInvariant(), anisotropy = context.Text(_anisotropy)?.ToLowerInvariant();
        var spec = new ModelSpec
        {
            Metric = context.Choice(_metric, "planar", "sphere") switch { "planar" => DistanceMetric.Planar, "sphere" => DistanceMetric.Sphere, _ => DistanceMetric.Auto },
            Nugget = context.Number(_nugget),
            Anisotropy = anisotropy switch
            {
                null or "fit" => null,
                "none" => (0, 1),
                _ => context.Numbers(_anisotropy) is [double azimuth, double ratio] ? (azimuth, ratio) : throw new InputException("--anisotropy takes AZIMUTH,RATIO such as 40,0.5, or fit, or none."),
            },
            FitAnisotropy = anisotropy == "fit",
            Trend = ParseTrend(context),
            Covariates = context.List(_covariates),
            BoxCox = transform is not null && transform.StartsWith("boxcox:", StringComparison.Ordinal) ? Number(transform[7..], _transform)
                : context.Choice(_transform, "log", "sqrt", "boxcox", "none") switch { "log" => 0, "sqrt" => 0.5, _ => null },
            FitBoxCox = transform == "boxcox",
            OverpassVariance = context.Text(_overpass) == "none" ? 0 : context.Number(_overpass),
            OutlierLimit = context.Text(_outliers) == "none" ? double.PositiveInfinity : context.Number(_outliers),
        };
        CoordinateSystem lengths = spec.Metric == DistanceMetric.Sphere && !sites.Crs.IsNone ? CoordinateSystem.Wgs84 : sites.Crs;
        double Length(string text, Option option) => lengths.ParseLength(text, option.Name, sites.Crs);
        return spec with
        {
            Structures = ParseStructures(context, text => Length(text, _range), sites.TimeAxis),
            Averaging = context.Text(_averaging) switch { null => null, "none" => 0, string text => Length(text, _averaging) },
        };
    }

    private static double Number(string text, Option option) => CommandContext.ParseNumber(text, option);

    public SpatialModel? Load(CommandContext context)
    {
        if (context.Text(_file) is not { } path)
        {
            return null;
        }

        context.Exclude(_file, [.. Parameters, _metric]);
        try
        {
            SpatialModel saved = !File.Exists(path) ? throw new InputException("There is no such file.")
                : new FileInfo(path).Length > LargestModelFile ? throw new InputException("The file is too large to be a model.")
                : SpatialModel.FromJson(File.ReadAllText(path));
            return WithSources(saved, context.List(_covariates));
        }
        catch (Exception fault) when (fault is InputException or UnauthorizedAccessException)
        {
            throw new InputException($"--model {path}: {fault}", fault);
        }
    }

    /// <summary>A saved model whose covariates come from the given sources, or else from its own.</summary>
    private static SpatialModel WithSources(SpatialModel saved, string[] given)
    {
        IReadOnlyList<string> own = saved.Trend.Covariates;
        if (given.Length == 0)
        {
            return own.FirstOrDefault(name => CovariateRasters.IsRaster(name) && !File.Exists(name)) is { } lost
                ? throw new InputException($"Its covariate {Words.Quote(lost)} is no file here. Give the raster's path with --covariates.")
                : saved;
        }

        return given.Length == own.Count
            ? saved with { Trend = saved.Trend with { Covariates = given } }
            : throw new InputException($"It has {own.Count} covariate(s), and --covariates, which gives other sources for them, names {given.Length}.");
    }

    private StructureSpec[] ParseStructures(CommandContext context, Func<string, double> parseRange, TimeAxis axis)
    {
        string[] kernels = StructureText.Items(context, _kernel);
        int count = kernels.Length > 0 ? kernels.Length : new[] { _variance, _range, _timeRange, _verticalRange }.Any(context.Has) ? 1 : 0;
        bool FitsSmoothness(int k) => kernels.Length > 0 && kernels[k].Equals("matern", StringComparison.OrdinalIgnoreCase);
        double? Item(Option<string> option, int k, Func<string, double> parse) =>
            StructureText.Items(context, option, count).ElementAtOrDefault(k) is string text and not "fit" ? parse(text) : null;

        return [.. Enumerable.Range(0, count).Select(k => new StructureSpec
        {
            Kernel = kernels.Length == 0 || FitsSmoothness(k) ? null : StructureText.ParseKernel(kernels[k]),
            FitSmoothness = FitsSmoothness(k),
            Variance = Item(_variance, k, text => Number(text, _variance)),
            Range = Item(_range, k, parseRange),
            TimeRange = Item(_timeRange, k, text => axis.ParseDuration(text, _timeRange.Name)),
            VerticalRange = Item(_verticalRange, k, text => Number(text, _verticalRange)),
            FitVerticalRange = StructureText.Items(context, _verticalRange, count).ElementAtOrDefault(k) == "fit",
        })];
    }

    private Trend? ParseTrend(CommandContext context)
    {
        Trend? trend = context.Has(_trend) || context.Has(_mean) ? new Trend { Mean = context.Number(_mean) } : null;
        foreach (string term in context.List(_trend).SelectMany(item => item.ToLowerInvariant().Split('+')))
        {
            trend = term.Split(':') switch
            {
                ["constant"] => trend,
                ["linear"] => trend! with { Linear = true },
                ["time"] => trend! with { LinearInTime = true },
                ["season"] => trend! with { Harmonics = 2 },
                ["season", string text] when int.TryParse(text, CultureInfo.InvariantCulture, out int harmonics) => trend! with { Harmonics = harmonics },
                _ => throw new InputException($"--trend takes constant, linear, time, season or season:N, not '{term}'.{Spelling.Suggest(term, ["constant", "linear", "time", "season"])}"),
            };
        }

        return trend is { Mean: not null } && (trend != new Trend { Mean = trend.Mean } || context.Has(_covariates))
            ? throw new InputException("--mean is a known constant mean, so it cannot be used with a --trend that varies or with --covariates.")
            : trend;
    }
}
