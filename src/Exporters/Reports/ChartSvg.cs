using System.Text;
using static System.FormattableString;

namespace Geostat.Exporters;

/// <summary>Draws a chart as an HTML figure with inline SVG.</summary>
internal sealed class ChartSvg
{
    private const int Width = 440, Height = 300, Left = 66, Right = 424, Top = 12, Bottom = 252;

    private readonly StringBuilder _html = new();
    private readonly ChartAxis _x, _y;

    private ChartSvg(Chart chart) => (_x, _y) = (chart.Across, chart.Up);

    public static string Render(Chart chart)
    {
        var svg = new ChartSvg(chart);
        StringBuilder html = svg._html;
        html.Append(Invariant($"<figure><h3>{Markup.Escape(chart.Title)}</h3><svg viewBox=\"0 0 {Width} {Height}\" role=\"img\" aria-label=\"{Markup.Escape(chart.Title)}\">"));
        svg.DrawAxes(chart);
        var legend = new StringBuilder();
        foreach ((int index, Series series) in chart.Series.Index())
        {
            string color = Invariant($"#{chart.ColorOf(index):x6}");
            svg.Draw(series, color);
            legend.Append(Invariant($"<span><i class=\"{series.Style}\" style=\"color:{color}\"></i>{Markup.Escape(series.Name)}</span>"));
        }

        return html.Append(Invariant($"</svg><div class=\"key\">{legend}</div><figcaption>{Markup.Escape(chart.Note ?? "")}</figcaption></figure>\n")).ToString();
    }

    private double X(double value) => double.Lerp(Left, Right, _x.ShareOf(value));

    private double Y(double value) => double.Lerp(Bottom, Top, _y.ShareOf(value));

    private void DrawAxes(Chart chart)
    {
        foreach ((double tick, string label) in _x.Ticks)
        {
            _html.Append(Invariant($"<path class=\"rule\" d=\"M{X(tick):F1} {Top}V{Bottom}\"/><text x=\"{X(tick):F1}\" y=\"{Bottom + 18}\">{label}</text>"));
        }

        foreach ((double tick, string label) in _y.Ticks)
        {
            _html.Append(Invariant($"<path class=\"rule\" d=\"M{Left} {Y(tick):F1}H{Right}\"/><text class=\"end\" x=\"{Left - 6}\" y=\"{Y(tick) + 4:F1}\">{label}</text>"));
        }

        _html.Append(Invariant($"<path class=\"axis\" d=\"M{Left} {Top}V{Bottom}H{Right}\"/>"));
        _html.Append(Invariant($"<text x=\"{(Left + Right) / 2}\" y=\"{Height - 8}\">{Markup.Escape(chart.XTitle)}</text>"));
        _html.Append(Invariant($"<text transform=\"translate(12 {(Top + Bottom) / 2}) rotate(-90)\">{Markup.Escape(chart.YTitle)}</text>"));
    }

    private void Draw(Series series, string color)
    {
        (double X, double Y)[] pairs = [.. series.X.Zip(series.Y).Where(pair => double.IsFinite(pair.First + pair.Second))];
        if (series.Intervals is [_, ..] band)
        {
            IEnumerable<string> outline = band.Select(point => (point.X, Y: point.Low))
                .Concat(band.Reverse().Select(point => (point.X, Y: point.High)))
                .Select(corner => Invariant($"{X(corner.X):F1},{Y(corner.Y):F1}"));
            _html.Append(Invariant($"<polygon class=\"band\" fill=\"{color}\" points=\"{string.Join(' ', outline)}\"/>"));
            foreach ((double x, double y) in pairs.Length <= Series.MostDots ? pairs : [])
            {
                _html.Append(
                    Invariant($"<circle cx=\"{X(x):F1}\" cy=\"{Y(y):F1}\" r=\"3.5\" fill=\"{color}\"><title>{y:G4}</title></circle>"));
            }
        }

        if (series.Style is SeriesStyle.Line or SeriesStyle.Reference)
        {
            string points = string.Join(' ', pairs.Select(pair => Invariant($"{X(pair.X):F1},{Y(pair.Y):F1}")));
            _html.Append(Invariant($"<polyline class=\"{series.Style}\" stroke=\"{color}\" points=\"{points}\"/>"));
            return;
        }

        double half = 0.47 * series.BarWidth;
        foreach ((double x, double y) in pairs)
        {
            string tip = Invariant($"<title>{x:G4}, {y:G4}</title>");
            _html.Append(series.Style == SeriesStyle.Points
                ? Invariant($"<circle cx=\"{X(x):F1}\" cy=\"{Y(y):F1}\" r=\"3.5\" fill=\"{color}\">{tip}</circle>")
                : Invariant($"<path d=\"M{X(x - half):F1} {Y(0):F1}V{Y(y):F1}H{X(x + half):F1}V{Y(0):F1}Z\" fill=\"{color}\">{tip}</path>"));
        }
    }
}
