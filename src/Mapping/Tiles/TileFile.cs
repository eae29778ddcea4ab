namespace Geostat.Mapping;

/// <summary>A tile on disk.</summary>
/// <param name="Path">Its file.</param>
/// <param name="Record">What it says of its job.</param>
/// <param name="Metadata">Its other metadata, which are those of the whole map.</param>
internal sealed record TileFile(string Path, TileRecord Record, IReadOnlyDictionary<string, string> Metadata)
{
    private const int StripCells = 1 << 18;

    /// <summary>Reads the record, and none of the values.</summary>
    public static TileFile Open(string path) => Formats.Guard(path, () =>
    {
        using var tiff = new GeoTiffReader(InputFile.OnDisk(path));
        Dictionary<string, string> metadata = tiff.ReadMetadata();
        try
        {
            return metadata.Remove(TileRecord.Key, out string? json)
                ? new TileFile(path, TileRecord.Parse(json), metadata)
                : throw new InputException($"it is not a tile. Tiles come from `MapJob` with `RunTile` I/N.");
        }
        catch (InputException fault)
        {
            throw new InputException($"{path}: {fault}", fault);
        }
    });

    /// <summary>Whether a file is this very tile, whole and unchanged.</summary>
    public static bool IsFinished(string path, JobFingerprint job, Tile tile, Execution execution)
    {
        try
        {
            if (!File.Exists(path) || Open(path) is not { } file || file.Record.Job != job || file.Record.Tile != tile)
            {
                return false;
            }

            file.Read((_, _, _, _) => { }, execution);
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>The checksum of a raster's values in single precision.</summary>
    public static string Checksum(RasterSource raster)
    {
        ulong sum = 0;
        for (int band = 0; band < raster.Bands.Count; band++)
        {
            foreach (CellWindow strip in raster.Strips(StripCells))
            {
                sum += Checksum(band, (long)strip.Row * strip.Columns, raster.Read(band, strip));
            }
        }

        return $"{sum:x16}";
    }

    /// <summary>
    /// Hands on the values a run at a time, placed on the whole grid, and refuses them if they are not the ones that were computed.
    /// </summary>
    public void Read(CellRun take, Execution execution) => Formats.Guard(Path, () =>
    {
        using var tiff = new GeoTiffReader(InputFile.OnDisk(Path));
        CellWindow window = Record.Tile.Within(Record.Map.ToGrid()).Window;
        ulong sum = 0;
        bool hasShape = (tiff.Grid.Columns, tiff.Grid.Rows, tiff.Bands.Count) == (window.Columns, window.Rows, Record.Map.Bands.Length);
        if (hasShape)
        {
            tiff.ReadRuns((band, row, column, values) =>
            {
                execution.Checkpoint();
                sum += Checksum(band, (long)row * window.Columns + column, values);
                take(band, window.Row + row, window.Column + column, values);
            });
        }

        return hasShape && $"{sum:x16}" == Record.Checksum
            ? sum
            : throw new InputException(
                $"{Path} has been changed or damaged since it was computed. Compute it again with `RunTile` {Record.Tile}.");
    });

    /// <summary>A sum over cells, so that they may come in any order.</summary>
    private static ulong Checksum(int band, long firstCell, ReadOnlySpan<double> values)
    {
        ulong sum = 0;
        for (int i = 0; i < values.Length; i++)
        {
            ulong bits = double.IsNaN(values[i]) ? uint.MaxValue : BitConverter.SingleToUInt32Bits((float)values[i]);
            ulong mixed = ((((ulong)band << 40) + (ulong)(firstCell + i) + 1) * 0x9E3779B97F4A7C15) ^ bits;
            mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
            sum += mixed ^ (mixed >> 31);
        }

        return sum;
    }
}
