using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>A band ready to draw, with a value for each of its scene's cells or points.</summary>
internal sealed record MapLayer(BandInfo Band, float[] Values, ColorScale Scale)
{
    public string Legend => (Band.Unit is null ? Band.Title : $"{Band.Title} ({Band.Unit})") + (Scale.IsLogarithmic ? ", log scale" : "");
}

/// <summary>A labelled place in a map's coordinates, such as a proposed sensor.</summary>
internal sealed record MapMarker(double X, double Y, string Label);

/// <summary>All that a map shows, for a picture or a report.</summary>
/// <param name="Title">The name of the mapped quantity.</param>
/// <param name="Frame">The rectangle shown.</param>
/// <param name="Layers">The bands, of which one is seen at a time.</param>
internal sealed record MapScene(string Title, MapFrame Frame, IReadOnlyList<MapLayer> Layers)
{
    /// <summary>The cells of the layers; null when they are at <see cref="Points"/>.</summary>
    public Grid? Cells { get; init; }

    public (double[] X, double[] Y) Points { get; init; } = ([], []);

    public TimeAxis TimeAxis { get; init; } = TimeAxis.Calendar;

    public ObservationDots? Observations { get; init; }

    public IReadOnlyList<MapLine> Lines { get; init; } = [];

    public IReadOnlyList<MapMarker> Markers { get; init; } = [];

    /// <summary>The places that have names, such as wells and gauges.</summary>
    public IReadOnlyList<MapMarker> Stations { get; init; } = [];

    /// <summary>Phrases for the caption.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The caption's last words, such as the source of the data.</summary>
    public string? Credit { get; init; }

    /// <summary>Some bands of a raster, averaged down to at most <paramref name="mostCells"/> cells each.</summary>
    public static MapScene Of(RasterSource source, IReadOnlyList<int> bands, int mostCells)
    {
        Grid grid = source.Grid;
        int factor = (int)Math.Ceiling(Math.Sqrt((double)grid.CellCount / mostCells));
        var cells = new Grid(CoordinateSystem.None, grid.XMin, grid.YMax, grid.CellWidth * factor, grid.CellHeight * factor, (grid.Columns - 1) / factor + 1, (grid.Rows - 1) / factor + 1);
        string size = grid.Crs switch
        {
            { IsGeographic: true } => $"{grid.CellWidth:G4}°",
            { MetresPerUnit: { } metres } => Length(grid.CellWidth * metres),
            _ => $"{grid.CellWidth:G4}",
        };
        string note = $"{(source.IsCellMean ? "Means over cells" : "Cells")} of {size}{(factor > 1 ? $", shown as means of {factor} × {factor}" : "")}";
        MapScene scene = Create(source.Name, new(grid.Crs, grid.Extent), [.. bands.Select(band => source.Bands[band])], [.. bands.Select(band => Average(source, band, factor, cells))]);
        return scene with { Cells = cells, TimeAxis = source.TimeAxis, Notes = [note] };
    }

    /// <summary>Values at points, drawn in a local projection where that suits them.</summary>
    public static MapScene Of(string title, Sites points, IReadOnlyList<BandInfo> bands, IReadOnlyList<double[]> values)
    {
        CoordinateSystem crs = Grid.DefaultCrs(points);
        var frame = MapFrame.Around(crs, points.To(crs).Extent);
        return Create(title, frame, bands, [.. values.Select(band => Array.ConvertAll(band, value => (float)value))]) with { Points = frame.Place(points), TimeAxis = points.TimeAxis };
    }

