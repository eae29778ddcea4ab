using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A raster as a table: a row for each cell at each time, and a column for each variable.</summary>
internal sealed class RasterTable : TableSource
{
    /// <summary>What a row takes while it is read. Kriging it takes far more, which the job checks for itself.</summary>
    private const int BytesPerRow = 100;

    /// <summary>The band of each variable at each time, or -1.</summary>
    private readonly int[][] _bands;
    private readonly double?[] _times;
    private readonly bool _keepsAll;

    public RasterTable(RasterReader raster, ReadOptions options)
        : base(raster.Name, raster.Format, options)
    {
        (Raster, _keepsAll) = (raster, options.Filter is null && options.Where is null);
        BandLabel[] bands = [.. raster.Bands];
        bool isSeries = Array.TrueForAll(bands, band => band.Time is not null)
            && bands.DistinctBy(band => (band.Variable, band.Time)).Count() == bands.Length;
        _times = isSeries ? [.. bands.Select(band => band.Time).Distinct().Order()] : [null];
        IGrouping<object, int>[] variables =
            [.. Enumerable.Range(0, bands.Length).GroupBy(band => isSeries ? bands[band].Variable : (object)band)];
        _bands = [.. variables.Select(own =>
            Array.ConvertAll(_times, time => own.FirstOrDefault(band => !isSeries || bands[band].Time == time, -1)))];
        foreach ((int index, BandLabel band) in variables.Select(own => bands[own.First()]).Index())
        {
            string name = isSeries ? band.Variable : band.Name;
            Columns.Add(new(Columns.Exists(column => column.Name == name) ? $"band{index + 1}" : name, ColumnKind.Number, index)
            {
                Unit = band.Unit,
            });
        }

        AddGeometryColumns(-1, hasZ: false);
        if (isSeries)
        {
            Columns.Add(new("time", ColumnKind.Time, -1) { Role = ColumnRole.Time });
        }

        EstimatedRows = Math.Min(raster.Grid.CellCount * _times.Length, 1 << 20);
    }

    public RasterReader Raster { get; }

    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests)
    {
        Grid grid = Raster.Grid;
        if (grid.CellCount * _times.Length > 4L * Limits.BlockRows)
        {
            throw new InputException($"{Name} has {Words.Count(grid.CellCount * _times.Length)} cells; the limit is "
                + $"{Words.Count(4L * Limits.BlockRows)}. Crop or coarsen it.");
        }

        var batch = new Batch(requests, this, EstimatedRows);
        (long filled, long room) = (0, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / BytesPerRow);
        for (int time = 0; time < _times.Length; time++)
        {
            Func<int, int, double>[] readers = [.. requests.Select(request => Open(request.Column, time))];
            for (long before = 0; before < grid.CellCount; before += batch.Count)
            {
                batch.Reset(time * grid.CellCount + before, (int)Math.Min(batch.Capacity, grid.CellCount - before));
                for (int i = 0; i < readers.Length; i++)
                {
                    int count = Copy(readers[i], before, batch.Cells[i], batch.Count);
                    filled += _keepsAll && FocusIsValue && requests[i].Column == Focus ? count : 0;
                }

                yield return filled <= room ? batch : throw new InputException(
                    $"{Name} has more than {Words.Count(room)} cells with a value, which is too many for the memory. Crop or coarsen it.");
            }
        }
    }

    public override void Dispose()
    {
        Raster.Dispose();
        base.Dispose();
    }

    protected override CoordinateSystem? ReadCrs() => Raster.Grid.Crs.IsNone ? null : Raster.Grid.Crs;

    /// <summary>Copies a run of cells, and counts those that have a value.</summary>
    private int Copy(Func<int, int, double> reader, long first, Cells cells, int count)
    {
        int columns = Raster.Grid.Columns;
        (int row, int column, int filled) = ((int)(first / columns), (int)(first % columns), 0);
        for (int i = 0; i < count; i++)
        {
            double value = reader(row, column);
            cells.Set(i, value);
            filled += double.IsNaN(value) ? 0 : 1;
            (row, column) = column + 1 < columns ? (row, column + 1) : (row + 1, 0);
        }

        return filled;
    }

    private Func<int, int, double> Open(SourceColumn column, int time) => (column.Role, Raster.Grid) switch
    {
        (ColumnRole.X, var grid) => (_, across) => grid.CenterX(across),
        (ColumnRole.Y, var grid) => (row, _) => grid.Crs.IsGeographic ? Math.Clamp(grid.CenterY(row), -90, 90) : grid.CenterY(row),
        (ColumnRole.Time, _) => (_, _) => _times[time]!.Value,
        _ => _bands[column.Index][time] is >= 0 and int band ? Raster.OpenCells(band) : (_, _) => double.NaN,
    };
}
