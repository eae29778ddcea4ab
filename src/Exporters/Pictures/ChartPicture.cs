namespace Geostat.Exporters;

/// <summary>Draws charts of lines and their bands as a PNG, one above another.</summary>
internal static class ChartPicture
{
    private const int Width = 1100, Margin = 28, TitleHeight = 72, AxisRoom = 90, HeadingHeight = 40, PlotHeight = 340, LabelHeight = 48;
    private const int LineHeight = 24, Rule = 0xe8ebee;

    /// <summary>The charts have the same series, so one key serves them all.</summary>
    public static void Write(OutputFile file, string title, IReadOnlyList<Chart> charts, string? credit)
    {
        using var lettering = new Lettering();
        const int Pitch = HeadingHeight + PlotHeight + LabelHeight, TextWidth = Width - 2 * Margin;
        int bottom = TitleHeight + charts.Count * Pitch;
        var canvas = new Canvas(Width, bottom + (charts[0].Series.Count + 1) * LineHeight + Margin);
        lettering.Title.Draw(canvas, lettering.Title.Fit(title, TextWidth), (Margin, 50), Lettering.Ink);
        foreach ((int index, Chart chart) in charts.Index())
        {
            var box = new Box(Margin + AxisRoom, TitleHeight + index * Pitch + HeadingHeight, TextWidth - AxisRoom - Margin, PlotHeight);
            Draw(canvas, box, chart, lettering);
        }

        foreach ((int index, Series series) in charts[0].Series.Index())
        {
            int baseline = bottom + 12 + index * LineHeight;
            canvas.Fill(new(Margin, baseline - 7, 24, 3), charts[0].ColorOf(index));
            lettering.Label.Draw(canvas, lettering.Label.Fit(series.Name, TextWidth - 32), (Margin + 32, baseline), Lettering.Ink);
        }

        string caption = lettering.Small.Fit($"{charts[0].Note} {credit}", TextWidth);
        lettering.Small.Draw(canvas, caption, (Margin, bottom + 16 + charts[0].Series.Count * LineHeight), Lettering.Muted);
        file.Write(stream => PngEncoder.Write(stream, canvas));
    }

    private static void Draw(Canvas canvas, Box box, Chart chart, Lettering lettering)
    {
        (ChartAxis across, ChartAxis up) = (chart.Across, chart.Up);
        double X(double value) => box.Left + across.ShareOf(value) * box.Width;
        double Y(double value) => box.Bottom - up.ShareOf(value) * box.Height;
        string heading = chart.YTitle.Length == 0 ? chart.Title : $"{chart.Title} ({chart.YTitle})";
        lettering.Heading.Draw(canvas, lettering.Heading.Fit(heading, box.Width), (box.Left, box.Top - 12), Lettering.Ink);
        foreach ((double tick, string label) in across.Ticks)
        {
            canvas.Fill(new((int)X(tick), box.Top, 1, box.Height), Rule);
            lettering.Label.Draw(canvas, label, (X(tick), box.Bottom + 22), Lettering.Ink, anchor: 0.5);
        }

        foreach ((double tick, string label) in up.Ticks)
        {
            canvas.Fill(new(box.Left, (int)Y(tick), box.Width, 1), Rule);
            lettering.Label.Draw(canvas, label, (box.Left - 8, Y(tick) + 5), Lettering.Ink, anchor: 1);
        }

        canvas.Outline(box, Lettering.Muted);
        foreach ((int index, Series series) in chart.Series.Index())
        {
            foreach (var (from, to) in series.Intervals.Zip(series.Intervals.Skip(1)))
            {
                for (int x = (int)X(from.X); x < (int)X(to.X); x++)
                {
                    double share = Math.Clamp((x - X(from.X)) / (X(to.X) - X(from.X)), 0, 1);
                    (int top, int end) = ((int)Y(double.Lerp(from.High, to.High, share)), (int)Y(double.Lerp(from.Low, to.Low, share)));
                    canvas.Fill(new(x, top, 1, end - top), chart.ColorOf(index), 0.18);
                }
            }

            (double X, double Y)[] points =
                [.. series.X.Zip(series.Y, (x, y) => (X: X(x), Y: Y(y))).Where(point => double.IsFinite(point.Y))];
            foreach (var (from, to) in points.Zip(points.Skip(1)))
            {
                canvas.Trace(from, to, 2.5);
            }

            Array.ForEach(points.Length <= Series.MostDots ? points : [], point => canvas.Trace(point, point, 8));
            canvas.Stroke(chart.ColorOf(index));
        }
    }
}
