namespace Geostat.Kriging;

/// <summary>
/// An ensemble: whole models with weights. They may differ in their parameters, their transform, their trend or their kind.
/// </summary>
/// <param name="Around">
/// The best guess that it was made for. A model that is given other values drops its mixture, since what is given is fixed.
/// </param>
/// <param name="Members">The weights add up to 1.</param>
internal sealed record Mixture(SpatialModel Around, IReadOnlyList<(double Weight, SpatialModel Model)> Members);
