using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>Polygons, each of which gets its mean.</summary>
/// <param name="regions">The polygons, in the output's system.</param>
/// <param name="support">The points that fill them.</param>
internal sealed class RegionTarget(RegionTable regions, Support support) : Target
{
    public override int Count => support.Count;

    public override int PointsEach => (support.Points.Count - 1) / Count + 1;

    public override string Noun => "regions";

    public override Support Support(int first, int end) => support.Slice(first, end);

    public override void Describe(Summary summary) =>
        summary.Add("Targets", $"means over {Words.Count(Count)} {(Count == 1 ? "region" : "regions")}, from {Words.Count(support.Points.Count)} points");

    public override Features ToFeatures(Results results) => new(
        results.Name,
        regions.Crs,
        FeatureKind.MultiPolygon,
        BandInfo.Steps(results.Bands).Select(step => new FeatureBatch(Extend(regions.Table, results, step), null, [.. regions.Regions.Select(region => region.Geometry)])));

    public override MapScene ToScene(Results results, int[] bands, int mostCells)
    {
        var scene = MapScene.Of(results.Name, regions.Regions, [.. bands.Select(band => results.Bands[band])], [.. bands.Select(band => results.Values[band])], mostCells);
        return scene with { TimeAxis = results.TimeAxis };
    }
}
