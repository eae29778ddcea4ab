namespace Geostat.Cli;

/// <summary>The commands that only read observations.</summary>
internal static class InputCommands
{
    public static Action<Session> Inspect(Arguments line)
    {
        var job = new InspectionJob { Inputs = ObservationOptions.Inputs(line), Reading = ObservationOptions.Read(line) };
        return session =>
        {
            string? command = session.Run(job) is { } map ? Suggest(line, map) : null;
            session.Lines.AddRange(command is null ? [] : [new(null, $"Try: {command}")]);
            session.Json?.Add("command", command);
        };
    }

    public static Action<Session> Convert(Arguments line)
    {
        var job = new ConversionJob
        {
            Inputs = ObservationOptions.Inputs(line),
            Reading = ObservationOptions.Read(line) with
            {
                Covariates = line.Value("--covariates", "A,B",
                    "Columns or GeoTIFFs that each row must have a number from, to write as well.").List,
            },
            Out = line.Repeated("--out", "FILE",
                "The table to write: .csv, .parquet, .geoparquet, .gpkg, .geojson. May be repeated.", isRequired: true),
            ToCrs = line.Value("--to-crs", "EPSG:N|FILE", "The coordinate system to write (default: the input's).").Crs,
            Keep = line.Value("--keep", "A,B", "Further columns to write.").List,
        };
        return session => session.Run(job);
    }

    /// <summary>The user's own arguments, with what a map needs added.</summary>
    private static string Suggest(Arguments line, MapJob map)
    {
        string[] Added(string name, string? value) => line.Has(name) || value is null ? [] : [name, value];
        return Shell.Join([
            "geostat", "krige", .. line.Words.Skip(1).Where(word => word is not ("--json" or "--quiet")),
            .. Added("--value", map.Reading.Value), .. Added("--error", map.Reading.Error), .. Added("--cell", map.Where.Cell), "--out",
                "map.tif"]);
    }
}
