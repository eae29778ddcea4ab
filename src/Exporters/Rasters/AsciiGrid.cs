using System.Text;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Writes ESRI ASCII grids. The format holds one band, so each further band goes to a file of its own beside the first.</summary>
internal static class AsciiGrid
{
    private const int StripCells = 1 << 18;

    /// <summary>map.asc gets the first band, and map_sd.asc the sd. In a series, the files after the first have their time too.</summary>
    public static void Write(OutputFile file, RasterSource source, OutputSet outputs, Execution execution)
    {
        bool isSeries = source.Steps().Length > 1;
        foreach ((int index, BandInfo band) in source.Bands.Index())
        {
            string time = isSeries ? "_" + source.TimeAxis.Format(band.Time!.Value).Replace(":", "", StringComparison.Ordinal) : "";
            OutputFile own = index == 0 ? file : outputs.Reserve($"{file.Path[..^".asc".Length]}_{band.Name}{time}.asc", ".asc");
            own.Write(stream => WriteBand(stream, source, index, execution));
            if (!source.Grid.Crs.IsNone)
            {
                outputs.Reserve(Path.ChangeExtension(own.Path, ".prj"), ".prj").WriteText(source.Grid.Crs.Wkt);
            }
        }
    }

    private static void WriteBand(Stream stream, RasterSource source, int band, Execution execution)
    {
        Grid grid = source.Grid;
        double least = source.Strips(StripCells).Min(strip => Rows.Range(source.Read(band, strip)).Min);
        double noData = -9999;
        while (least <= noData + 1)
        {
            noData = 10 * noData - 9;
        }

        // Cells that are not square take GDAL's extension of the format.
        string size = Math.Abs(grid.CellWidth / grid.CellHeight - 1) < 1e-9
            ? $"cellsize {Words.Exact(grid.CellWidth)}"
            : $"dx {Words.Exact(grid.CellWidth)}\ndy {Words.Exact(grid.CellHeight)}";
        stream.Write(Encoding.ASCII.GetBytes(
            $"ncols {Words.Exact(grid.Columns)}\nnrows {Words.Exact(grid.Rows)}\nxllcorner {Words.Exact(grid.XMin)}\n"
            + $"yllcorner {Words.Exact(grid.Extent.YMin)}\n{size}\nNODATA_value {Words.Exact(noData)}\n"));
        byte[] line = new byte[(NumberText.MostBytes + 1) * grid.Columns];
        foreach (CellWindow strip in source.Strips(StripCells))
        {
            execution.Checkpoint();
            foreach (double[] row in source.Read(band, strip).Chunk(grid.Columns))
            {
                int length = 0;
                foreach (double value in row)
                {
                    length += NumberText.Write(double.IsNaN(value) ? noData : value, line.AsSpan(length));
                    line[length++] = (byte)' ';
                }

                line[length - 1] = (byte)'\n';
                stream.Write(line, 0, length);
            }
        }
    }
}
