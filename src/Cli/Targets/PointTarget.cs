using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The rows of a file of points, or squares about them.</summary>
/// <param name="points">The rows, in the output's system.</param>
/// <param name="sites">Their sites as they were read, with all that the model needs.</param>
/// <param name="blockSize">The side of the squares, in the sites' unit or in metres on the globe.</param>
/// <param name="blockSide">The points along a side of each square.</param>
internal sealed class PointTarget(PointTable points, Sites sites, double? blockSize, int blockSide) : Target
{
    public override int Count => sites.Count;

    public override int PointsEach => blockSize is null ? 1 : blockSide * blockSide;

    public override string Noun => "points";

    public override bool HasTimes => sites.HasTime;

    public override Support Support(int first, int end)
    {
        Support centres = new Support(sites).Slice(first, end);
        if (blockSize is not { } size)
        {
            return centres;
        }

        double height = sites.Crs.IsGeographic ? size / CoordinateSystem.MetresPerDegree : size;
        return Kriging.Support.Blocks(centres.Points, y => (sites.Crs.IsGeographic ? Math.Min(360, height / Kriging.Support.AreaAt(sites.Crs, y)) : size, height), blockSide);
    }

    public override void Describe(Summary summary) => summary.Add(
        "Targets", $"{Words.Count(Count)} points{(blockSize is { } size ? $"; means over squares of side {ModelSummary.Length(size, sites.Crs)}, from {blockSide} by {blockSide} points each" : "")}");

    public override Features ToFeatures(Results results) =>
        new(results.Name, points.Sites.Crs, FeatureKind.Point, BandInfo.Steps(results.Bands).Select(step => new FeatureBatch(Extend(points.Table, results, step), points.Sites, null)));

    public override MapScene ToScene(Results results, int[] bands, int mostCells) =>
        MapScene.Of(results.Name, points.Sites, [.. bands.Select(band => results.Bands[band])], [.. bands.Select(band => results.Values[band])]) with { TimeAxis = results.TimeAxis };
}
