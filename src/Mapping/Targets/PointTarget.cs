namespace Geostat.Mapping;

/// <summary>The rows of a file of points, or squares about them.</summary>
/// <param name="points">The rows, in the output's system.</param>
/// <param name="sites">Their sites as they were read, with all that the model needs.</param>
/// <param name="block">The side of the squares, in the sites' unit or in metres on the globe, and the points along it.</param>
internal sealed class PointTarget(PointTable points, Sites sites, (double Size, int Side)? block = null) : Target
{
    public override int Count => sites.Count;

    public override int PointsEach => block?.Side * block?.Side ?? 1;

    public override string Noun => "points";

    public override bool HasTimes => sites.HasTime;

    public override Support Points(int first, int end)
    {
        Support centres = new Support(sites).Slice(first, end);
        if (block is not (double size, int side))
        {
            return centres;
        }

        double height = sites.Crs.IsGeographic ? size / CoordinateSystem.MetresPerDegree : size;
        double Width(double y) => sites.Crs.IsGeographic ? Math.Min(360, height / Support.AreaAt(sites.Crs, y)) : size;
        return Support.Blocks(centres.Points, y => (Width(y), height), side);
    }

    public override void Describe(Summary summary) => summary.Add("Targets", block is (double size, int side)
        ? $"{Count:N0} points; means over squares of side {ModelSummary.Length(size, sites.Crs)}, from {side} by {side} points each"
        : $"{Count:N0} points");

    public override MapLayers With(Legend legend, IReadOnlyList<double[]> values) => new Layers(legend, values, points, HasTimes);

    private sealed class Layers(Legend legend, IReadOnlyList<double[]> values, PointTable points, bool hasTimes) : TableLayers(legend, values)
    {
        internal override Features ToFeatures() => new(
            Legend.Name, points.Sites.Crs, FeatureKind.Point, Steps.Select(step => new FeatureBatch(Extend(points.Table, step, hasTimes), points.Sites, null)));

        internal override MapScene ToScene(int[] bands, int mostCells) =>
            MapScene.Of(Legend.Name, points.Sites, Pick(bands).Bands, Pick(bands).Values) with { TimeAxis = Legend.TimeAxis };
    }
}
