using System.Globalization;
using System.Text;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>
/// The style that QGIS loads with a GeoTIFF of the same name. Without it QGIS takes the mean and the sd for the red and the green of a photo.
/// </summary>
internal static class QgisStyle
{
    /// <summary>The first line of a style that may be replaced. QGIS drops it when a user saves a style of their own.</summary>
    private const string Mark = "<!-- Written by geostat, and replaced with its map. Delete this line to keep your changes. -->";

    private const int SamplesAlongSide = 256;

    /// <summary>Adds the style of a raster's first band to the files of a job, unless a file of the user's has its name.</summary>
    public static void WriteBeside(OutputFile map, RasterSource source, OutputSet outputs)
    {
        string path = Path.ChangeExtension(map.Path, ".qml");
        if (IsReplaceable(path) && outputs.TryReserveCompanion(path) is { } file)
        {
            file.WriteText(Describe(source.Bands[0], ScaleOf(source)));
        }
    }

    private static bool IsReplaceable(string path)
    {
        try
        {
            var file = new FileInfo(path);
            return !file.Exists || (file.LinkTarget is null && file.Length > 0 && File.ReadLines(path).FirstOrDefault() == Mark);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>The scale that a picture of the band has, from a sample of its cells.</summary>
    private static ColorScale ScaleOf(RasterSource source)
    {
        float[] spreads = source.Bands is [{ Kind: BandKind.Value }, { Kind: BandKind.Spread }, ..] ? Sample(source, 1) : [];
        Array.Sort(spreads);
        return ColorScale.For(source.Bands[0].Kind, [Sample(source, 0)], spreads.Length > 0 ? spreads[spreads.Length / 2] : 0);
    }

    private static float[] Sample(RasterSource source, int band)
    {
        Grid grid = source.Grid;
        var cells = new double[grid.Columns];
        List<float> sample = [];
        for (int row = 0; row < grid.Rows; row += grid.Rows / SamplesAlongSide + 1)
        {
            source.Read(band, new(0, row, grid.Columns, 1), cells);
            for (int column = 0; column < cells.Length; column += cells.Length / SamplesAlongSide + 1)
            {
                if (float.IsFinite((float)cells[column]))
                {
                    sample.Add((float)cells[column]);
                }
            }
        }

        return [.. sample];
    }

    private static string Describe(BandInfo band, ColorScale scale)
    {
        string unit = band.Unit is null ? "" : Markup.Escape(" " + band.Unit);
        (string low, string high) = (NumberText.Format(scale.Low), NumberText.Format(scale.High));

        // Enough digits to tell the stops apart, as in 400.12 to 400.87.
        double size = Math.Max(Math.Abs(scale.Low), Math.Abs(scale.High));
        int digits = Math.Clamp(3 + (int)Math.Ceiling(Math.Log10(size / (scale.High - scale.Low))), 3, 9);
        var items = new StringBuilder();
        List<string> labels = [];
        for (int stop = 0; stop < scale.Stops.Length; stop++)
        {
            double share = stop / (scale.Stops.Length - 1.0);
            double value = scale.IsLogarithmic ? scale.Low * Math.Pow(scale.High / scale.Low, share) : double.Lerp(scale.Low, scale.High, share);
            labels.Add(Rounded(value, digits) + unit);
            items.Append(CultureInfo.InvariantCulture, $"          <item value=\"{NumberText.Format(value)}\" label=\"{labels[^1]}\"")
                .Append(CultureInfo.InvariantCulture, $" color=\"#{scale.Stops[stop]:x6}\" alpha=\"255\"/>\n");
        }

        // QGIS also offers this file to map.gpkg beside map.tif, which it would leave undrawn. The geometry type "none" makes it decline.
        return $"""
            {Mark}
            <qgis version="3.22.0" styleCategories="Symbology">
              <pipe>
                <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                    classificationMin="{low}" classificationMax="{high}">
                  <rastershader>
                    <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="{low}" maximumValue="{high}">
            {items}          <rampLegendSettings useContinuousLegend="1" minimumLabel="{labels[0]}" maximumLabel="{labels[^1]}" orientation="2"/>
                    </colorrampshader>
                  </rastershader>
                </rasterrenderer>
              </pipe>
              <layerGeometryType>4</layerGeometryType>
            </qgis>

            """;
    }

    private static string Rounded(double value, int digits) => NumberText.Format(
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));
}
