namespace Geostat.Cli;

/// <summary>The commands, in the order of the help. A run builds only the one that it names.</summary>
internal static class CommandList
{
    public static IReadOnlyList<CommandEntry> All { get; } =
    [
        new("krige", () => new KrigeCommand()),
        new("simulate", () => new SimulateCommand()),
        new("place", () => new PlaceCommand()),
        new("fit", () => new FitCommand()),
        new("validate", () => new ValidateCommand()),
        new("variogram", () => new VariogramCommand()),
        new("inspect", () => new InspectCommand()),
        new("convert", () => new ConvertCommand()),
        new("factor", () => new FactorCommand()),
        new("mosaic", () => new MosaicCommand()),
        new("slurm", () => new SlurmCommand()),
    ];
}

/// <summary>A command's name and the way to build it.</summary>
internal sealed record CommandEntry(string Name, Func<CliCommand> Create);