    /// <summary>One value for each region, painted onto fine cells.</summary>
    public static MapScene Of(string title, IReadOnlyList<Region> regions, IReadOnlyList<BandInfo> bands, IReadOnlyList<double[]> values, int mostCells)
    {
        var union = new RegionTable(regions, new Table([])).Union();
        (double[] x, double[] y) = ([.. union.Geometry.Coordinates.Select(vertex => vertex.X)], [.. union.Geometry.Coordinates.Select(vertex => vertex.Y)]);
        CoordinateSystem crs = Grid.DefaultCrs(new Sites(x, union.Crs.IsGeographic ? Array.ConvertAll(y, latitude => Math.Clamp(latitude, -90, 90)) : y, union.Crs));
        var frame = MapFrame.Around(crs, union.To(crs).Extent);
        var cells = Grid.FromExtent(frame.Extent, Math.Sqrt(frame.Extent.Width * frame.Extent.Height / mostCells), crs);
        int[] owners = Paint(regions, cells);
        float[][] painted = [.. values.Select(band => Array.ConvertAll(owners, owner => owner < 0 ? float.NaN : (float)band[owner]))];
        MapScene scene = Create(title, frame, bands, painted, [.. values.Select(band => Array.ConvertAll(band, value => (float)value))]);
        return regions.Aggregate(scene with { Cells = cells, Notes = [$"Means over {Words.Count(regions.Count)} {(regions.Count == 1 ? "region" : "regions")}"] }, (map, region) => map.With(region));
    }

    /// <summary>A length for people, such as 4 km.</summary>
    public static string Length(double metres) => metres >= 1000 ? $"{Words.Number(Math.Round(metres / 1000, 3))} km" : $"{Words.Number(Math.Round(metres, 6))} m";

    public MapScene With(Observations observations, double timeReach = double.PositiveInfinity, IReadOnlyList<int>? suspects = null) =>
        this with { Observations = ObservationDots.Of(observations, Frame, suspects ?? []) with { TimeReach = timeReach } };

    /// <summary>The scene with the name of each place that some observations name, unless they are too many to read.</summary>
    public MapScene WithStations(Observations observations)
    {
        const int MostStations = 5000;
        if (observations.StationNames is not { } names)
        {
            return this;
        }

        (double[] x, double[] y) = Frame.Place(observations.Sites);
        MapMarker[] stations = [.. Enumerable.Range(0, x.Length).Where(row => !names.IsNull(row) && Frame.Contains(x[row], y[row]))
            .DistinctBy(row => (x[row], y[row])).Take(MostStations + 1).Select(row => new MapMarker(x[row], y[row], names.GetText(row)!))];
        return stations.Length > MostStations ? this : this with { Stations = stations };
    }

    /// <summary>The scene with the edge of a mask or region.</summary>
    public MapScene With(Region region) => this with { Lines = [.. Lines, .. Outlines.Edges(region, Frame)] };

    /// <summary>The scene with a model's barriers, if it has any. A section shows them only as its blank cells.</summary>
    public MapScene With(Barriers? barriers)
    {
        if (barriers is null || Frame.Section is not null)
        {
            return this;
        }

        // Beside the user's own shore, the built-in one would look like a second barrier.
        bool hasOwnShore = !barriers.HasLand && barriers.OwnShores().Any();
        IEnumerable<MapLine> others = Lines.Where(line => !hasOwnShore || line.Kind != LineKind.Shore);
        return this with { Lines = [.. others, .. Outlines.Edges(barriers, Frame)] };
    }

    /// <summary>The scene with markers at sites, numbered from 1.</summary>
    public MapScene WithMarkers(Sites sites)
    {
        (double[] x, double[] y) = Frame.Place(sites);
        return this with { Markers = [.. x.Select((_, index) => new MapMarker(x[index], y[index], Words.Number(index + 1)))] };
    }

    /// <summary>A layer's time or period for people; null when it has none.</summary>
    public string? When(BandInfo band) => band.When(TimeAxis);

