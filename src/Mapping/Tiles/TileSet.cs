namespace Geostat.Mapping;

/// <summary>Checks that some files are the tiles of one job, each once.</summary>
internal static class TileSet
{
    private const int MostNamed = 20;

    /// <summary>The tiles in their own order.</summary>
    public static TileFile[] Open(IEnumerable<string> paths)
    {
        TileFile[] files = [.. paths.Select(TileFile.Open).OrderBy(file => file.Record.Index)];

        // Most of the files are right, as a rule, so the others are the ones to name.
        TileFile usual = files.GroupBy(file => (file.Record.Job, file.Record.Count, Model(file))).MaxBy(job => job.Count())!.First();
        if (Array.FindAll(files, file => Difference(file, usual) is not null) is [TileFile odd, ..] others)
        {
            string more = others.Length > 1 ? $" Nor do {Names(others.Skip(1).Select(file => file.Path))}." : "";
            throw new InputException($"{odd.Path} does not belong with {usual.Path}: {Difference(odd, usual)}.{more}");
        }

        if (files.GroupBy(file => file.Record.Tile).FirstOrDefault(tile => tile.Count() > 1) is { } repeated)
        {
            throw new InputException($"Tile {repeated.Key} is given more than once: {Names(repeated.Select(file => file.Path))}.");
        }

        int count = usual.Record.Count;
        int[] missing = [.. Enumerable.Range(0, count).Except(files.Select(file => file.Record.Index))];
        string names = Names(missing.Select(index => $"{index}/{count}"));
        return missing switch
        {
            [] => files,
            [int one] => throw new InputException($"Tile {names} is missing. Run the job with `RunTile` {one}/{count}."),
            _ => throw new InputException($"Tiles {names} are missing. Run the job with `RunTile` {missing[0]}/{count} and so on."),
        };
    }

    private static string? Model(TileFile file) => file.Metadata.GetValueOrDefault("model");

    private static Wording? Difference(TileFile file, TileFile usual) => file.Record switch
    {
        { Count: var count } when count != usual.Record.Count => $"it is one of {count} tiles, not of {usual.Record.Count}",
        { Version: var version } when version != usual.Record.Version => $"it was computed with another release of Geostat",
        { Job: var job } when job.Difference(usual.Record.Job) is { } difference => $"it was computed with {difference}",
        _ when Model(file) != Model(usual) =>
            $"it fitted another model, as another kind of processor may. Run `FitJob` once, and give every tile its `Model`",
        { Map: var map } when map.ToJson() != usual.Record.Map.ToJson() => $"it has another grid or other bands",
        _ => null,
    };

    private static string Names(IEnumerable<string> names) =>
        string.Join(", ", names.Take(MostNamed)) + (names.Count() > MostNamed ? $" and {Words.Count(names.Count() - MostNamed)} more" : "");
}
