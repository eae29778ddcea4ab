namespace Geostat.Cli;

/// <summary>The commands, in the order of the help.</summary>
internal static class CommandList
{
    public static IReadOnlyList<CliCommand> All { get; } =
    [
        new("krige", "Posterior mean and sd on a grid, at points or over regions.", MapCommands.Krige),
        new("simulate", "Realisations from the posterior; with no INPUT, from the model alone.", MapCommands.Simulate),
        new("place", "Where to put the next sensors, or which stations can go.", PlaceCommand.Read),
        new("fit", "Fit a model and save it.", ModelCommands.Fit),
        new("validate", "Accuracy and coverage on held-out observations.", ModelCommands.Validate),
        new("variogram", "The empirical variogram, with a model beside it.", ModelCommands.Variogram),
        new("inspect", "Show the columns, units, coordinate system, extent and time span of files, and a command to try.",
            InputCommands.Inspect),
        new("convert", "Write the filtered observations as one table: x, y, value, then time, error and z if there are any.",
            InputCommands.Convert),
        new("factor", "Write a sparse inverse Cholesky factor of a kernel matrix.", FactorCommand.Read),
        new("mosaic", "Join the tiles of a split job.", MapCommands.Mosaic),
        new("slurm", "Write or submit a krige job as a Slurm array of tiles, with their mosaic.", SlurmCommand.Read),
    ];
}
