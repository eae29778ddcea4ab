using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Takes the values of some cells that follow each other in a row, with NaN for nodata.</summary>
internal delegate void CellRun(int band, int row, int column, ReadOnlySpan<double> values);

/// <summary>What one band of a file shows.</summary>
/// <param name="Name">Its name in the file.</param>
internal sealed record BandLabel(string Name)
{
    /// <summary>The quantity, which the bands of a series share.</summary>
    public string Variable { get => field ?? Name; init; }

    public string? Unit { get; init; }

    public double? Time { get; init; }

    /// <summary>The period that it is a mean over, if the file says.</summary>
    public (double Start, double End)? Period { get; init; }
}

/// <summary>
/// A raster file of any format, read a block at a time. A format gives the grid, the bands and their rows; sampling and reading are
/// the same for all.
/// </summary>
internal abstract class RasterReader(string name) : IDisposable
{
    /// <summary>What messages call the file.</summary>
    public string Name => name;

    public abstract string Format { get; }

    public abstract Grid Grid { get; }

    public abstract IReadOnlyList<BandLabel> Bands { get; }

    public virtual TimeAxis TimeAxis => TimeAxis.Calendar;

    protected abstract BlockLayout Layout { get; }

    /// <summary>True if the first stored row is the southernmost.</summary>
    protected virtual bool IsSouthUp => false;

    /// <summary>The bands that share each block.</summary>
    protected virtual int Interleaved => 1;

    /// <summary>The items that describe the whole raster.</summary>
    public virtual Dictionary<string, string> ReadMetadata() => [];

    public Raster ReadRaster()
    {
        int count = Bands.Count;
        if (Grid.CellCount > Limits.BlockRows || Grid.CellCount * count > 4L * Limits.BlockRows)
        {
            throw new InputException($"{Name} has {Words.Count(Grid.CellCount)} cells in {count} bands; the limit is "
                + $"{Words.Count(Limits.BlockRows)}. Crop or coarsen it.");
        }

        float[][] bands = [.. Bands.Select(_ => GC.AllocateUninitializedArray<float>((int)Grid.CellCount))];
        ReadRuns((band, row, column, values) =>
        {
            for (int i = 0; i < values.Length; i++)
            {
                bands[band][row * Grid.Columns + column + i] = (float)values[i];
            }
        });
        return new(Grid, Bands.Zip(bands, (band, values) => new RasterBand(band.Name, values) { Unit = band.Unit, Time = band.Time }))
        {
            TimeAxis = TimeAxis,
            Metadata = ReadMetadata(),
        };
    }

    /// <summary>Hands on every value, holding one block at a time.</summary>
    public void ReadRuns(CellRun take)
    {
        (int width, int height) = (Layout.BlockWidth, Layout.BlockHeight);
        var run = new double[Math.Min(width, Grid.Columns)];
        for (int first = 0; first < Bands.Count; first += Interleaved)
        {
            RowReader[] readers = [.. Enumerable.Range(first, Interleaved).Select(band => OpenBand(band, guessesNoData: false))];
            for (int top = 0; top < Grid.Rows; top += Math.Min(height, Grid.Rows - top))
            {
                for (int left = 0; left < Grid.Columns; left += Math.Min(width, Grid.Columns - left))
                {
                    Span<double> values = run.AsSpan(0, Math.Min(width, Grid.Columns - left));
                    for (int row = top; row < top + Math.Min(height, Grid.Rows - top); row++)
                    {
                        for (int band = 0; band < readers.Length; band++)
                        {
                            readers[band](row, left, values);
                            take(first + band, Flip(row), left, values);
                        }
                    }
                }
            }
        }
    }

    /// <summary>A band's cells by row from the top and by column, for a sweep along the rows.</summary>
    public Func<int, int, double> OpenCells(int band)
    {
        var cells = new BandCells(Layout, OpenBand(band, guessesNoData: false), Layout.BlocksAcross);
        return (row, column) => cells.At(Flip(row), column);
    }

    /// <summary>A band at the sites, as <see cref="Raster.Sample"/> gives it, from only the blocks around them.</summary>
    /// <param name="band">The band, from 0.</param>
    /// <param name="sites">Where to sample.</param>
    /// <param name="interpolates">Without it a site gets the value of its own cell, as classes and masks need.</param>
    public double[] Sample(int band, Sites sites, bool interpolates)
    {
        (BlockLayout layout, Grid grid) = (Layout, Grid);
        var cells = new BandCells(layout, OpenBand(band, guessesNoData: true));
        (double[] x, double[] y) = grid.Locate(sites);
        int[] order = [.. Enumerable.Range(0, x.Length)];
        if (grid.CellCount > BandCells.KeptCells)
        {
            // In the file's order each block is decoded about once.
            int BlockOf(int site) =>
                layout.BlockAt(Flip(Math.Clamp((int)y[site], 0, grid.Rows - 1)), Math.Clamp((int)x[site], 0, grid.Columns - 1));
            Array.Sort(Array.ConvertAll(order, BlockOf), order);
        }

        Func<int, int, float> at = (row, column) => (float)cells.At(Flip(row), column);
        foreach (int site in order)
        {
            double value = Raster.Interpolate(grid, at, x[site], y[site]);
            x[site] = interpolates || double.IsNaN(value)
                ? value
                : at(Math.Min((int)y[site], grid.Rows - 1), Math.Min((int)x[site], grid.Columns - 1));
        }

        return x;
    }

    public virtual void Dispose()
    {
    }

    /// <summary>A band's stored rows, with NaN for nodata.</summary>
    /// <param name="band">The band, from 0.</param>
    /// <param name="guessesNoData">Customary codes such as -9999 count as nodata if the file declares none, as they do in a column.</param>
    protected abstract RowReader OpenBand(int band, bool guessesNoData);

    /// <summary>Turns a row of the file into one of the grid, or back.</summary>
    private int Flip(int row) => IsSouthUp ? Grid.Rows - 1 - row : row;
}
