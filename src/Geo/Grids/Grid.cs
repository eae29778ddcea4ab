namespace Geostat.Geo;

/// <summary>A north-up raster layout. Cells are numbered by rows from the top left.</summary>
public sealed record Grid
{
    /// <summary>The most cells that a grid may have.</summary>
    internal const long MostCells = 20_000_000_000;

    /// <summary>A share of a cell that is taken for rounding error when edges are compared.</summary>
    private const double Slack = 1e-6;

    /// <summary>Creates a grid from its top left corner.</summary>
    /// <exception cref="InputException">The grid is empty or far too large, or a cell's centre lies beyond a pole.</exception>
    public Grid(CoordinateSystem crs, double xMin, double yMax, double cellWidth, double cellHeight, int columns, int rows)
    {
        ArgumentNullException.ThrowIfNull(crs);
        CheckCellSize(cellWidth);
        CheckCellSize(cellHeight);
        (Crs, XMin, YMax, CellWidth, CellHeight, Columns, Rows) = (crs, xMin, yMax, cellWidth, cellHeight, columns, rows);
        if (columns < 1 || rows < 1 || !double.IsFinite(xMin + yMax))
        {
            throw new InputException("A grid needs a finite corner and at least one cell.");
        }

        CheckCount(columns, rows, cellWidth, crs, MostCells);
        if (crs.IsGeographic && (CenterY(0) > 90 + Slack || CenterY(rows - 1) < -90 - Slack || (columns - 1) * cellWidth > 360 + Slack))
        {
            throw new InputException($"The grid's extent {Extent} does not fit on the globe. In {crs.Label} it must be in degrees, longitude first.");
        }
    }

    /// <summary>The grid's coordinate system.</summary>
    public CoordinateSystem Crs { get; }

    /// <summary>The left edge of the first column.</summary>
    public double XMin { get; }

    /// <summary>The top edge of the first row.</summary>
    public double YMax { get; }

    /// <summary>A cell's size along X.</summary>
    public double CellWidth { get; }

