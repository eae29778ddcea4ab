namespace Geostat.Mapping;

/// <summary>Polygons, each of which gets its mean.</summary>
/// <param name="regions">The polygons, in the output's system.</param>
/// <param name="fill">Gives the points of a range of them, with about so many along a side.</param>
/// <param name="across">About the root of the points in a region.</param>
/// <param name="area">Who sets those points.</param>
/// <param name="areaCrs">The system in which their sizes are measured.</param>
internal sealed class RegionTarget(RegionTable regions, Func<Range, int, Support> fill, int across, MeanAxis area, CoordinateSystem areaCrs)
    : Target
{
    private Support? _all;

    public override int Count => regions.Regions.Count;

    public override int PointsEach => area == MeanAxis.Free ? across * across : ((All.Points.Count - 1) / Count) + 1;

    public override MeanAxis Area => area;

    public override string Noun => "regions";

    public CoordinateSystem AreaCrs => areaCrs;

    /// <summary>The part of each region that lies in no barrier, if it has one.</summary>
    public IReadOnlyList<Region?> OpenParts { get => field ?? regions.Regions; init; }

    public double[] Areas => field ??= [.. OpenParts.Select(part => part is null ? 0 : Geo.Areas.Of(part.To(areaCrs)))];

    /// <summary>
    /// What to call each region: the text that tells them apart, from a column of names if there is one, or else its number.
    /// </summary>
    public string[] Names
    {
        get
        {
            IEnumerable<int> all = Enumerable.Range(0, Count);
            Column? names = regions.Table.Columns
                .Where(column => column.Kind == ColumnKind.Text && all.Select(column.GetText).OfType<string>().Distinct().Count() == Count)
                .MaxBy(column => StationColumn.Merit(column.Name, column.Kind));
            return [.. all.Select(region => names?.GetText(region) ?? $"region {region + 1}")];
        }
    }

    public Support All => _all ??= fill(.., across);

    public override Support Points(int first, int end) =>
        _all is null && end - first < Count ? fill(first..end, across) : All.Slice(first, end);

    public override IPlaces WithSide(int side) => new RegionTarget(regions, fill, side, MeanAxis.Free, areaCrs) { OpenParts = OpenParts };

    public override void Describe(Summary summary) =>
        summary.Add("Targets", $"means over {Count:N0} {(Count == 1 ? "region" : "regions")}");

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
