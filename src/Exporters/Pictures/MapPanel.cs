using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Draws one layer of a scene into a box, with its heading above and its colour scale below.</summary>
internal sealed class MapPanel(Canvas canvas, Box box, MapScene scene, MapLayer layer, Lettering lettering)
{
    public const int HeadingHeight = 38;
    public const int LegendHeight = 76;
    public const int LeastLegendWidth = 320;

    private const int NoData = 0xeceef0;
    private const int SuspectColor = 0xe5172f;

    private readonly Extent _view = scene.Frame.Extent;

    /// <summary>True for a layer of values, if another can show marks that are too many for it.</summary>
    private bool LeavesDotsToOthers =>
        layer.Band.Kind == BandKind.Value && scene.Frame.Section is null && scene.Layers.Any(other => other.Band.Kind != BandKind.Value);

    public void Draw(MapAxes axes)
    {
        int room = Math.Max(box.Width, LeastLegendWidth);
        Typeface heading = lettering.Heading.Measure(layer.Legend) <= room ? lettering.Heading : lettering.Label;
        heading.Draw(canvas, heading.Fit(layer.Legend, room), (box.Left, box.Top - 12), Lettering.Ink);

        Box whole = canvas.Clip;
        canvas.Clip = box;
        canvas.Fill(box, NoData);
        DrawValues();
        canvas.SetGround(layer.Scale.WhiteLinesBelow);
        DrawOutlines();
        DrawLines(axes.Graticule, 0.8, Canvas.White, 0.3);
        DrawObservations();
        DrawSuspects();
        DrawMarkers();
        DrawScaleBar();
        canvas.Clip = whole;

        axes.Draw(canvas, box);
        DrawLegend(new(box.Left + 16, box.Bottom + axes.BottomRoom + 12, room - 32, 16));
    }

    private (double X, double Y) Pixel(double x, double y) => (box.Left + (x - _view.XMin) / _view.Width * box.Width, box.Top + (_view.YMax - y) / _view.Height * box.Height);

    private void DrawValues()
    {
        if (scene.Cells is not { } cells)
        {
            DrawPoints();
            return;
        }

        // Four samples to a pixel, so that cells smaller than pixels do not shimmer.
        for (int pixel = 0; pixel < box.Width * box.Height; pixel++)
        {
            (int y, int x) = Math.DivRem(pixel, box.Width);
            (double sum, int count) = (0, 0);
            for (int sample = 0; sample < 4; sample++)
            {
                int column = (int)((x + 0.25 + sample % 2 * 0.5) / box.Width * _view.Width / cells.CellWidth);
                int row = (int)((y + 0.25 + sample / 2 * 0.5) / box.Height * _view.Height / cells.CellHeight);
                float value = column < cells.Columns && row < cells.Rows ? layer.Values[row * cells.Columns + column] : float.NaN;
                (sum, count) = float.IsNaN(value) ? (sum, count) : (sum + value, count + 1);
            }

            canvas.Blend(box.Left + x, box.Top + y, count == 0 ? NoData : layer.Scale.ColorOf(sum / count), count / 4.0);
        }
    }

    private void DrawPoints()
    {
        (double[] x, double[] y) = scene.Points;
        double radius = Math.Clamp(0.4 * Math.Sqrt((double)box.Width * box.Height / x.Length), 1.4, 7);
        for (int i = 0; i < x.Length; i++)
        {
            if (!float.IsNaN(layer.Values[i]))
            {
                canvas.Disc(Pixel(x[i], y[i]), radius + 0.8, Lettering.Ink, radius > 5 ? 0.7 : 0);
                canvas.Disc(Pixel(x[i], y[i]), radius, layer.Scale.ColorOf(layer.Values[i]));
            }
        }
    }

