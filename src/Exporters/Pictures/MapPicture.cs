using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Draws a map's bands side by side as a PNG, with colour scales, axes, and coastlines where the map is large enough.</summary>
public static class MapPicture
{
    /// <summary>The most cells of a band that a picture can show.</summary>
    internal const int MostCells = 1_000_000;

    private const int MostPanels = 8;
    private const int Margin = 28;
    private const int TitleHeight = 72;
    private const int TimeHeight = 20;
    private const int CaptionLeading = 22;

    /// <summary>Writes a picture of a raster's first bands. An existing file is replaced only by a complete one.</summary>
    /// <param name="path">The file to write.</param>
    /// <param name="raster">The map.</param>
    /// <param name="observations">Observations to show on it.</param>
    /// <exception cref="InputException">The path cannot be written to.</exception>
    public static void Write(string path, Raster raster, Observations? observations = null) =>
        OutputSet.WriteOne(path, file => Write(file, raster, observations));

    /// <summary>Writes the same to a stream, which stays open.</summary>
    public static void Write(Stream stream, Raster raster, Observations? observations = null) =>
        OutputFile.ToStream(stream, ".png", file => Write(file, raster, observations));

    private static void Write(OutputFile file, Raster raster, Observations? observations)
    {
        RasterSource source = WidenedRaster.Of(raster);
        var scene = MapScene.Of(source, Choose(source.Bands), MostCells);
        Write(file, observations is null ? scene : scene.With(observations) with { Title = observations.Name }, Execution.Default);
    }

    /// <summary>The bands that a picture has room for: the first ones, or those at evenly spread times of a series.</summary>
    internal static int[] Choose(IReadOnlyList<BandInfo> bands)
    {
        int[][] steps = BandInfo.Steps(bands);
        int shown = Math.Min(steps.Length, MostPanels / 2);
        return steps.Length == 1
            ? [.. steps[0].Take(bands[0].Realization is null ? MostPanels : MostPanels / 2)]
            : [.. Enumerable.Range(0, shown).SelectMany(index => steps[index * (steps.Length - 1) / (shown - 1)].Take(MostPanels))];
    }

    internal static void Write(OutputFile file, MapScene scene, Execution execution)
    {
        using var lettering = new Lettering();
        (int width, int height) = PanelSize(scene);
        var axes = new MapAxes(scene.Frame, width, height, lettering);
        (int columns, int rows) = (Columns(scene), (scene.Layers.Count - 1) / Columns(scene) + 1);
        int pitchX = axes.LeftRoom + Math.Max(width, MapPanel.LeastLegendWidth) + Margin;
        string?[] times = [.. scene.Layers.Select(layer => scene.When(layer.Band)).Distinct()];
        int headroom = MapPanel.HeadingHeight + (times.Length > 1 ? TimeHeight : 0);
        int pitchY = headroom + height + axes.BottomRoom + MapPanel.LegendHeight;
        int textWidth = columns * pitchX - Margin;
        List<string> caption = Wrap(scene.Caption(), lettering.Small, textWidth);
        var canvas = new Canvas(textWidth + 2 * Margin + Margin / 2, TitleHeight + rows * pitchY + caption.Count * CaptionLeading + Margin);

        string when = times is [{ } time] ? time : "";
        string title = lettering.Title.Fit(scene.Title, textWidth - lettering.Heading.Measure(when) - 18);
        lettering.Title.Draw(canvas, title, (Margin, 50), Lettering.Ink);
        lettering.Heading.Draw(canvas, when, (Margin + lettering.Title.Measure(title) + 18, 50), Lettering.Muted);
        foreach ((int index, MapLayer layer) in scene.Layers.Index())
        {
            execution.Checkpoint();
            var box = new Box(
                Margin + index % columns * pitchX + axes.LeftRoom, TitleHeight + index / columns * pitchY + headroom, width, height);
            new MapPanel(canvas, box, scene, layer, lettering).Draw(axes);
            if (times.Length > 1)
            {
                lettering.Label.Draw(canvas, lettering.Label.Fit(scene.When(layer.Band) ?? "", pitchX - Margin), (box.Left, box.Top - MapPanel.HeadingHeight), Lettering.Muted);
            }
        }

        foreach ((int index, string line) in caption.Index())
        {
            lettering.Small.Draw(canvas, line, (Margin, TitleHeight + rows * pitchY + 16 + index * CaptionLeading), Lettering.Muted);
        }

        file.Write(stream => PngEncoder.Write(stream, canvas));
    }

    /// <summary>A series has a row for each time.</summary>
    private static int Columns(MapScene scene)
    {
        int atFirstTime = scene.Layers.Count(layer => layer.Band.Time == scene.Layers[0].Band.Time);
        return Math.Min(scene.Layers.Count, atFirstTime < scene.Layers.Count ? Math.Max(2, atFirstTime) : 2);
    }

    private static (int Width, int Height) PanelSize(MapScene scene)
    {
        const int Least = 24;
        double shape = scene.Frame.Extent.Height * scene.Frame.Aspect / scene.Frame.Extent.Width;
        double width = Math.Min(shape < 0.65 ? 900 : 760, (scene.Layers.Count > 2 ? 620 : 860) / shape) * (Columns(scene) > 2 ? 0.7 : 1);
        return (Math.Max(Least, (int)Math.Round(width)), Math.Max(Least, (int)Math.Round(width * shape)));
    }

    private static List<string> Wrap(IEnumerable<string> phrases, Typeface type, int width)
    {
        List<string> lines = [];
        IEnumerable<string> pieces = phrases.Select(phrase => phrase + ".").SelectMany(sentence => type.Measure(sentence) <= width ? [sentence] : sentence.Split(' '));
        foreach (string piece in pieces.Select(piece => type.Fit(piece, width)))
        {
            if (lines.Count > 0 && type.Measure($"{lines[^1]} {piece}") <= width)
            {
                lines[^1] += " " + piece;
            }
            else
            {
                lines.Add(piece);
            }
        }

        return lines;
    }
}
