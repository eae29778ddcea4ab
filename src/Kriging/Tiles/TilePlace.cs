using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Where and when a tile is.</summary>
/// <param name="Cells">Its cells.</param>
/// <param name="Z">The map's height, if it has one.</param>
/// <param name="Times">The map's times on the observations' axis, if it has any.</param>
internal sealed record TilePlace(Grid Cells, double? Z, IReadOnlyList<double> Times);