    private void DrawOutlines()
    {
        double weight = _view.Width * (scene.Frame.Crs.MetresPerUnit ?? CoordinateSystem.MetresPerDegree) > 8e6 ? 0.7 : 1;
        foreach ((LineKind kind, double width, double opacity) in new[] { (LineKind.State, 1, 0.55), (LineKind.Country, 1.2, 0.6), (LineKind.Shore, 1.4, 0.85), (LineKind.Region, 1.4, 0.9) })
        {
            DrawLines([.. scene.Lines.Where(line => line.Kind == kind)], weight * width, null, opacity);
        }

        // A barrier parts two colours, so it has one of its own.
        MapLine[] barriers = [.. scene.Lines.Where(line => line.Kind == LineKind.Barrier)];
        DrawLines(barriers, 3.6, Canvas.White, 0.7);
        DrawLines(barriers, 2, Lettering.Ink, 1);
    }

    private void DrawLines(IReadOnlyList<MapLine> lines, double width, int? color, double opacity)
    {
        foreach (MapLine line in lines)
        {
            for (int i = 1; i < line.X.Length; i++)
            {
                canvas.Trace(Pixel(line.X[i - 1], line.Y[i - 1]), Pixel(line.X[i], line.Y[i]), width);
            }
        }

        if (lines.Count > 0)
        {
            canvas.Stroke(color, opacity);
        }
    }

    /// <summary>A few observations show their values on the layer's scale. Many would hide the map, so they go on the other layers alone.</summary>
    private void DrawObservations()
    {
        bool isValue = layer.Band.Kind == BandKind.Value;
        if (scene.Observations is not { } dots || (!dots.AreFew && LeavesDotsToOthers))
        {
            return;
        }

        foreach (bool near in new[] { false, true })
        {
            foreach (int dot in Enumerable.Range(0, dots.X.Length).Where(dot => dots.IsNear(dot, layer.Band) == near))
            {
                (double X, double Y) place = Pixel(dots.X[dot], dots.Y[dot]);
                if (near && isValue && scene.Frame.Section is not null)
                {
                    // The samples of a hole touch, so a ring about each would hide the last one's colour. They get a rail instead.
                    canvas.Fill(new((int)place.X - 3, (int)place.Y - 1, 7, 2), Lettering.Ink);
                    canvas.Fill(new((int)place.X - 2, (int)place.Y - 1, 5, 2), layer.Scale.ColorOf(dots.Values[dot]));
                }
                else if (near && isValue && dots.AreFew)
                {
                    double radius = dots.Total <= 300 ? 4 : 2.4;
                    int color = layer.Scale.ColorOf(dots.Values[dot]);
                    canvas.Disc(place, radius + 0.9, ColorScale.IsDark(color) ? Canvas.White : Lettering.Ink, dots.Total <= 300 ? 0.75 : 0.35);
                    canvas.Disc(place, radius, color);
                }
                else
                {
                    canvas.Trace(place, place, dots switch { { Total: <= 300 } => 4.4, { AreFew: true } => 2.8, _ => 1.5 });
                }
            }

            canvas.Stroke(Lettering.Ink, near ? 0.85 : 0.2);
        }
    }

    /// <summary>Marks the rows that count for little, so that a dot which disagrees with the map explains itself.</summary>
    private void DrawSuspects()
    {
        if (scene.Observations is not { Suspects.Length: > 0 } dots || (!dots.SuspectsAreFew && LeavesDotsToOthers))
        {
            return;
        }

        double arm = dots.SuspectsAreFew ? (dots.SuspectTotal <= 30 ? 5 : 3) : 0;
        (double Width, int Color)[] coats = dots.SuspectsAreFew ? [(3.4, Canvas.White), (1.6, SuspectColor)] : [(1.8, SuspectColor)];
        foreach ((double width, int color) in coats)
        {
            foreach (int dot in dots.Suspects.Where(dot => dots.IsNear(dot, layer.Band)))
            {
                (double x, double y) = Pixel(dots.X[dot], dots.Y[dot]);
                canvas.Trace((x - arm, y - arm), (x + arm, y + arm), width);
                canvas.Trace((x - arm, y + arm), (x + arm, y - arm), width);
            }

            canvas.Stroke(color);
        }
    }

