using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>Finds the areas that a table's rows are means over, as <see cref="ReadOptions.Footprint"/> asks.</summary>
internal sealed class FootprintPlan
{
    private readonly TableSource _source;
    private readonly string _setting;

    /// <summary>True if the file says that its values are means over their cells (CF section 7.3).</summary>
    private readonly bool _hasCellMeans;

    public FootprintPlan(TableSource source, ReadPlan plan, ReadOptions options)
    {
        (_source, _setting) = (source, plan.Value is null ? "none" : options.Footprint?.Trim().ToLowerInvariant() ?? "auto");
        Columns = source is PolygonSource polygons ? [polygons.Shape] : [];
        if (source is not NetCdfSource arrays || _setting is not ("auto" or "cell"))
        {
            return;
        }

        (ArrayVariable x, ArrayVariable y) = (arrays.VariableOf(plan.Position.X), arrays.VariableOf(plan.Position.Y));
        _hasCellMeans = AreMeans(arrays.VariableOf(plan.Value!).Text("cell_methods"), x, y);
        SourceColumn[] across = arrays.CornersOf(plan.Position.X, "longitude"), up = arrays.CornersOf(plan.Position.Y, "latitude");
        Columns = (across, up) switch
        {
            ({ Length: 4 }, { Length: 4 }) when _hasCellMeans || _setting == "cell" || Product.Recognise(source) is not null =>
                [.. across.Zip(up).SelectMany(corner => new[] { corner.First, corner.Second })],
            ([var west, var east], [var south, var north]) when _hasCellMeans || _setting == "cell" =>
                [west, south, east, south, east, north, west, north],
            _ => [],
        };
    }

    /// <summary>The x and y of each corner in turn, where the file has them; or the index of each polygon.</summary>
    public SourceColumn[] Columns { get; }

    /// <summary>The footprints of the rows that were kept; null if they are points.</summary>
    /// <param name="sites">Their positions.</param>
    /// <param name="read">Gives their cells in one of <see cref="Columns"/>.</param>
    /// <param name="scenes">The raster that they are cells of, if they are.</param>
    public Footprints? Make(Sites sites, Func<SourceColumn, ReadOnlyMemory<double>> read, Scenes? scenes)
    {
        CoordinateSystem crs = sites.Crs;
        Footprints? found = _setting switch
        {
            "none" => null,
            not ("auto" or "cell") => Squares(sites, crs.ParseLength(_setting, $"`Footprint`")),
            _ when _source is PolygonSource polygons => new(
                crs, [], Array.ConvertAll(read(polygons.Shape).ToArray(), index => (Geometry?)polygons.PolygonOf((int)index, crs)?.Geometry)),
            _ when Columns.Length > 0 => new(crs, Interleave(Array.ConvertAll(Columns, column => read(column))), []),
            _ when scenes is not null && (_hasCellMeans || _setting == "cell") =>
                Footprints.Rectangles(sites.To(scenes.Crs), _ => (scenes.CellWidth, scenes.CellHeight)),
            _ => null,
        };
        return found is null ? null : found with { AreRequired = _setting != "auto" };
    }

    /// <summary>"area: mean", or a mean along both axes, as in "lat: lon: mean".</summary>
    private static bool AreMeans(string? methods, ArrayVariable x, ArrayVariable y)
    {
        (HashSet<string> averaged, List<string> named) = ([], []);
        string spaced = (methods ?? "").Replace(":", ": ", StringComparison.Ordinal);
        foreach (string word in spaced.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            averaged.UnionWith(word == "mean" ? named : []);
            named = word.EndsWith(':') ? [.. named, word[..^1]] : [];
        }

        bool IsAveraged(ArrayVariable axis) => averaged.Contains(axis.Name) || averaged.Contains(axis.Text("standard_name") ?? "");
        return averaged.Contains("area") || (IsAveraged(x) && IsAveraged(y));
    }

    private static Footprints Squares(Sites sites, double side)
    {
        double height = sites.Crs.IsGeographic ? side / CoordinateSystem.MetresPerDegree : side;
        return Footprints.Rectangles(sites, y =>
            (sites.Crs.IsGeographic ? Math.Min(180, height / Math.Abs(double.CosPi(y / 180))) : side, height));
    }

    private static double[] Interleave(ReadOnlyMemory<double>[] columns)
    {
        double[] corners = new double[checked(columns.Length * columns[0].Length)];
        for (int i = 0; i < corners.Length; i++)
        {
            corners[i] = columns[i % columns.Length].Span[i / columns.Length];
        }

        return corners;
    }
}
