using static StbTrueTypeSharp.StbTrueType;

namespace Geostat.Exporters;

/// <summary>The embedded font at one size, in pixels to the em.</summary>
internal sealed unsafe class Typeface : IDisposable
{
    private readonly stbtt_fontinfo _font;
    private readonly float _scale;

    public Typeface(float size, bool bold = false)
    {
        using Stream stream = Asset.Open(bold ? "DejaVuSans-Bold.ttf" : "DejaVuSans.ttf");
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        _font = CreateFont(bytes, 0);
        _scale = stbtt_ScaleForMappingEmToPixels(_font, size);
    }

    public double Measure(string text) => text.Sum(Advance);

    /// <summary>The text, cut short with an ellipsis if it is wider than <paramref name="width"/>.</summary>
    public string Fit(string text, double width)
    {
        double used = Advance('…');
        return Measure(text) <= width ? text : string.Concat(text.TakeWhile(letter => (used += Advance(letter)) <= width)) + "…";
    }

    /// <summary>Draws text along a baseline.</summary>
    /// <param name="canvas">Where to draw.</param>
    /// <param name="text">The text.</param>
    /// <param name="at">A point on the baseline.</param>
    /// <param name="color">The text's colour.</param>
    /// <param name="anchor">Which part of the text is at the point: 0 its start, 0.5 its middle, 1 its end.</param>
    /// <param name="upward">Whether it reads from bottom to top.</param>
    public void Draw(Canvas canvas, string text, (double X, double Y) at, int color, double anchor = 0, bool upward = false)
    {
        (int originX, int originY) = ((int)Math.Round(at.X), (int)Math.Round(at.Y));
        double pen = Math.Round(-anchor * Measure(text));
        foreach (char letter in text)
        {
            int start = (int)Math.Floor(pen);
            int left, top, right, bottom;
            stbtt_GetCodepointBitmapBoxSubpixel(_font, letter, _scale, _scale, (float)(pen - start), 0, &left, &top, &right, &bottom);
            int width = right - left;
            var cover = new byte[width * (bottom - top)];
            fixed (byte* pixels = cover)
            {
                stbtt_MakeCodepointBitmapSubpixel(_font, pixels, width, bottom - top, width, _scale, _scale, (float)(pen - start), 0, letter);
            }

            for (int i = 0; i < cover.Length; i++)
            {
                (int along, int down) = (start + left + i % width, top + i / width);
                canvas.Blend(originX + (upward ? down : along), originY + (upward ? -along : down), color, cover[i] / 255.0);
            }

            pen += Advance(letter);
        }
    }

    public void Dispose() => _font.Dispose();

    private double Advance(char letter)
    {
        int advance, bearing;
        stbtt_GetCodepointHMetrics(_font, letter, &advance, &bearing);
        return advance * _scale;
    }
}
