namespace Geostat.Exporters;

/// <summary>The type and inks of a picture.</summary>
internal sealed class Lettering : IDisposable
{
    public const int Ink = 0x1f2328;
    public const int Muted = 0x59636e;

    public Typeface Title { get; } = new(28, bold: true);

    public Typeface Heading { get; } = new(20);

    public Typeface Label { get; } = new(16);

    public Typeface Small { get; } = new(14);

    public void Dispose()
    {
        Title.Dispose();
        Heading.Dispose();
        Label.Dispose();
        Small.Dispose();
    }
}
