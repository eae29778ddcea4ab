namespace Geostat.Mapping;

/// <summary>A 3-D grid: the cells of a flat one at each level, from the least z.</summary>
/// <param name="flat">The cells in plan.</param>
/// <param name="levels">The steps along z.</param>
/// <param name="side">The points along each edge of a block, for means over blocks.</param>
internal sealed class VolumeTarget(GridTarget flat, Levels levels, int? side) : Target
{
    public override int Count => flat.Count * levels.Count;

    public override long Size => flat.Size * levels.Count;

    public override int PointsEach => flat.PointsEach * (side ?? 1);

    public override int Axes => 3;

    public override MeanAxis Area => flat.Area;

    public override string Noun => flat.Noun;

    public override Support Points(int first, int end)
    {
        List<Support> parts = [];
        for (int level = first / flat.Count; level * flat.Count < end; level++)
        {
            int start = level * flat.Count;
            Support cells = flat.Points(Math.Max(0, first - start), Math.Min(flat.Count, end - start));
            cells = cells with { Points = cells.Points.AtHeight(levels.Centre(level)) };
            parts.Add(side is { } count ? cells.Through(levels.Step, count) : cells);
        }

        return Support.Join(parts);
    }

    public override IPlaces WithSide(int side) => new VolumeTarget((GridTarget)flat.WithSide(side), levels, side);

    public override void Describe(Summary summary)
    {
        flat.Describe(summary);
        LevelLayout.Describe(summary, levels);
    }

    public override MapLayers With(Legend legend, IReadOnlyList<double[]> values)
    {
        MapLayers Slice(int level) => flat.With(legend, [.. values.Select(band => band[(level * flat.Count)..((level + 1) * flat.Count)])]);
        return new Layers(legend, levels, [.. Enumerable.Range(0, levels.Count).Select(Slice)]);
    }

    private sealed class Layers(Legend legend, Levels levels, MapLayers[] slices) : MapLayers(legend, slices[0].Raster)
    {
        internal override Volume Volume { get; } = new(levels, Array.ConvertAll(slices, slice => slice.Raster!));

        internal override IEnumerable<double[]> Parts(int band) => slices.SelectMany(slice => slice.Parts(band));

        internal override Features ToFeatures() => Features.Of(Volume);

        /// <summary>A picture shows the middle level.</summary>
        internal override MapScene ToScene(int[] bands, int mostCells)
        {
            MapScene scene = slices[levels.Count / 2].ToScene(bands, mostCells);
            return scene with
            {
                Notes = [.. scene.Notes, $"At z = {levels.Centre(levels.Count / 2):G9}, the middle of {levels.Count:N0} levels"],
            };
        }
    }
}
