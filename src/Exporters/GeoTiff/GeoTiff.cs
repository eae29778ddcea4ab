using System.Buffers.Binary;
using System.Text;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Writes cloud-optimized GeoTIFF: floating-point bands in compressed tiles, with overviews, and BigTIFF beyond 4 GB.</summary>
public static class GeoTiff
{
    // GDAL's promise that directories come first, and that each tile stands between its size and a repeat of its last bytes.
    private const string Layout =
        "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\nBLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n ";

    private const int Fence = 4;

    /// <summary>Writes a raster with its coordinate system, band names, units and metadata. An existing file is replaced only by a complete one.</summary>
    /// <param name="path">The file to write.</param>
    /// <param name="raster">The bands; NaN is nodata.</param>
    /// <param name="execution">Threads, progress and cancellation.</param>
    /// <exception cref="InputException">The path cannot be written to.</exception>
    public static void Write(string path, Raster raster, Execution? execution = null) =>
        OutputSet.WriteOne(path, file => Write(file, WidenedRaster.Of(raster), execution ?? Execution.Default));

    /// <summary>Writes the same to a stream, which stays open.</summary>
    public static void Write(Stream stream, Raster raster, Execution? execution = null) =>
        OutputFile.ToStream(stream, ".tif", file => Write(file, WidenedRaster.Of(raster), execution ?? Execution.Default));

    /// <summary>Holds one row of tiles in memory at a time. Files over <paramref name="classicLimit"/> bytes are BigTIFF.</summary>
    internal static void Write(OutputFile file, RasterSource source, Execution execution, long classicLimit = uint.MaxValue)
    {
        if (source.Bands.Count > ushort.MaxValue)
        {
            throw new InputException($"A GeoTIFF holds at most 65,535 bands, not {Words.Count(source.Bands.Count)}. Write .nc instead.");
        }

        file.Write(stream =>
        {
            using var spool = new Spool(file);
            var pyramid = TilePyramid.Build(source, spool, execution);
            byte[] header = Header(source, pyramid, big: false, out long size);
            stream.Write(size <= classicLimit ? header : Header(source, pyramid, big: true, out _));
            foreach (StoredTile tile in pyramid.Levels.AsEnumerable().Reverse().SelectMany(level => level.Tiles))
            {
                execution.Checkpoint();
                var bytes = new byte[tile.Length + 2 * Fence];
                BinaryPrimitives.WriteInt32LittleEndian(bytes, tile.Length);
                spool.Read(tile.Position, bytes.AsSpan(Fence, tile.Length));
                bytes.AsSpan(tile.Length, Fence).CopyTo(bytes.AsSpan(tile.Length + Fence));
                stream.Write(bytes);
            }
        });
    }

    /// <summary>All that precedes the tiles, which follow from the smallest overview to the full image.</summary>
    private static byte[] Header(RasterSource source, TilePyramid pyramid, bool big, out long fileSize)
    {
        byte[] layout = Encoding.ASCII.GetBytes($"GDAL_STRUCTURAL_METADATA_SIZE={Layout.Length:D6} bytes\n{Layout}");
        TiffDirectory[] directories =
            [.. pyramid.Levels.Select(level => Describe(level, source, isOverview: level != pyramid.Levels[0], big))];
        GeoKeys.Add(directories[0], source.Grid);
        directories[0].AddText(TiffTag.GdalMetadata, GdalMetadata.Write(source, pyramid.Statistics));

        int start = (big ? 16 : 8) + layout.Length + layout.Length % 2;
        long tablesStart = start + directories.Sum(directory => (long)directory.EntriesSize);
        fileSize = tablesStart + directories.Sum(directory => directory.ValuesSize);
        var header = new byte[fileSize];
        for (int level = directories.Length - 1; level >= 0; level--)
        {
            List<StoredTile> tiles = pyramid.Levels[level].Tiles;
            var offsets = new long[tiles.Count];
            for (int i = 0; i < offsets.Length; i++)
            {
                offsets[i] = fileSize + Fence;
                fileSize += tiles[i].Length + 2 * Fence;
            }

            directories[level].AddOffsets(TiffTag.TileOffsets, offsets);
        }

        using var writer = new BinaryWriter(new MemoryStream(header));
        writer.Write(big ? "II+\0\b\0\0\0"u8 : "II*\0"u8);
        directories[0].WriteOffset(writer, start);
        writer.Write(layout);
        writer.BaseStream.Position = start;
        foreach (TiffDirectory directory in directories)
        {
            directory.Write(writer, tablesStart, isLast: directory == directories[^1]);
            tablesStart += directory.ValuesSize;
        }

        return header;
    }

    private static TiffDirectory Describe(PyramidLevel level, RasterSource source, bool isOverview, bool big)
    {
        const int Deflate = 8, BlackIsZero = 1, FloatingPoint = 3;
        (var directory, int bands) = (new TiffDirectory(big), source.Bands.Count);
        directory.AddLongs(TiffTag.SubfileType, [isOverview ? 1 : 0]);
        directory.AddLongs(TiffTag.Width, [level.Columns]);
        directory.AddLongs(TiffTag.Height, [level.Rows]);
        directory.AddShorts(TiffTag.BitsPerSample, [.. Enumerable.Repeat(source.NeedsDoubles ? 64 : 32, bands)]);
        directory.AddShorts(TiffTag.Compression, [Deflate]);
        directory.AddShorts(TiffTag.Photometric, [BlackIsZero]);
        directory.AddShorts(TiffTag.SamplesPerPixel, [bands]);

        // One plane for each band: a reader of one realisation or one day then decodes no other.
        directory.AddShorts(TiffTag.PlanarConfiguration, [bands > 1 ? 2 : 1]);
        directory.AddShorts(TiffTag.Predictor, [FloatingPoint]);
        directory.AddShorts(TiffTag.TileWidth, [TilePyramid.TileSize]);
        directory.AddShorts(TiffTag.TileHeight, [TilePyramid.TileSize]);
        directory.AddOffsets(TiffTag.TileOffsets, new long[level.Tiles.Count]);
        directory.AddLongs(TiffTag.TileByteCounts, [.. level.Tiles.Select(tile => tile.Length)]);
        if (bands > 1)
        {
            directory.AddShorts(TiffTag.ExtraSamples, new int[bands - 1]);
        }

        directory.AddShorts(TiffTag.SampleFormat, [.. Enumerable.Repeat(FloatingPoint, bands)]);
        directory.AddText(TiffTag.GdalNoData, "nan");
        return directory;
    }
}
