// Maps a month's mean inside a study area, with a 90% interval and a report. The soundings are simulated.
using Geostat.Mapping;

string folder = args.ElementAtOrDefault(0) ?? ".";
var job = new MapJob
{
    Inputs = ["sample-data/oco2-simulated.parquet"],
    Where = new() { Cell = "20km", Mask = "sample-data/study-area.geojson" },
    When = new() { AtTime = "2016-09-01..2016-10-01" },
    Bands = new() { Quantiles = [0.05, 0.95] },
    Out = [Path.Combine(folder, "september.tif"), Path.Combine(folder, "september.png")],
    Report = Path.Combine(folder, "september.html"),
};
JobResult<MapLayers> map = job.Run(onNotice: Console.WriteLine);
Console.WriteLine($"The mean is at most {map.Value.Values("mean").Max():F1} ppm. Wrote {string.Join(", ", map.Files)}.");
