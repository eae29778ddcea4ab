// Chooses ten sites for new rain gauges in Virginia, at least 40 km from any other gauge.
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

var reading = new ReadOptions { Value = "precip", Where = "longitude > -87 and latitude > 33 and latitude < 42" };
Observations gauges = await ObservationFile.ReadAsync("sample-data/rainfall.csv", reading);
Posterior network = SpatialModel.Fit(gauges).Condition(gauges);

// The candidates, which are also the targets: the centres of 10 km cells inside the state.
Region state = RegionFile.Read("sample-data/virginia.geojson").Union().To(network.Model.Crs);
Sites cells = Grid.Covering(state.Extent, cellSize: 10_000, state.Crs).Centers();
bool[] inside = state.Contains(cells);
Sites candidates = cells.Subset([.. Enumerable.Range(0, cells.Count).Where(cell => inside[cell])]);

SensorPlan plan = SensorPlacement.Add(network, candidates, new() { Count = 10, Spacing = 40_000 });

Sites degrees = candidates.To(CoordinateSystem.Wgs84);
Console.WriteLine($"With the present gauges the sd is {plan.InitialSd:F2} mm.");
foreach ((int site, _, double sd) in plan.Choices)
{
    Console.WriteLine($"  Add {degrees.Y.Span[site]:F2} N, {-degrees.X.Span[site]:F2} W: {sd:F2} mm");
}

BaselineDesigns others = plan.Compare();
Console.WriteLine($"Ten space-filling sites leave {others.SpaceFilling[^1]:F2} mm, and ten random ones {others.Random[^1]:F2} mm.");
