namespace Geostat.Cli;

/// <summary>The commands, in the order of the help.</summary>
internal static class CommandList
{
    public static IReadOnlyList<CliCommand> All { get; } =
    [
        new("krige", "Posterior mean and sd on a grid, at points or over regions.", MapCommands.Krige)
        {
            Example = "soil.csv --value zinc --crs EPSG:28992 --cell 20m --out zinc.tif --out zinc.png",
            Usual = "--value --out --cell --mask --at --crs --where --covariates --exceed --unit --model --report",
        },
        new("simulate", "Realisations from the posterior; with no INPUT, from the model alone.", MapCommands.Simulate)
        {
            Example = "soil.csv --value zinc --cell 20 --count 100 --out draws.nc",
            Usual = "--value --out --count --seed --cell --mask --crs --where --unit --model",
        },
        new("place", "Where to put the next sensors, or which stations can go.", PlaceCommand.Read)
        {
            Example = "stations.csv --value rain --mask state.geojson --count 10 --out new.gpkg",
            Usual = "--value --out --count --mask --cell --candidates --spacing --remove --crs --where --model --report",
        },
        new("fit", "Fit a model and save it.", ModelCommands.Fit)
        {
            Example = "soil.csv --value zinc --out model.json",
            Usual = "--value --out --crs --where --kernel --transform --trend --covariates",
        },
        new("validate", "Accuracy and coverage on held-out observations.", ModelCommands.Validate)
        {
            Example = "soil.csv --value zinc --by block --report check.html",
            Usual = "--value --by --folds --test --refit --crs --where --model --out --report",
        },
        new("variogram", "The empirical variogram, with a model beside it.", ModelCommands.Variogram)
        {
            Example = "soil.csv --value zinc --cutoff 1500 --width 100 --out variogram.csv",
            Usual = "--value --out --cutoff --width --directions --no-fit --crs --where",
        },
        new("inspect", "Show the columns, units, coordinate system, extent and time span of files, and a command to try.",
            InputCommands.Inspect)
        {
            Example = "soil.csv",
            Usual = "--value --crs --layer",
        },
        new("convert", "Write the filtered observations as one table: x, y, value, then time, error and z if there are any.",
            InputCommands.Convert)
        {
            Example = "granules/ --from 2016-09-01 --to 2016-10-01 --out september.parquet",
            Usual = "--value --out --where --from --to --crs --to-crs --keep",
        },
        new("factor", "Write a sparse inverse Cholesky factor of a kernel matrix.", FactorCommand.Read)
        {
            Example = "points.csv --kernel matern32 --range 0.5 --out L.mtx",
            Usual = "--kernel --range --out",
        },
        new("mosaic", "Join the tiles of a split job.", MapCommands.Mosaic)
        {
            Example = "tiles/ --out map.tif",
            Usual = "--out",
        },
        new("slurm", "Write or submit a krige job as a Slurm array of tiles, with their mosaic.", SlurmCommand.Read)
        {
            Example = "soundings.parquet --value xco2 --cell 2km --tiles 64 --out map.tif --submit",
            Usual = "--tiles --out --submit --sbatch --value --cell --mask --model",
        },
    ];
}
