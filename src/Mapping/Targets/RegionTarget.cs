namespace Geostat.Mapping;

/// <summary>Polygons, each of which gets its mean.</summary>
/// <param name="regions">The polygons, in the output's system.</param>
/// <param name="support">The points that fill them.</param>
internal sealed class RegionTarget(RegionTable regions, Support support) : Target
{
    public override int Count => support.Count;

    public override int PointsEach => (support.Points.Count - 1) / Count + 1;

    public override string Noun => "regions";

    public override Support Points(int first, int end) => support.Slice(first, end);

    public override void Describe(Summary summary) =>
        summary.Add("Targets", $"means over {Count:N0} {(Count == 1 ? "region" : "regions")}, from {support.Points.Count:N0} points");

    public override MapLayers With(Legend legend, IReadOnlyList<double[]> values) => new Layers(legend, values, regions);

    private sealed class Layers(Legend legend, IReadOnlyList<double[]> values, RegionTable regions) : TableLayers(legend, values)
    {
        internal override Features ToFeatures() => new(Legend.Name, regions.Crs, FeatureKind.MultiPolygon, Steps.Select(step =>
            new FeatureBatch(
                Extend(regions.Table, step, hasOwnTimes: false), null, [.. regions.Regions.Select(region => region.Geometry)])));

        internal override MapScene ToScene(int[] bands, int mostCells) =>
            MapScene.Of(Legend.Name, regions.Regions, Pick(bands).Bands, Pick(bands).Values, mostCells) with { TimeAxis = Legend.TimeAxis };
    }
}
