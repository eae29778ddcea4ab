namespace Geostat.Geo;

/// <summary>What became of the rows of the input files, and what was chosen without being asked.</summary>
/// <param name="Read">The rows in the files.</param>
/// <param name="Used">The rows kept.</param>
/// <param name="Skipped">The other rows, counted by the first reason that applied.</param>
/// <param name="Notes">The choices made, such as columns and quality filters.</param>
/// <param name="Warnings">What the user should check.</param>
public sealed record ReadReport(long Read, long Used, IReadOnlyDictionary<string, long> Skipped, IReadOnlyList<string> Notes, IReadOnlyList<string> Warnings);
