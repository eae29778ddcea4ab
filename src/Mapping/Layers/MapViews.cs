using NetTopologySuite.Geometries;

namespace Geostat.Mapping;

/// <summary>A line along which a band has one value, in the grid's coordinates.</summary>
/// <param name="Level">That value.</param>
/// <param name="Line">The line, which is closed unless it meets an edge or a blank.</param>
public readonly record struct Contour(double Level, LineString Line);

/// <summary>A band in the colours of its pictures.</summary>
/// <param name="Rgba">Red, green, blue and opacity for each cell, by rows from the top. A blank cell is transparent.</param>
/// <param name="Low">The value at the start of the colour scale.</param>
/// <param name="High">The value at its end.</param>
/// <param name="IsLogarithmic">Whether equal steps of colour are equal ratios.</param>
public readonly record struct MapPixels(ReadOnlyMemory<byte> Rgba, double Low, double High, bool IsLogarithmic);
