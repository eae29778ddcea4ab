using System.Globalization;
using System.Text;

namespace Geostat.Exporters;

/// <summary>The XML in which GDAL keeps band names, units, statistics and other metadata.</summary>
internal static class GdalMetadata
{
    public static string Write(RasterSource source, IReadOnlyList<BandStatistics> statistics)
    {
        var xml = new StringBuilder("<GDALMetadata>\n");
        void Item(string name, string? value, string attributes = "")
        {
            if (!string.IsNullOrEmpty(value))
            {
                // GDAL unescapes a value twice.
                xml.Append(CultureInfo.InvariantCulture, $"  <Item name=\"{Markup.Escape(name)}\"{attributes}>{Markup.Escape(Markup.Escape(value))}</Item>\n");
            }
        }

        foreach ((string name, string value) in source.Metadata.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            Item(name, value);
        }

        bool isSeries = source.Steps().Length > 1;
        foreach ((int index, BandInfo band) in source.Bands.Index())
        {
            string sample = FormattableString.Invariant($" sample=\"{index}\"");
            string? time = band.FormatTime(source.TimeAxis);
            Item("DESCRIPTION", isSeries ? $"{band.Name} {time}" : band.Name, sample + " role=\"description\"");
            Item("UNITTYPE", band.Unit, sample + " role=\"unittype\"");
            Item("long_name", band.Title, sample);
            Item("time", time, sample);
            if (statistics[index] is { Count: > 0 } values)
            {
                Item("STATISTICS_MINIMUM", NumberText.Format(values.Minimum), sample);
                Item("STATISTICS_MAXIMUM", NumberText.Format(values.Maximum), sample);
                Item("STATISTICS_MEAN", NumberText.Format(values.Mean), sample);
                Item("STATISTICS_STDDEV", NumberText.Format(values.Sd), sample);
                Item("STATISTICS_VALID_PERCENT", NumberText.Format(Math.Round(100.0 * values.Count / source.Grid.CellCount, 3)), sample);
            }
        }

        return xml.Append("</GDALMetadata>").ToString();
    }
}
