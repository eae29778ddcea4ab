using System.Globalization;

namespace Geostat.Cli;

/// <summary>The options that give or constrain a model, and those that say how its posterior is computed.</summary>
internal static class ModelOptions
{
    /// <summary>A job with the model and the method that the options give.</summary>
    /// <param name="line">The arguments.</param>
    /// <param name="job">The job, which has the method's defaults for its targets.</param>
    /// <param name="conditions">False for a command that computes no posterior.</param>
    public static ModelJob<T> AddTo<T>(Arguments line, ModelJob<T> job, bool conditions = true) => job with
    {
        Model = Source(line),
        Kriging = conditions ? Method(line, job.Kriging) : job.Kriging,
        Seed = line.Seed,
        Reading = Related(line, job.Reading),
    };

    /// <summary>The options that read other variables and sources beside the mapped rows.</summary>
    private static ReadOptions Related(Arguments line, ReadOptions reading) => reading with
    {
        With = line.Value(
            "--with",
            "A,B",
            "Other variables to cokrige with: columns of the input, or FILE:COLUMN. Any cell may be blank.").List,
        Source = line.Value("--source", "COLUMN|file", "The rows come from several instruments, each with its bias, gain and noise."),
    };

    public static KrigingOptions Method(Arguments line, KrigingOptions usual) => line.Under("The method", () => ReadMethod(line, usual));

    public static ModelSource Source(Arguments line) => line.Under("The model", () => ReadSource(line));

    private static KrigingOptions ReadMethod(Arguments line, KrigingOptions usual)
    {
        usual = usual with
        {
            Method = line.Value("--method", "auto|sparse|exact", "auto is exact while that is cheap.").Choice<KrigingMethod>()
                ?? usual.Method,
        };
        OptionValue neighbors = line.Value("--neighbors", "S",
            $"The accuracy of the sparse method, from 4 to 500 (default: "
                + $"{usual.Neighbors}, and more where the method finds its error too large).");
        return neighbors.Integer(4, 500) is { } given ? usual with { Neighbors = given } : usual;
    }

    private static ModelSource ReadSource(Arguments line)
    {
        string? file = line.Value("--model", "FILE",
            "A model that `geostat fit` saved. Without it, what the model's options give is fixed and the rest is fitted.");
        Func<Sites, ModelSpec> spec = line.Group(() => Spec(line), out string[] parameters);
        string[] covariates = line.Value("--covariates", "A,B",
            "Columns or GeoTIFF files that the mean depends on. Text is a set of classes, and class:NAME makes classes of numbers. "
            + "With --model, other sources for its covariates, in order.").List;
        string[] barriers = line.Repeated("--barriers", "FILE|land",
            "Lines and polygons that the field does not cross, or land for the built-in coastline. It may be repeated.");
        string? within = line.Value("--within", "POLYGONS", "Polygons that the field lies within, such as a lake. They are the mask too.");
        line.Exclude("--model", [.. parameters, "--barriers", "--within"]);
        if (line.Has("--mean") && covariates.Length > 0)
        {
            throw KnownMeanVaries();
        }

        return file is null
            ? ModelSource.Fit(sites => spec(sites) with { Covariates = covariates }).WithBarriers(barriers, within)
            : ModelSource.Load(file, covariates);
    }

    public static DistanceMetric? Metric(Arguments line) =>
        line.Value("--metric", "planar|sphere", "How distance is measured (default: a plane, unless the data are too wide for one).")
            .Choice("planar", "sphere") switch
        { "planar" => DistanceMetric.Planar, "sphere" => DistanceMetric.Sphere, _ => null };

