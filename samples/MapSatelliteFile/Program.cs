// Maps a file of satellite soundings. The default file is simulated.
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

string input = args.ElementAtOrDefault(0) ?? "sample-data/oco2-simulated.parquet";
string output = args.ElementAtOrDefault(1) ?? "xco2.tif";

Observations soundings = await ObservationFile.ReadAsync(input, new() { Value = "xco2" });
SpatialModel model = SpatialModel.Fit(soundings);
Raster map = model.Condition(soundings).Predict(Grid.Covering(soundings, cellSize: 10_000));
GeoTiff.Write(output, map);

Console.WriteLine($"Kriged {soundings.Count:N0} soundings onto {map.Grid.CellCount:N0} cells in {output}.");
