using System.Text;
using static System.FormattableString;

namespace Geostat.Exporters;

/// <summary>Draws a chart as an HTML figure with inline SVG.</summary>
internal sealed class ChartSvg
{
    private const int Width = 440, Height = 300, Left = 66, Right = 424, Top = 12, Bottom = 252;

    // Okabe and Ito's colours, which stay apart under colour blindness.
    private static readonly string[] Colors = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

    private readonly StringBuilder _html = new();
    private readonly (double Low, double High) _x;
    private readonly (double Low, double High) _y;

    private ChartSvg(Chart chart)
    {
        static (double, double) Span(IEnumerable<double> values, double headroom)
        {
            double[] all = [0, .. values.Where(double.IsFinite)];
            return (all.Min(), all.Max() > all.Min() ? all.Max() + headroom * (all.Max() - all.Min()) : 1);
        }

        _x = Span(chart.Series.SelectMany(series => series.X.Select(x => x + BarWidth(series) / 2)), 0);
        _y = Span(chart.Series.SelectMany(series => series.Y), 0.04);
    }

    public static string Render(Chart chart)
    {
        var svg = new ChartSvg(chart);
        StringBuilder html = svg._html;
        html.Append(Invariant($"<figure><h3>{Markup.Escape(chart.Title)}</h3><svg viewBox=\"0 0 {Width} {Height}\" role=\"img\" aria-label=\"{Markup.Escape(chart.Title)}\">"));
        svg.DrawAxes(chart);
        var legend = new StringBuilder();
        int next = 0;
        foreach (Series series in chart.Series)
        {
            string color = series.Style == SeriesStyle.Reference ? "#59636e" : Colors[next++ % Colors.Length];
            svg.Draw(series, color);
            legend.Append(Invariant($"<span><i class=\"{series.Style}\" style=\"color:{color}\"></i>{Markup.Escape(series.Name)}</span>"));
        }

        return html.Append(Invariant($"</svg><div class=\"key\">{legend}</div><figcaption>{Markup.Escape(chart.Note ?? "")}</figcaption></figure>\n")).ToString();
    }

    private static double BarWidth(Series series) =>
        series switch { { Style: not SeriesStyle.Bars } => 0, { X: [double first, double second, ..] } => second - first, _ => 1 };

    private double X(double value) => double.Lerp(Left, Right, (value - _x.Low) / (_x.High - _x.Low));

    private double Y(double value) => double.Lerp(Bottom, Top, (value - _y.Low) / (_y.High - _y.Low));

    private void DrawAxes(Chart chart)
    {
        double[] across = Ticks.Between(_x.Low, _x.High, 7);
        foreach ((double tick, string label) in across.Zip(Ticks.Labels(across)))
        {
            _html.Append(Invariant($"<path class=\"rule\" d=\"M{X(tick):F1} {Top}V{Bottom}\"/><text x=\"{X(tick):F1}\" y=\"{Bottom + 18}\">{label}</text>"));
        }

        double[] up = Ticks.Between(_y.Low, _y.High, 7);
        foreach ((double tick, string label) in up.Zip(Ticks.Labels(up)))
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
        if (series.Style is SeriesStyle.Line or SeriesStyle.Reference)
        {
            string points = string.Join(' ', pairs.Select(pair => Invariant($"{X(pair.X):F1},{Y(pair.Y):F1}")));
            _html.Append(Invariant($"<polyline class=\"{series.Style}\" stroke=\"{color}\" points=\"{points}\"/>"));
            return;
        }

        double half = 0.47 * BarWidth(series);
        foreach ((double x, double y) in pairs)
        {
            string tip = Invariant($"<title>{x:G4}, {y:G4}</title>");
            _html.Append(series.Style == SeriesStyle.Points
                ? Invariant($"<circle cx=\"{X(x):F1}\" cy=\"{Y(y):F1}\" r=\"3.5\" fill=\"{color}\">{tip}</circle>")
                : Invariant($"<path d=\"M{X(x - half):F1} {Y(0):F1}V{Y(y):F1}H{X(x + half):F1}V{Y(0):F1}Z\" fill=\"{color}\">{tip}</path>"));
        }
    }
}
