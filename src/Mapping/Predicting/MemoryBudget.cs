namespace Geostat.Mapping;

/// <summary>Shares the memory between the rows that are kriged and the targets that are computed at once.</summary>
/// <param name="Read">The observations that were read.</param>
/// <param name="Kriged">The rows that are kriged: the observations, or fewer if some are averaged.</param>
/// <param name="Bands">The bands of all times.</param>
internal sealed record MemoryBudget(int Read, int Kriged, int Bands)
{
    /// <summary>The most cells of one run. They take hours, so more is a mistaken cell size or a job for tiles.</summary>
    public const long MostCells = 1_000_000_000;

    /// <summary>A smaller window would be mostly margin.</summary>
    public const int LeastWindow = 100 * 100;

    /// <summary>With one factor, and with one for each of two structures and the vectors that solve for their sum.</summary>
    private const double BytesPerPlainRow = 1100, BytesPerNestedRow = 3000;

    /// <summary>The realisations behind the sds of such structures: for each row, and at most.</summary>
    private const double BytesOfDrawsPerRow = 4000, MostBytesOfDraws = 4e8;

    private const double BytesPerReadRow = 60;
    private const double BytesPerThinnedRow = 200;
    private const double BytesBesides = 16e6;
    private const int UsualPointsAtOnce = 1_000_000;

    /// <summary>Beyond this many cells, windows save memory and cost next to nothing.</summary>
    private const int MostCellsWhole = 4_000_000;

    /// <summary>The most rows that a tile reads whole. The machine has no say, so tiles from different machines agree.</summary>
    public static int MostRowsWhole => (int)Math.Min(2e6, Memory.Limit / BytesPerNestedRow ?? double.MaxValue);

    /// <summary>True if the model's structures each need a factor.</summary>
    public bool IsNested { get; init; }

    /// <summary>The most target points that fit beside the rows.</summary>
    public long MostPoints => (long)Math.Max(0, (0.9 * Memory.Available - RowBytes) / BytesPerTarget);

    /// <summary>The points of one window or part.</summary>
    public int PointsAtOnce => (int)Math.Clamp(MostPoints, LeastWindow, UsualPointsAtOnce);

    private double KrigedBytes =>
        IsNested ? BytesPerNestedRow * Kriged + Math.Min(MostBytesOfDraws, BytesOfDrawsPerRow * Kriged) : BytesPerPlainRow * Kriged;

    private double RowBytes => BytesBesides + KrigedBytes + BytesPerReadRow * (Read - Kriged);

    private double BytesToThin => BytesBesides + BytesPerThinnedRow * Math.Min(Read, MostRowsWhole);

    private double BytesPerTarget => (IsNested ? 1.5 : 1) * Target.BytesPerPoint + 8.0 * Bands;

    /// <summary>Refuses a grid that is too large for one of <paramref name="tiles"/> runs.</summary>
    public static void RequireFewCells(Grid grid, int tiles)
    {
        try
        {
            grid.RequireAtMost(Math.Min(Grid.MostCells, tiles * MostCells));
        }
        catch (InputException fault)
        {
            double needed = Math.Ceiling((double)grid.CellCount / MostCells);
            throw new InputException($"{fault} Or split the job with `RunTile` I/N, into {needed} tiles or more.", fault);
        }
    }

    /// <summary>Refuses results that neither the memory nor the disk can hold, and a tile that cannot even choose its rows.</summary>
    public void RequireRoomForResults(JobRun run, IPlaces places, CellWindow? tile, int steps, OutputFile? beside)
    {
        if (places is not GridPlan plan)
        {
            int count = ((Target)places).Count;
            Memory.Require(8.0 * count * Bands, $"{steps:N0} maps of {count:N0} {places.Noun}", $"Ask for fewer of either.");
            return;
        }

        DiskRaster.RequireRoom(plan.Part(tile ?? plan.Whole), Bands, beside);
        if (tile is not null)
        {
            Memory.Require(BytesToThin, $"Choosing a tile's rows among {Read:N0}", $"Keep fewer with `Where`, `From` or `To`.");
        }
        else if (plan.Size > MostCells / 10)
        {
            run.Warn("grid-very-large", $"The grid has {plan.Shape()}, which will take long. Check `Cell`; `RunTile` I/N shares the work "
                + $"between machines.", ("cells", plan.Size));
        }
    }

    public bool HoldsWhole(Grid grid) => grid.CellCount <= Math.Clamp(MostPoints, LeastWindow, MostCellsWhole);

    /// <summary>Refuses rows that leave no room for a window of targets, and says how to split the job.</summary>
    /// <param name="targets">The number of places.</param>
    /// <param name="tiles">The tiles that the job has already; null if it is no grid.</param>
    public void Require(long targets, int? tiles)
    {
        double needed = RowBytes + Math.Min(targets, LeastWindow) * BytesPerTarget;
        double room = 0.9 * Memory.Available - BytesBesides - BytesPerReadRow * Math.Min(Read, MostRowsWhole);

        // A tile's halo, its far field and uneven data take the rest of the room.
        double parts = (tiles ?? 1) * Math.Ceiling(3 * KrigedBytes / room);
        Memory.Require(needed / 0.9, $"Kriging {Kriged:N0} rows", tiles switch
        {
            null => $"Keep fewer with `Where`, `From` or `To`, or ask for a grid, which `RunTile` I/N can split.",
            _ when room <= 0 || BytesToThin > Memory.Available => $"Even a tile would not fit. Keep fewer with `Where`, `From` or `To`.",
            _ => $"Split the job: run it with `RunTile` 0/{parts} to `RunTile` {parts - 1}/{parts}, each to its own .tif, "
                + $"and join those with `MosaicJob`.",
        });
    }
}
