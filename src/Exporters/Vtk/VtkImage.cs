using System.Buffers.Binary;
using System.Text;
using System.Xml.Linq;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>
/// Writes a 3-D grid as VTK's XML image data, which ParaView and PyVista open. Each band is an array of cell data, and the arrays follow the
/// XML as raw bytes.
/// </summary>
internal static class VtkImage
{
    private const int StripCells = 1 << 18;

    public static void Write(OutputFile file, Volume volume, Execution execution)
    {
        RasterSource first = volume.Slices[0];
        int size = first.NeedsDoubles ? sizeof(double) : sizeof(float);
        long bytes = size * first.Grid.CellCount * volume.Levels.Count;
        string image = Describe(first, volume.Levels, sizeof(long) + bytes).ToString().ReplaceLineEndings("\n");
        file.Write(stream =>
        {
            stream.Write(Encoding.UTF8.GetBytes(
                "<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
                + $"{image}\n<AppendedData encoding=\"raw\">\n_"));
            byte[] length = new byte[sizeof(long)];
            BinaryPrimitives.WriteInt64LittleEndian(length, bytes);
            for (int band = 0; band < first.Bands.Count; band++)
            {
                stream.Write(length);
                foreach (RasterSource slice in volume.Slices)
                {
                    execution.Checkpoint();
                    WriteFromTheSouth(stream, slice, band, size);
                }
            }

            stream.Write("\n</AppendedData>\n</VTKFile>\n"u8);
        });
    }

    private static XElement Describe(RasterSource source, Levels levels, long bytesEach)
    {
        static string List(params double[] numbers) => string.Join(' ', numbers.Select(number => NumberText.Format(number)));
        bool isSeries = source.Steps().Length > 1;
        string Name(BandInfo band) => isSeries ? $"{band.Name} {band.FormatTime(source.TimeAxis)}" : band.Name;
        Grid grid = source.Grid;
        string extent = FormattableString.Invariant($"0 {grid.Columns} 0 {grid.Rows} 0 {levels.Count}");
        IEnumerable<XElement> arrays = source.Bands.Select((band, index) => new XElement(
            "DataArray",
            new XAttribute("type", source.NeedsDoubles ? "Float64" : "Float32"),
            new XAttribute("Name", Name(band)),
            new XAttribute("format", "appended"),
            new XAttribute("offset", index * bytesEach)));
        var cells = new XElement("CellData", new XAttribute("Scalars", Name(source.Bands[0])), arrays);
        return new XElement(
            "ImageData",
            new XAttribute("WholeExtent", extent),
            new XAttribute("Origin", List(grid.XMin, grid.Extent.YMin, levels.Low)),
            new XAttribute("Spacing", List(grid.CellWidth, grid.CellHeight, levels.Step)),
            new XElement("Piece", new XAttribute("Extent", extent), cells));
    }

    /// <summary>A raster's rows run from the north, and VTK's along its y axis.</summary>
    private static void WriteFromTheSouth(Stream stream, RasterSource slice, int band, int size)
    {
        byte[] line = new byte[size * slice.Grid.Columns];
        foreach (CellWindow strip in slice.Strips(StripCells).Reverse())
        {
            double[] values = slice.Read(band, strip);
            for (int row = strip.Rows - 1; row >= 0; row--)
            {
                for (int column = 0; column < strip.Columns; column++)
                {
                    double value = values[(row * strip.Columns) + column];
                    if (size == sizeof(double))
                    {
                        BinaryPrimitives.WriteDoubleLittleEndian(line.AsSpan(size * column), value);
                    }
                    else
                    {
                        BinaryPrimitives.WriteSingleLittleEndian(line.AsSpan(size * column), SinglePrecision.Narrow(value));
                    }
                }

                stream.Write(line);
            }
        }
    }
}