    /// <summary>A cell's size along Y, positive.</summary>
    public double CellHeight { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of cells.</summary>
    public long CellCount => (long)Columns * Rows;

    /// <summary>The outer edges of the cells.</summary>
    public Extent Extent => new(XMin, YMax - Rows * CellHeight, XMin + Columns * CellWidth, YMax);

    /// <inheritdoc cref="Covering(Sites, double, CoordinateSystem)"/>
    public static Grid Covering(Observations observations, double cellSize, CoordinateSystem? crs = null)
    {
        ArgumentNullException.ThrowIfNull(observations);
        return Covering(observations.Sites, cellSize, crs);
    }

    /// <summary>The smallest grid over the points whose edges are multiples of the cell size.</summary>
    /// <remarks>
    /// The cell size is in the unit of <paramref name="crs"/>, which defaults to the points' own system. Points in longitude and
    /// latitude default to a local projection, or to degrees if they are too wide for one; either way the cell size is then in metres.
    /// </remarks>
    /// <exception cref="InputException">There are no points, or the cell size gives far too many cells.</exception>
    public static Grid Covering(Sites sites, double cellSize, CoordinateSystem? crs = null)
    {
        ArgumentNullException.ThrowIfNull(sites);
        if (crs is null)
        {
            crs = DefaultCrs(sites);
            cellSize /= crs.IsGeographic ? CoordinateSystem.MetresPerDegree : 1;
        }

        return Covering(sites.To(crs).Extent, cellSize, crs);
    }

    /// <summary>The smallest grid over an extent whose edges are multiples of the cell size.</summary>
    /// <exception cref="InputException">The cell size gives far too many cells.</exception>
    public static Grid Covering(Extent extent, double cellSize, CoordinateSystem crs)
    {
        ArgumentNullException.ThrowIfNull(crs);
        CheckCellSize(cellSize);
        double left = Math.Floor(extent.XMin / cellSize + Slack);
        double top = Math.Ceiling(extent.YMax / cellSize - Slack);
        double columns = Math.Max(1, Math.Ceiling(extent.XMax / cellSize - Slack) - left);
        double rows = Math.Max(1, top - Math.Floor(extent.YMin / cellSize + Slack));
        (double xMin, double yMax) = (left * cellSize, top * cellSize);
        if (crs.IsGeographic)
        {
            // A cell size that does not divide the globe gives up the multiples rather than pass a pole or go round twice.
            if (columns * cellSize > 360 + Slack)
            {
                (xMin, columns) = (-180, Math.Ceiling(360 / cellSize - Slack));
            }

            rows = Math.Min(rows, Math.Max(1, Math.Floor(180 / cellSize + 0.5)));
            yMax = Math.Min(90, Math.Max(yMax, rows * cellSize - 90));
        }

        CheckCount(columns, rows, cellSize, crs, MostCells);
        return new(crs, xMin, yMax, cellSize, cellSize, (int)columns, (int)rows);
    }

    /// <summary>The grid with these outer edges. If the cell size does not divide them, it reaches past the right and bottom ones.</summary>
    /// <exception cref="InputException">The extent is empty, or the cell size gives far too many cells.</exception>
    public static Grid FromExtent(Extent extent, double cellSize, CoordinateSystem crs)
    {
        ArgumentNullException.ThrowIfNull(crs);
        CheckCellSize(cellSize);
        double columns = Math.Ceiling(extent.Width / cellSize - Slack);
        double rows = Math.Ceiling(extent.Height / cellSize - Slack);
        if (crs.IsGeographic && extent.YMin >= -90 && rows > 1 && extent.YMax - (rows - 0.5) * cellSize < -90)
        {
            rows--;
        }

        CheckCount(columns, rows, cellSize, crs, MostCells);
        return new(crs, extent.XMin, extent.YMax, cellSize, cellSize, (int)columns, (int)rows);
    }

    /// <summary>The X of the centres of a column.</summary>
    public double CenterX(int column) => XMin + (column + 0.5) * CellWidth;

    /// <summary>The Y of the centres of a row.</summary>
    public double CenterY(int row) => YMax - (row + 0.5) * CellHeight;

    /// <summary>A rectangle of this grid's cells.</summary>
    public Grid Window(int column, int row, int columns, int rows)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(column);
        ArgumentOutOfRangeException.ThrowIfNegative(row);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(columns, Columns - column);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows, Rows - row);
        return new(Crs, XMin + column * CellWidth, YMax - row * CellHeight, CellWidth, CellHeight, columns, rows);
    }

    /// <summary>The centre of every cell, by rows from the top.</summary>
    /// <exception cref="InputException">There are more cells than an array can hold.</exception>
    public Sites Centers()
    {
        RequireAtMost(Array.MaxLength);
        var x = new double[CellCount];
        var y = new double[CellCount];
        for (int row = 0, cell = 0; row < Rows; row++)
        {
            double centre = Crs.IsGeographic ? Math.Clamp(CenterY(row), -90, 90) : CenterY(row);
            for (int column = 0; column < Columns; column++, cell++)
            {
                (x[cell], y[cell]) = (CenterX(column), centre);
            }
        }

        return new(x, y, Crs);
    }

    /// <summary>The system of a grid over these sites when none is asked for.</summary>
    internal static CoordinateSystem DefaultCrs(Sites sites) => sites.Crs.IsGeographic ? LocalProjections.For(sites) ?? sites.Crs : sites.Crs;

    /// <summary>Refuses a grid with more cells than a job can hold, giving a cell size that would fit.</summary>
    internal void RequireAtMost(long cells) => CheckCount(Columns, Rows, CellWidth, Crs, cells);

    /// <summary>Whether any of the sites, in any system, lies on the grid.</summary>
    internal bool Overlaps(Sites sites)
    {
        // The first few nearly always settle it.
        foreach (int[] rows in Enumerable.Range(0, sites.Count).Chunk(4096))
        {
            (double[] columns, double[] lines) = Locate(sites.Subset(rows));
            if (columns.Zip(lines).Any(cell => cell.First >= 0 && cell.First <= Columns && cell.Second >= 0 && cell.Second <= Rows))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The sites' positions in cells from the top left corner; NaN where one has no image.</summary>
    internal (double[] Columns, double[] Rows) Locate(Sites sites)
    {
        (double[] x, double[] y) = (sites.X.ToArray(), sites.Y.ToArray());
        sites.Crs.Transform(x, y, Crs);
        double middle = XMin + Columns * CellWidth / 2;
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = ((Crs.IsGeographic ? Longitudes.Near(x[i], middle) : x[i]) - XMin) / CellWidth;
            y[i] = (YMax - y[i]) / CellHeight;
        }

        return (x, y);
    }

    private static void CheckCellSize(double size)
    {
        if (!(size > 0 && double.IsFinite(size)))
        {
            throw new InputException($"The cell size is {Words.Number(size)}; it must be positive.");
        }
    }

    private static void CheckCount(double columns, double rows, double cellSize, CoordinateSystem crs, long most)
    {
        if (columns * rows <= most && Math.Max(columns, rows) <= int.MaxValue)
        {
            return;
        }

        // Suggest a map of ordinary size, not the largest allowed, and round its cell up to one digit.
        double comfortable = Math.Min(most, 4e6);
        double size = cellSize * Math.Max(Math.Sqrt(columns / comfortable * rows), Math.Max(columns, rows) / comfortable);
        double digit = Math.Pow(10, Math.Floor(Math.Log10(size)));
        string unit = crs switch { { IsGeographic: true } => "deg", { MetresPerUnit: 1 } => "m", _ => "" };
        throw new InputException(
            $"A cell size of {Words.Number(cellSize)}{unit} gives {Words.Count(columns * rows)} cells ({Words.Count(columns)} by {Words.Count(rows)}); "
            + $"the limit is {Words.Count(most)}. `Cell` {Words.Number(Math.Ceiling(size / digit) * digit)}{unit} would fit.");
    }
}
