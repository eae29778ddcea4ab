namespace Geostat.Exporters;

/// <summary>A rectangle of pixels.</summary>
internal readonly record struct Box(int Left, int Top, int Width, int Height)
{
    public int Right => Left + Width;

    public int Bottom => Top + Height;
}

/// <summary>An image of 0xRRGGBB pixels with smooth lines and dots. It needs no native library and no system font, so it draws the same everywhere.</summary>
internal sealed class Canvas
{
    public const int White = 0xffffff;

    private readonly float[] _coverage;
    private readonly bool[] _isDark;

    public Canvas(int width, int height)
    {
        (Width, Height, Clip) = (width, height, new(0, 0, width, height));
        Pixels = [.. Enumerable.Repeat(White, width * height)];
        _coverage = new float[Pixels.Length];
        _isDark = new bool[Pixels.Length];
    }

    public int Width { get; }

    public int Height { get; }

    public int[] Pixels { get; }

    /// <summary>Nothing is drawn outside this box.</summary>
    public Box Clip { get; set; }

    public void Blend(int x, int y, int color, double opacity = 1)
    {
        if (opacity > 0 && x >= Clip.Left && x < Clip.Right && y >= Clip.Top && y < Clip.Bottom)
        {
            Pixels[y * Width + x] = opacity >= 1 ? color : ColorScale.Mix(Pixels[y * Width + x], color, opacity);
        }
    }

    public void Fill(Box box, int color, double opacity = 1)
    {
        for (int y = box.Top; y < box.Bottom; y++)
        {
            for (int x = box.Left; x < box.Right; x++)
            {
                Blend(x, y, color, opacity);
            }
        }
    }

    /// <summary>A line of one pixel just outside a box.</summary>
    public void Outline(Box box, int color)
    {
        Fill(new(box.Left - 1, box.Top - 1, box.Width + 2, 1), color);
        Fill(new(box.Left - 1, box.Bottom, box.Width + 2, 1), color);
        Fill(new(box.Left - 1, box.Top, 1, box.Height), color);
        Fill(new(box.Right, box.Top, 1, box.Height), color);
    }

    /// <summary>Takes what is drawn so far as the ground that later lines must stand out from. It is dark below a brightness.</summary>
    public void SetGround(int darkBelow)
    {
        for (int pixel = Clip.Top * Width; pixel < Clip.Bottom * Width; pixel++)
        {
            _isDark[pixel] = ColorScale.IsDark(Pixels[pixel], darkBelow);
        }
    }

    /// <summary>Adds a segment with round ends to the pending shape; with equal ends it is a dot.</summary>
    public void Trace((double X, double Y) from, (double X, double Y) to, double width)
    {
        double reach = width / 2 + 0.5;
        (double dx, double dy) = (to.X - from.X, to.Y - from.Y);
        double squared = Math.Max(dx * dx + dy * dy, 1e-12);
        int right = (int)Math.Min(Clip.Right - 1, Math.Max(from.X, to.X) + reach);
        int bottom = (int)Math.Min(Clip.Bottom - 1, Math.Max(from.Y, to.Y) + reach);
        for (int y = (int)Math.Max(Clip.Top, Math.Min(from.Y, to.Y) - reach); y <= bottom; y++)
        {
            for (int x = (int)Math.Max(Clip.Left, Math.Min(from.X, to.X) - reach); x <= right; x++)
            {
                (double px, double py) = (x + 0.5 - from.X, y + 0.5 - from.Y);
                double along = Math.Clamp((px * dx + py * dy) / squared, 0, 1);
                double cover = Math.Min(1, reach - double.Hypot(px - along * dx, py - along * dy));
                _coverage[y * Width + x] = Math.Max(_coverage[y * Width + x], (float)cover);
            }
        }
    }

    /// <summary>Paints the pending shape in one coat, so that joints and overlaps are no darker than the rest.</summary>
    /// <param name="color">Its colour; null for dark on light ground and white on dark ground.</param>
    /// <param name="opacity">From 0 to 1.</param>
    public void Stroke(int? color, double opacity = 1)
    {
        for (int y = Clip.Top; y < Clip.Bottom; y++)
        {
            for (int x = Clip.Left; x < Clip.Right; x++)
            {
                int pixel = y * Width + x;
                if (_coverage[pixel] > 0)
                {
                    Blend(x, y, color ?? (_isDark[pixel] ? White : Lettering.Ink), _coverage[pixel] * opacity);
                    _coverage[pixel] = 0;
                }
            }
        }
    }

    public void Disc((double X, double Y) centre, double radius, int color, double opacity = 1)
    {
        for (int y = (int)(centre.Y - radius - 1); y <= centre.Y + radius + 1; y++)
        {
            for (int x = (int)(centre.X - radius - 1); x <= centre.X + radius + 1; x++)
            {
                Blend(x, y, color, opacity * Math.Min(1, radius + 0.5 - double.Hypot(x + 0.5 - centre.X, y + 0.5 - centre.Y)));
            }
        }
    }
}
