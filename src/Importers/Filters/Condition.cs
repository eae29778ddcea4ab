namespace Geostat.Importers;

/// <summary>A test on rows.</summary>
/// <param name="Requests">The columns that it reads.</param>
/// <param name="Holds">The test, given the cells of those columns in that order, and a row.</param>
internal sealed record Condition(List<Request> Requests, Func<Cells[], int, bool> Holds);
