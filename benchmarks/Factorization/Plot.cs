using Geostat.Exporters;

namespace Geostat.Benchmarks;

/// <summary>One panel of lines. Figures are SVG files of panels side by side, with one legend.</summary>
internal sealed class Plot(string xTitle, string yTitle, bool logX = false, bool logY = false)
{
    private const int Width = 400, Height = 280, Left = 64, Right = 386, Top = 12, Bottom = 234, LegendWidth = 150;

    // Okabe and Ito's colours, which stay apart under colour blindness.
    private static readonly string[] Colors = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000"];

    private readonly List<(string Line, double X, double Y)> _points = [];

    /// <summary>Draws docs/figures/NAME.svg. A line named "A, B" is dashed, in the colour of line "A".</summary>
    public static void Save(string name, params Plot[] panels)
    {
        string[] lines = [.. panels.SelectMany(panel => panel._points.Select(point => point.Line)).Distinct()];
        string[] families = [.. lines.Select(line => line.Split(',')[0]).Distinct()];
        string Stroke(string line) =>
            $"stroke=\"{Colors[Array.IndexOf(families, line.Split(',')[0]) % Colors.Length]}\"{(line.Contains(',', StringComparison.Ordinal) ? " stroke-dasharray=\"5 3\"" : "")}";

        int width = (panels.Length * Width) + LegendWidth;
        string[] svg =
        [
            $"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{Height}\" viewBox=\"0 0 {width} {Height}\" font-family=\"sans-serif\" font-size=\"12\" text-anchor=\"middle\">",
            "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>",
            .. panels.Select((panel, index) => $"<g transform=\"translate({index * Width})\">\n{string.Join('\n', panel.Draw(Stroke))}\n</g>"),
            .. lines.Select((line, index) =>
                $"<g transform=\"translate({panels.Length * Width} {24 + (18 * index)})\"><path d=\"M0 -4h22\" stroke-width=\"2\" {Stroke(line)}/><text x=\"28\" text-anchor=\"start\">{Markup.Escape(line)}</text></g>"),
            "</svg>\n",
        ];
        string folder = Directory.CreateDirectory(Path.Combine(Bench.Root, "docs", "figures")).FullName;
        File.WriteAllText(Path.Combine(folder, name + ".svg"), string.Join('\n', svg));
    }

    /// <summary>Extends a line. A point that a logarithmic axis cannot show is left out.</summary>
    public void Add(string line, double x, double y)
    {
        (x, y) = (logX ? Math.Log10(x) : x, logY ? Math.Log10(y) : y);
        if (double.IsFinite(x + y))
        {
            _points.Add((line, x, y));
        }
    }

    private static (double Low, double High) Span(IEnumerable<double> values)
    {
        (double low, double high) = (values.Min(), values.Max());
        double margin = high > low ? 0.04 * (high - low) : 1;
        return (low - margin, high + margin);
    }

    private static IEnumerable<(double At, string Label)> Marks((double Low, double High) span, bool log)
    {
        if (!log)
        {
            double[] ticks = Ticks.Between(span.Low, span.High, 7);
            return ticks.Zip(Ticks.Labels(ticks));
        }

        double[] digits = span.High - span.Low < 2.5 ? [1, 2, 5] : [1];
        return from power in Ticks.Multiples(Math.Floor(span.Low), span.High, Math.Ceiling((span.High - span.Low) / 8))
               from digit in digits
               let at = power + Math.Log10(digit)
               where at >= span.Low && at <= span.High
               select (at, power is < -3 or > 3 ? $"{digit}e{power}" : $"{Math.Pow(10, at):0.###}");
    }

    private IEnumerable<string> Draw(Func<string, string> stroke)
    {
        (double Low, double High) across = Span(_points.Select(point => point.X)), up = Span(_points.Select(point => point.Y));
        double X(double x) => Math.Round(double.Lerp(Left, Right, (x - across.Low) / (across.High - across.Low)), 1);
        double Y(double y) => Math.Round(double.Lerp(Bottom, Top, (y - up.Low) / (up.High - up.Low)), 1);
        return
        [
            .. Marks(across, logX).Select(mark => $"<path d=\"M{X(mark.At)} {Top}V{Bottom}\" stroke=\"#e4e4e4\"/><text x=\"{X(mark.At)}\" y=\"{Bottom + 16}\">{mark.Label}</text>"),
            .. Marks(up, logY).Select(mark => $"<path d=\"M{Left} {Y(mark.At)}H{Right}\" stroke=\"#e4e4e4\"/><text x=\"{Left - 5}\" y=\"{Y(mark.At)}\" dy=\"4\" text-anchor=\"end\">{mark.Label}</text>"),
            $"<path d=\"M{Left} {Top}V{Bottom}H{Right}\" fill=\"none\" stroke=\"#555\"/>",
            $"<text x=\"{(Left + Right) / 2}\" y=\"{Height - 10}\">{Markup.Escape(xTitle)}</text>",
            $"<text transform=\"translate(16 {(Top + Bottom) / 2}) rotate(-90)\">{Markup.Escape(yTitle)}</text>",
            .. _points.GroupBy(point => point.Line).Select(line =>
                $"<polyline fill=\"none\" stroke-width=\"2\" {stroke(line.Key)} points=\"{string.Join(' ', line.Select(point => $"{X(point.X)},{Y(point.Y)}"))}\"/>"),
        ];
    }
}
