namespace Geostat.Mapping;

/// <summary>The rows of a file of points, or squares about them.</summary>
/// <param name="rows">Every row of the file, with the points of those that have one in the output's system.</param>
/// <param name="sites">The points as they were read, with all that the model needs.</param>
/// <param name="block">The side of the squares, in the sites' unit or in metres on the globe, and the points along it.</param>
/// <param name="area">Who sets those points.</param>
internal sealed class PointTarget(
    FeatureBatch rows,
    Sites sites,
    (double Size, int Side)? block = null,
    MeanAxis area = MeanAxis.None) : Target
{
    public override int Count => sites.Count;

    public override int PointsEach => block?.Side * block?.Side ?? 1;

    public override MeanAxis Area => area;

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
        return SupportCovariates.InBlocks(Support.Blocks(centres.Points, y => (Width(y), height), side));
    }

    public override IPlaces WithSide(int side) => new PointTarget(rows, sites, (block!.Value.Size, side), area);

    public override void Describe(Summary summary) => summary.Add("Targets", block is (double size, _)
        ? $"{Count:N0} points; means over squares of side {ModelSummary.Length(size, sites.Crs)}"
        : $"{Count:N0} points");

    public override MapLayers With(Legend legend, IReadOnlyList<double[]> values) =>
        new Layers(legend, [.. values.Select(band => ForEachRow(rows, band))], rows, HasTimes);

    /// <summary>A value for each row from one for each point: NaN where a row has no point.</summary>
    public static double[] ForEachRow(FeatureBatch rows, double[] values)
    {
        if (rows.PointRows is not { } rowOf)
        {
            return values;
        }

        double[] all = Arrays.Filled(rows.Count, double.NaN);
        for (int point = 0; point < values.Length; point++)
        {
            all[rowOf[point]] = values[point];
        }

        return all;
    }

    private sealed class Layers(Legend legend, IReadOnlyList<double[]> values, FeatureBatch rows, bool hasTimes)
        : TableLayers(legend, values)
    {
        internal override Features ToFeatures() =>
            new(Legend.Name, rows.Points!.Crs, FeatureKind.Point,
                Steps.Select(step => rows with { Table = Extend(rows.Table, step, hasTimes) }));

        internal override MapScene ToScene(int[] bands, int mostCells)
        {
            (BandInfo[] shown, double[][] byRow) = Pick(bands);
            double[][] byPoint = rows.PointRows is { } rowOf ? Array.ConvertAll(byRow, band => Rows.Gather<double>(band, rowOf)) : byRow;
            return MapScene.Of(Legend.Name, rows.Points!, shown, byPoint) with { TimeAxis = Legend.TimeAxis };
        }
    }
}
