namespace Geostat.Cli;

/// <summary>Where to put the next sensors, or which stations can go.</summary>
internal static class PlaceCommand
{
    public static Action<Session> Read(Arguments line)
    {
        Job<RankedSites> job = ModelOptions.AddTo(line, new PlacementJob
        {
            Inputs = ObservationOptions.Inputs(line, isRequired: false),
            Reading = ObservationOptions.Read(line),
            Count = line.Value("--count", "K", "The number of sensors.").Integer(),
            Budget = line.Value("--budget", "COST", "The most that the sensors may cost together. See --cost.").Number,
            TargetSd = line.Value("--target-sd", "SD",
                "Add sensors until the targets' root mean square sd is this, or remove stations while it is.").Number,
            Remove =
                line.Flag("--remove", "Rank the stations that still report by how little they are missed, in place of adding sensors."),
            Criterion = line.Value("--criterion", "variance|threshold|logdet|entropy|mutual-information",
                "What each sensor is chosen for (default: variance, the targets' mean posterior variance).").Choice<PlacementCriterion>()
                    ?? default,
            Exceed = line.Value("--exceed", "VALUE", "The limit of --criterion threshold, which keeps targets off its wrong side.").Number,
            Exchange = line.Value("--exchange", "auto|on|off",
                "Move the chosen sensors while that helps (default: auto, which does so unless the study is large).")
                .Choice("auto", "on", "off") is { } word and not "auto" ? word == "on" : null,
            Sensors = line.Value("--sensors", "FILE", "Kinds of sensor to choose among: a table with the columns name, cost and error."),
            Candidates = line.Value("--candidates", "POINTS", "Where a sensor may go (default: the cells of the grid)."),
            Targets = line.Value("--targets", "POINTS",
                "Where the field is wanted (default: the grid's cells if it is asked for, else the candidates)."),
            Weight = line.Value("--weight", "COLUMN|RASTER", "The importance of each target, such as its population."),
            Where = MapOptions.Grid(line) with
            {
                Regions = line.Value("--regions", "POLYGONS",
                    "Polygons in place of --targets. Each counts by its area, or by a --weight column."),
                AtZ = line.Value("--at-z", "Z", "The height or depth of the new readings and the targets, for 3-D data.").Number,
            },
            AtTime = line.Value("--at-time", "T|START..END",
                "The time of the new readings and the targets, or a period to average over (default: the middle of the data's span)."),
            Every = line.Value("--every", "STEP", "How often a new sensor reads through the period: 1h, 1d or month."),
            Cost = line.Value("--cost", "NUMBER|COLUMN|RASTER", "The cost of a sensor at each candidate (default: 1)."),
            SensorError = line.Value("--sensor-error", "NUMBER|COLUMN|RASTER",
                "A new sensor's error, one sigma. Its square is added to the nugget (default: 0)."),
            Spacing = line.Value("--spacing", "LENGTH", "The least distance from a new sensor to any other, old or new."),
            Exclude = line.Value("--exclude", "POLYGONS", "Areas in which no sensor may go."),
            Compare = line.Flag("--compare", "Also score random and space-filling designs, as --report does."),
            Out = line.Repeated("--out", "FILE",
                "The ranked sites (.csv, .parquet, .gpkg, .geojson), or maps of the sd before and after (.tif, .nc, .png). "
                + "It may be repeated."),
            Report = MapOptions.Report(line),
            Command = MapOptions.Recorded(line),
        });
        return session => session.Run(job);
    }
}