    /// <summary>The phrases that stand under the map.</summary>
    public IEnumerable<string> Caption()
    {
        string?[] phrases =
        [
            (Frame.Section?.Line.Crs ?? Frame.Crs) switch
            {
                { IsNone: true } => "Planar coordinates",
                { Epsg: { } code } crs => $"{crs.Name} (EPSG:{code})",
                var crs => crs.Name,
            },
            .. Notes,
            Layers[0].Band.TimeEnd is null ? null : "Averaged over the period",
            Observations is { Total: > 0 } ? Observations.Describe(Layers.Select(layer => layer.Band), TimeAxis, Frame.Section?.Nearness) : null,
            Observations is { Suspects.Length: > 0 } ? Observations.DescribeSuspects() : null,
            Lines.Any(line => line.Kind == LineKind.Barrier) ? "Heavy lines: barriers" : null,
            Lines.Any(line => line.Kind <= LineKind.State) ? "Outlines: Natural Earth" : null,
            Credit?.TrimEnd('.'),
        ];
        return phrases.OfType<string>();
    }

    /// <summary>Layers that are to be compared share a scale: the times of one band, and the bands of one group.</summary>
    private static MapScene Create(string title, MapFrame frame, IReadOnlyList<BandInfo> bands, float[][] values, float[][]? scaled = null)
    {
        string Family(int band) => bands[band].ScaleGroup ?? bands[band].Name;
        scaled ??= values;
        float[] spreads = [.. scaled.Where((_, band) => bands[band].Kind == BandKind.Spread).Take(1).SelectMany(band => band).Where(float.IsFinite).Order()];
        double uncertainty = spreads.Length > 0 ? spreads[spreads.Length / 2] : 0;
        Dictionary<string, ColorScale> scales = Enumerable.Range(0, bands.Count).GroupBy(Family)
            .ToDictionary(family => family.Key, family => ColorScale.For(bands[family.First()].Kind, [.. family.Select(band => scaled[band])], uncertainty));
        return new(title, frame, [.. bands.Select((band, index) => new MapLayer(band, values[index], scales[Family(index)]))]) { Lines = [.. Outlines.Background(frame)] };
    }

    private static float[] Average(RasterSource source, int band, int factor, Grid cells)
    {
        (double[] sums, int[] counts) = (new double[cells.CellCount], new int[cells.CellCount]);
        foreach (CellWindow strip in source.Strips(1 << 18))
        {
            double[] values = source.Read(band, strip);
            for (int i = 0; i < values.Length; i++)
            {
                int cell = (strip.Row + i / strip.Columns) / factor * cells.Columns + i % strip.Columns / factor;
                (sums[cell], counts[cell]) = double.IsNaN(values[i]) ? (sums[cell], counts[cell]) : (sums[cell] + values[i], counts[cell] + 1);
            }
        }

        return [.. sums.Zip(counts, (sum, count) => SinglePrecision.Narrow(sum / count))];
    }

    /// <summary>The region of each cell, or -1. Small regions are painted over large ones.</summary>
    private static int[] Paint(IReadOnlyList<Region> regions, Grid cells)
    {
        int[] owners = [.. Enumerable.Repeat(-1, (int)cells.CellCount)];
        foreach ((int index, Region region) in regions.Select(region => region.To(cells.Crs)).Index().OrderByDescending(pair => pair.Item.Geometry.Area))
        {
            int Column(double x) => Math.Clamp((int)((x - cells.XMin) / cells.CellWidth), 0, cells.Columns - 1);
            int Row(double y) => Math.Clamp((int)((cells.YMax - y) / cells.CellHeight), 0, cells.Rows - 1);
            Extent box = region.Extent;
            bool wraps = box.XMin < cells.XMin || box.XMax > cells.Extent.XMax;
            (int left, int right, int top) = (wraps ? 0 : Column(box.XMin), wraps ? cells.Columns - 1 : Column(box.XMax), Row(box.YMax));
            Grid window = cells.Window(left, top, right - left + 1, Row(box.YMin) - top + 1);
            bool[] inside = region.Contains(window.Centers());
            foreach (int cell in Enumerable.Range(0, inside.Length).Where(cell => inside[cell]))
            {
                owners[(top + cell / window.Columns) * cells.Columns + left + cell % window.Columns] = index;
            }
        }

        return owners;
    }
}
