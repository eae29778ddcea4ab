namespace Geostat.Cli;

/// <summary>The commands that fit and judge a model.</summary>
internal static class ModelCommands
{
    public static Action<Session> Fit(Arguments line)
    {
        Job<SpatialModel> job = ModelOptions.AddTo(
            line, new FitJob { Inputs = ObservationOptions.Inputs(line), Reading = ObservationOptions.Read(line) });
        string? file = line.Value("--out", "FILE.json", "Where to save the model, for --model.");
        return session => session.Run(job with { Out = file is null ? [] : [file] });
    }

    public static Action<Session> Validate(Arguments line)
    {
        var job = (ValidationJob)ModelOptions.AddTo(line, new ValidationJob
        {
            Inputs = ObservationOptions.Inputs(line),
            Reading = ObservationOptions.Read(line),
        });
        string? test = line.Value("--test", "POINTS", "Observations to predict. They are used only for scoring.");
        OptionValue folds = line.Value("--folds", "K|loo", "The number of folds (default: 10), or loo to leave out one row at a time.");
        bool leavesOneOut = folds.Text?.ToLowerInvariant() == "loo";
        job = job with
        {
            Test = test,
            LeaveOneOut = leavesOneOut,
            FoldCount = leavesOneOut ? null : folds.Integer(),
            By = line.Value("--by", "random|block|day|COLUMN",
                "What a fold is made of: rows, blocks of space, whole days, or the groups of a column, "
                + "also written column:NAME (default: what resembles the map's gaps)."),
            HideWith = line.Flag("--hide-with", "Hide the variables of --with too at a held-out site (default: they stay known there)."),
            Refit = line.Flag("--refit", "Choose and fit the model anew in each fold, in place of once on all the rows."),
            Out = line.Repeated("--out", "FILE",
                "The held-out rows with observed, mean and sd, noise included: .csv, .parquet, .gpkg or .geojson."),
            Report = MapOptions.Report(line),
            Command = MapOptions.Recorded(line),
        };
        return session => session.Run(job);
    }

    public static Action<Session> Variogram(Arguments line)
    {
        var classes = new VariogramJob
        {
            Inputs = ObservationOptions.Inputs(line),
            Reading = ObservationOptions.Read(line),
            Cutoff = line.Value("--cutoff", "LENGTH", "The greatest distance (default: a third of the data's diagonal)."),
            Width = line.Value("--width", "LENGTH", "The width of a class of distance (default: a fifteenth of the cutoff)."),
            Directions = line.Value("--directions", "N",
                "Split the pairs into N sectors of direction, the first centred on north.").Integer() ?? 1,
            Vertical = line.Flag(
                "--vertical",
                "With --z, set the vertical pairs apart from the horizontal ones, each within 22.5 degrees."),
            TimeWidth = line.Value("--time-width", "DURATION", "Split the pairs into classes of time lag of this width."),
            TimeCutoff = line.Value("--time-cutoff", "DURATION", "The greatest time lag (default: ten widths, or none)."),
            NoFit = line.Flag("--no-fit", "Show the values' own variogram, with no model."),
        };
        Job<Variogram> job = line.Group(() => ModelOptions.AddTo(line, classes, conditions: false), out string[] ofModel);
        line.Exclude("--no-fit", ofModel.Except(["--metric", "--with"]));
        string? file = line.Value("--out", "FILE.csv",
            "The columns pairs, distance and gamma, then azimuth, dip, lag and model where they apply.");
        return session => session.Run(job with { Out = file is null ? [] : [file] });
    }
}