    /// <summary>What the options fix, with lengths and durations in the units of the sites that the job reads.</summary>
    private static Func<Sites, ModelSpec> Spec(Arguments line)
    {
        Func<Func<OptionValue, double?>, TimeAxis, StructureSpec[]> structures = Structures(line);
        OptionValue nugget = line.Value("--nugget", "V", "The noise variance of every row. A row's squared error is added to it.");
        OptionValue anisotropy = line.Value("--anisotropy", "AZIMUTH,RATIO|fit|none",
            "The long axis in degrees clockwise from north, and the short range over the long.");
        OptionValue dip = line.Value("--dip", "DEGREES|fit",
            "The long axis's angle below the horizontal, towards the azimuth of --anisotropy, for data with --z (default: chosen).");
        Trend? trend = ReadTrend(line);
        OptionValue transform = line.Value("--transform", "NAME",
            "log, sqrt, boxcox:POWER, boxcox (fits the power) or none (default: chosen). Results come back in the original units.");
        OptionValue likelihood = line.Value("--likelihood", "gaussian|student|poisson|binomial",
            "How a row relates to the field: with plain or heavy-tailed noise (default: chosen), as a count, or as cases among trials.");
        OptionValue censor =
            line.Value("--censor-below", "V", "Values at or under V are censored, and the map never goes under V: dry days.");
        OptionValue bounds = line.Value("--bounds", "LOW,HIGH", "The values lie between two limits, as a percentage does.");
        OptionValue circular = line.Value("--circular", "PERIOD", "The values are directions that wrap: 360 for a wind, 180 for a strike.");
        OptionValue overpass =
            line.Value("--overpass", "V|none", "The variance of an error that each overpass shares (default: fitted to data in passes).");
        OptionValue outliers = line.Value("--outliers", "SD|none",
            "Down-weight rows more than this many sd from their neighbours, in place of heavy tails.");
        OptionValue averaging = line.Value("--averaging", "LENGTH|none",
            "Krige the averages of stretches of track of this length (default: chosen).");
        var spec = new ModelSpec
        {
            Metric = Metric(line) ?? DistanceMetric.Auto,
            Nugget = nugget.Number,
            Reference = line.Value("--reference", "NAME", "The source whose level the map has (default: the one with the most rows)."),
            Anisotropy = anisotropy.Text?.ToLowerInvariant() switch
            {
                null or "fit" => null,
                "none" => (0, 1),
                _ when anisotropy.Numbers is [double azimuth, double ratio] => (azimuth, ratio),
                _ => throw new InputException("--anisotropy takes AZIMUTH,RATIO such as 40,0.5, or fit, or none."),
            },
            FitAnisotropy = anisotropy.Text?.ToLowerInvariant() == "fit",
            Dip = dip.Text?.ToLowerInvariant() == "fit" ? null : dip.Number,
            FitDip = dip.Text?.ToLowerInvariant() == "fit",
            Trend = trend,
            BoxCox = transform.Text?.ToLowerInvariant().Split(':', 2) is ["boxcox", string power]
                ? (transform with { Text = power }).Number
                : transform.Choice("log", "sqrt", "boxcox", "none") switch { "log" => 0, "sqrt" => 0.5, _ => null },
            FitBoxCox = transform.Text?.ToLowerInvariant() == "boxcox",
            NoTransform = transform.Text?.ToLowerInvariant() == "none",
            Likelihood = likelihood.Choice<Likelihood>(),
            CensorBelow = censor.Number,
            Bounds = bounds.Numbers switch
            {
                [] => null,
                [double low, double high] => (low, high),
                _ => throw bounds.Refuse("takes LOW,HIGH such as 0,100"),
            },
            Circular = circular.Number,
            LocalSd = line.Value("--local-sd", "auto|on|off", "Whether the sd varies in space (default: chosen, unless the model is given).")
                .Choice("auto", "on", "off") is { } local and not "auto" ? local == "on" : null,
            OverpassVariance = overpass.Text == "none" ? 0 : overpass.Number,
            OutlierLimit = outliers.Text == "none" ? double.PositiveInfinity : outliers.Number,
        };
        return sites =>
        {
            // On the sphere lengths are in metres, whatever the unit of the sites.
            double unit = spec.Metric == DistanceMetric.Sphere ? sites.Crs.MetresPerUnit ?? 1 : 1;
            double? Length(OptionValue option) => option.Text is null ? null : sites.Crs.ParseLength(option.Text, option.Name) * unit;
            return spec with
            {
                Structures = structures(Length, sites.TimeAxis),
                Averaging = averaging.Text == "none" ? 0 : Length(averaging),
            };
        };
    }

