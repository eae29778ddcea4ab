namespace Geostat.Mapping;

/// <summary>A vertical section: the centres of a sheet of cells along a line, by rows from the top.</summary>
internal sealed class SectionTarget : Target
{
    /// <summary>The most columns when no size is given.</summary>
    private const int UsualColumns = 400;

    private readonly SectionView _view;
    private readonly Grid _sheet;
    private readonly int[] _cells;
    private readonly Sites _points;

    /// <param name="where">The request, which has a section.</param>
    /// <param name="data">The observations' sites, whose covariates the points need too; null for none.</param>
    /// <param name="crs">The system of the observations.</param>
    /// <param name="levels">The steps along z.</param>
    public SectionTarget(MapPlaces where, Sites? data, CoordinateSystem crs, Levels levels)
    {
        (double x1, double y1, double x2, double y2) = where.Section!.Value;
        var line = new SectionLine(new Sites(new[] { x1, x2 }, new[] { y1, y2 }, where.ToCrs ?? crs));

        // The columns fill the line exactly, so they may be a little narrower than was asked.
        double columns = where.Cell is { } cell
            ? Math.Ceiling((line.Length / line.Crs.ParseLength(cell, $"`Cell`", crs)) - 1e-9)
            : UsualColumns;
        columns = Math.Max(1, columns);
        LevelLayout.RequireRoom(columns * levels.Count);
        _view = new SectionView(line, levels);
        double top = levels.IsDepth ? -levels.Low : levels.High;
        _sheet = new Grid(CoordinateSystem.None, 0, top, line.Length / columns, levels.Step, (int)columns, levels.Count);

        Sites centres = _sheet.Centers();
        (double X, double Y)[] places = Array.ConvertAll(centres.X.ToArray(), line.At);
        var points = new Sites(Array.ConvertAll(places, place => place.X), Array.ConvertAll(places, place => place.Y), line.Crs)
        {
            Z = Array.ConvertAll(centres.Y.ToArray(), y => _view.Up * y),
        };
        (_points, _cells) = CovariateRasters.Attach(points, data?.Covariates.Keys ?? []);
        if (_cells.Length == 0)
        {
            throw new InputException($"The covariates' rasters have no value along `Section`.");
        }
    }

    public override int Count => _cells.Length;

    public override int PointsEach => 1;

    public override MeanAxis Area => MeanAxis.None;

    public override string Noun => "points";

    public override Support Points(int first, int end) => new Support(_points).Slice(first, end);

    public override IPlaces WithSide(int side) => this;

    public override void Describe(Summary summary)
    {
        summary.Add("Section", $"{_view.Ends}, in {_sheet.Columns:N0} columns of {ModelSummary.Length(_sheet.CellWidth, _view.Line.Crs)}");
        summary.AddJson(json => json["section"] = new JsonObject { ["length"] = _view.Line.Length, ["columns"] = _sheet.Columns });
        LevelLayout.Describe(summary, _view.Levels);
    }

    public override MapLayers With(Legend legend, IReadOnlyList<double[]> values) => new Layers(legend, values, this);

    private sealed class Layers(Legend legend, IReadOnlyList<double[]> values, SectionTarget section) : TableLayers(legend, values)
    {
        internal override Features ToFeatures()
        {
            (Sites points, Grid sheet) = (section._points, section._sheet);
            var table = new Table([
                Column.OfNumbers("distance", Array.ConvertAll(section._cells, cell => sheet.CenterX(cell % sheet.Columns))),
                Column.OfNumbers("x", points.X),
                Column.OfNumbers("y", points.Y),
                Column.OfNumbers("z", points.Z)]);
            IEnumerable<FeatureBatch> batches =
                Steps.Select(step => new FeatureBatch(Extend(table, step, hasOwnTimes: false), points, null));
            return new(Legend.Name, points.Crs, FeatureKind.Point, batches);
        }

        internal override MapScene ToScene(int[] bands, int mostCells)
        {
            var cells = new GridTarget(new GridPlan(section._sheet), section._cells, section._points);
            MapScene scene = cells.With(Legend, Pick([.. Enumerable.Range(0, Legend.Bands.Count)]).Values).ToScene(bands, mostCells);
            return scene with { Frame = scene.Frame with { Section = section._view }, Notes = section._view.Notes };
        }
    }
}
