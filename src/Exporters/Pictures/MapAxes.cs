using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>The labels around a panel: longitudes and latitudes where the graticule meets the edges well, otherwise the map's own coordinates.</summary>
internal sealed class MapAxes
{
    private const int TickLength = 6;
    private const int TitleRoom = 28;

    private readonly MapFrame _frame;
    private readonly Lettering _lettering;
    private readonly Tick[] _bottom = [];
    private readonly Tick[] _left = [];
    private readonly bool _hasTitles;

    public MapAxes(MapFrame frame, int width, int height, Lettering lettering)
    {
        (_frame, _lettering) = (frame, lettering);
        Extent view = frame.Extent;
        (int across, int up) = (Math.Max(2, width / 95), Math.Max(2, height / 70));
        if (frame.IsRegional && !frame.Crs.IsGeographic)
        {
            Graticule = [.. Outlines.Graticule(frame, Math.Max(2, width / 70), up)];
            _bottom = Crossings(LineKind.Meridian, line => (line.X, line.Y), view.YMin, view.XMin, view.XMax);
            _left = Crossings(LineKind.Parallel, line => (line.Y, line.X), view.XMin, view.YMin, view.YMax);
        }

        if (_bottom.Length < 2 || _left.Length < 2 || _left.DistinctBy(tick => tick.Label).Count() < _left.Length)
        {
            _bottom = OwnTicks(view.XMin, view.XMax, across, isX: true);
            _left = OwnTicks(view.YMin, view.YMax, up, isX: false);
            _hasTitles = !frame.Crs.IsGeographic;
        }

        LeftRoom = (int)_left.Select(tick => lettering.Label.Measure(tick.Label)).DefaultIfEmpty().Max() + 2 * TickLength + (_hasTitles ? TitleRoom : 0);
    }

    /// <summary>The meridians and parallels of a projected map.</summary>
    public IReadOnlyList<MapLine> Graticule { get; } = [];

    public int LeftRoom { get; }

    public int BottomRoom => 30 + (_hasTitles ? TitleRoom : 0);

    public void Draw(Canvas canvas, Box box)
    {
        Typeface type = _lettering.Label;
        canvas.Outline(box, Lettering.Ink);
        double free = double.NegativeInfinity;
        foreach (Tick tick in _bottom)
        {
            int x = box.Left + (int)Math.Round(tick.Share * (box.Width - 1));
            double half = type.Measure(tick.Label) / 2;
            canvas.Fill(new(x, box.Bottom, 1, TickLength), Lettering.Ink);
            if (x - half > free)
            {
                type.Draw(canvas, tick.Label, (x, box.Bottom + 24), Lettering.Ink, anchor: 0.5);
                free = x + half + 8;
            }
        }

        free = double.PositiveInfinity;
        foreach (Tick tick in _left)
        {
            int y = box.Bottom - 1 - (int)Math.Round(tick.Share * (box.Height - 1));
            canvas.Fill(new(box.Left - TickLength, y, TickLength, 1), Lettering.Ink);
            if (y < free)
            {
                type.Draw(canvas, tick.Label, (box.Left - TickLength - 4, y + 6), Lettering.Ink, anchor: 1);
                free = y - 18;
            }
        }

        if (_hasTitles)
        {
            type.Draw(canvas, _frame.XTitle, (box.Left + box.Width / 2, box.Bottom + 24 + TitleRoom - 2), Lettering.Muted, anchor: 0.5);
            type.Draw(canvas, _frame.YTitle, (box.Left - LeftRoom + 14, box.Top + box.Height / 2), Lettering.Muted, anchor: 0.5, upward: true);
        }
    }

    private Tick[] OwnTicks(double low, double high, int most, bool isX)
    {
        double unit = isX ? _frame.AxisUnit.Size : _frame.YUnit;
        (low, high) = (low / Math.Abs(unit), high / Math.Abs(unit));
        double[] values = _frame.Crs.IsGeographic ? Ticks.Multiples(low, high, Ticks.RoundUpDegrees((high - low) / most)) : Ticks.Between(low, high, most);
        string[] labels = _frame.Crs.IsGeographic
            ? Array.ConvertAll(values, value => Ticks.Degrees(value, isX))
            : Ticks.Labels(Array.ConvertAll(values, value => (Math.Sign(unit) * value) + 0.0));
        return [.. values.Zip(labels, (value, label) => new Tick((value - low) / (high - low), label))];
    }

    private Tick[] Crossings(LineKind kind, Func<MapLine, (double[] Along, double[] Across)> split, double edge, double low, double high) =>
    [
        .. from line in Graticule
           where line.Kind == kind
           let path = split(line)
           from i in Enumerable.Range(0, line.X.Length - 1)
           where path.Across[i] < edge != path.Across[i + 1] < edge
           let place = double.Lerp(path.Along[i], path.Along[i + 1], (edge - path.Across[i]) / (path.Across[i + 1] - path.Across[i]))
           where place >= low && place <= high
           orderby place
           select new Tick((place - low) / (high - low), Ticks.Degrees(line.Degrees, kind == LineKind.Meridian)),
    ];

    /// <summary>A label at a share of the way along an edge.</summary>
    private sealed record Tick(double Share, string Label);
}