    /// <summary>The structures, once it is known how to read a length and a duration.</summary>
    private static Func<Func<OptionValue, double?>, TimeAxis, StructureSpec[]> Structures(Arguments line)
    {
        OptionValue kernel = line.Value("--kernel", "NAME",
            "exponential, matern32, matern52, matern:NU, matern (fits NU), gaussian or spherical. A+B nests.");
        OptionValue variance = line.Value("--variance", "V[,V]", "The variance of each structure.");
        OptionValue range = line.Value("--range", "LENGTH[,LENGTH]", "The range of each structure, along its long axis, such as 150km.");
        OptionValue timeRange = line.Value("--time-range", "DURATION[,DURATION]", "The range in time of each structure, such as 10d.");
        OptionValue height = line.Value("--vertical-range", "DZ[,DZ]", "The range of each structure along --z, in the units of z.");
        bool hasOne = (variance.Text ?? range.Text ?? timeRange.Text ?? height.Text) is not null;
        int count = Math.Max(StructureText.Items(kernel).Length, hasOne ? 1 : 0);
        return (length, axis) => [.. Enumerable.Range(0, count).Select(k =>
        {
            OptionValue Item(OptionValue option) => StructureText.Items(option, count)[k];
            OptionValue Fixed(OptionValue option) => Item(option).Text == "fit" ? option with { Text = null } : Item(option);
            bool fitsSmoothness = Item(kernel).Text?.ToLowerInvariant() == "matern";
            return new StructureSpec
            {
                Kernel = Item(kernel).Text is { } name && !fitsSmoothness ? StructureText.ParseKernel(name) : null,
                FitSmoothness = fitsSmoothness,
                Variance = Fixed(variance).Number,
                Range = length(Fixed(range)),
                TimeRange = Fixed(timeRange).Text is { } duration ? axis.ParseDuration(duration, timeRange.Name) : null,
                VerticalRange = Fixed(height).Number,
                FitTimeRange = Item(timeRange).Text == "fit",
                FitVerticalRange = Item(height).Text == "fit",
            };
        })];
    }

    private static Trend? ReadTrend(Arguments line)
    {
        OptionValue terms = line.Value("--trend", "TERMS",
            "constant, or any of linear, time and season (season:N for N harmonics), separated by commas.");
        var constant = new Trend
        {
            Mean = line.Value("--mean", "VALUE", "A known mean; under a transform, that of the transformed values.").Number,
        };
        Trend trend = constant;
        foreach (string term in terms.List.SelectMany(item => item.ToLowerInvariant().Split('+')))
        {
            trend = term.Split(':') switch
            {
                ["constant"] => trend,
                ["linear"] => trend with { Linear = true },
                ["time"] => trend with { LinearInTime = true },
                ["season"] => trend with { Harmonics = 2 },
                ["season", string text] when int.TryParse(text, CultureInfo.InvariantCulture, out int count) =>
                    trend with { Harmonics = count },
                _ => throw (terms with { Text = term }).Refuse(
                    "takes constant, linear, time, season or season:N", FrontEnd.Suggest(term, ["constant", "linear", "time", "season"])),
            };
        }

        return constant.Mean switch
        {
            null => terms.Text is null ? null : trend,
            _ => trend == constant ? trend : throw KnownMeanVaries(),
        };
    }

    private static InputException KnownMeanVaries() =>
        new("--mean is a known constant mean, so it cannot be used with a --trend that varies or with --covariates.");
}
