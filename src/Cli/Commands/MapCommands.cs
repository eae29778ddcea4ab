using System.CommandLine;
using System.Globalization;

namespace Geostat.Cli;

/// <summary>The commands that write maps.</summary>
internal static class MapCommands
{
    public static Action<Session> Krige(Arguments line)
    {
        var job = (MapJob)ModelOptions.AddTo(line, new MapJob
        {
            Inputs = ObservationOptions.Inputs(line),
            Reading = ObservationOptions.Read(line),
            Out = MapOptions.Out(line),
            Style = MapOptions.Style(line),
            Report = MapOptions.Report(line),
            Command = MapOptions.Recorded(line),
            Where = MapOptions.Places(line),
            When = MapOptions.Times(line),
            Bands = MapOptions.Bands(line),
            Suspects = line.Value("--suspects", "FILE", "A table of the rows that count for little, with their positions."),
            Protected = line.PossibleInputs,
        });
        OptionValue tile = line.Value("--tile", "I/N",
            "Compute only tile I (from 0) of N, to one .tif, for 'geostat mosaic'. A finished tile is skipped.");
        return tile.Text?.Split('/').Select(Number).ToArray() switch
        {
            null => session => Run(session, job, job.Report),
            [int index, int count] => session =>
                session.Keep((job with { MemoryLimit = session.MemoryLimit }).RunTile(index, count, session.Execution, session.Tell)),
            _ => throw tile.Refuse("takes I/N, with I from 0 to N - 1, such as 0/4"),
        };
    }

    public static Action<Session> Simulate(Arguments line)
    {
        Job<MapLayers> job = ModelOptions.AddTo(line, new SimulationJob
        {
            Inputs = ObservationOptions.Inputs(line, isRequired: false),
            Reading = ObservationOptions.Read(line),
            Count = line.Value("--count", "N", "The number of realisations (default: 1). --seed picks them.").Integer() ?? 1,
            Latent = line.Flag("--latent", "Draw the Gaussian field itself, before any link or transform is undone."),
            Readings = line.Flag("--readings", "Draw single readings, each with its own noise."),
            Out = MapOptions.Out(line),
            Style = MapOptions.Style(line),
            Where = MapOptions.Places(line),
            When = MapOptions.Times(line),
        });
        return session => Run(session, job);
    }

    public static Action<Session> Mosaic(Arguments line)
    {
        var job = new MosaicJob
        {
            Inputs = line.Inputs("TILE", ArgumentArity.OneOrMore, "The files of 'krige --tile', or their folder, or a glob."),
            Out = MapOptions.Out(line),
            Style = MapOptions.Style(line),
        };
        return session => Run(session, job);
    }

    private static int? Number(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    private static void Run(Session session, Job<MapLayers> job, string? report = null)
    {
        session.Run(job).Dispose();
        if (job.Out.Count == 0 && report is null)
        {
            session.Tell(new("no-output", NoticeLevel.Warning, "Nothing is written, because no --out was given."));
        }
    }
}