    private void DrawMarkers()
    {
        foreach (MapMarker marker in scene.Markers.Reverse())
        {
            (double X, double Y) place = Pixel(marker.X, marker.Y);
            double radius = Math.Max(10, lettering.Small.Measure(marker.Label) / 2 + 3);
            canvas.Disc(place, radius + 1.5, Lettering.Ink);
            canvas.Disc(place, radius, Canvas.White);
            lettering.Small.Draw(canvas, marker.Label, (place.X, place.Y + 5), Lettering.Ink, anchor: 0.5);
        }
    }

    /// <summary>The bar is drawn only where it holds, to 5%, along the bottom, middle and top of the map.</summary>
    private void DrawScaleBar()
    {
        const int Side = 9;
        if (scene.Frame.Crs.MetresPerUnit is not { } metresPerUnit || box.Width < 200 || box.Height < 100)
        {
            return;
        }

        (double[] longitudes, double[] latitudes) = scene.Frame.Lattice(Side);
        double metresAcross = _view.Width * metresPerUnit;
        bool Holds(int node)
        {
            double east = Math.IEEERemainder(longitudes[node + 1] - longitudes[node], 360) * Math.Cos(double.DegreesToRadians((latitudes[node] + latitudes[node + 1]) / 2));
            return Math.Abs(double.Hypot(east, latitudes[node + 1] - latitudes[node]) * CoordinateSystem.MetresPerDegree * (Side - 1) / metresAcross - 1) < 0.05;
        }

        if (Holds(0) && Holds(Side * (Side / 2)) && Holds(Side * (Side - 1)))
        {
            double metres = Ticks.RoundUp(metresAcross / 10);
            string label = MapScene.Length(metres);
            int length = (int)Math.Round(metres / metresAcross * box.Width);
            Box plate = EmptiestCorner(length + (int)lettering.Small.Measure(label) + 24, 25), bar = new(plate.Left + 8, plate.Top + 11, length, 4);
            canvas.Fill(plate, Canvas.White, 0.85);
            canvas.Fill(bar, Lettering.Ink);
            lettering.Small.Draw(canvas, label, (bar.Right + 8, bar.Top + 7), Lettering.Ink);
        }
    }

    /// <summary>The first corner that is blank but for a line or two; else the lower left.</summary>
    private Box EmptiestCorner(int width, int height)
    {
        (int left, int right, int bottom, int top) = (box.Left + 10, box.Right - 10 - width, box.Bottom - 9 - height, box.Top + 9);
        Box[] corners = [new(left, bottom, width, height), new(right, bottom, width, height), new(left, top, width, height), new(right, top, width, height)];
        bool IsBlank(Box corner) => corner.Left >= box.Left && corner.Right <= box.Right
            && Enumerable.Range(corner.Top, height).Sum(y => canvas.Pixels.AsSpan((y * canvas.Width) + corner.Left, width).Count(NoData)) > 0.85 * width * height;
        return corners.FirstOrDefault(IsBlank, corners[0]);
    }

    /// <summary>A pointed end says that values go beyond the scale.</summary>
    private void DrawLegend(Box bar)
    {
        ColorScale scale = layer.Scale;
        for (int x = scale.HasBelow ? -bar.Height : 0; x < bar.Width + (scale.HasAbove ? bar.Height : 0); x++)
        {
            int color = scale.ColorAt((x + 0.5) / bar.Width);
            double half = (bar.Height - Math.Max(0, Math.Max(-x, x + 1 - bar.Width))) / 2.0;
            for (int y = 0; y < bar.Height; y++)
            {
                canvas.Blend(bar.Left + x, bar.Top + y, color, half + 0.5 - Math.Abs(y + 0.5 - bar.Height / 2.0));
            }
        }

        foreach ((double value, string label) in scale.Marks(Math.Min(9, bar.Width / 50)))
        {
            int x = bar.Left + (int)Math.Round(scale.ShareOf(value) * (bar.Width - 1));
            canvas.Fill(new(x, bar.Bottom, 1, 5), Lettering.Ink);
            lettering.Label.Draw(canvas, label, (x, bar.Bottom + 22), Lettering.Ink, anchor: 0.5);
        }
    }
}
