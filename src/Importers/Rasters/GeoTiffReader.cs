using System.Globalization;
using System.Text;
using System.Xml.Linq;
using BitMiracle.LibTiff.Classic;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Takes the values of some cells that follow each other in a row, with NaN for nodata.</summary>
internal delegate void CellRun(int band, int row, int column, ReadOnlySpan<float> values);

/// <summary>The first image of a GeoTIFF, with the tags that GDAL adds.</summary>
internal sealed class GeoTiffReader : IDisposable
{
    private const int PixelScaleTag = 33550;
    private const int TiePointTag = 33922;
    private const int TransformationTag = 34264;
    private const int KeyDirectoryTag = 34735;
    private const int DoubleKeysTag = 34736;
    private const int TextKeysTag = 34737;
    private const int MetadataTag = 42112;
    private const int NoDataTag = 42113;

    private readonly string _path;
    private readonly Stream _stream;
    private readonly Tiff _tiff;
    private readonly bool _isSouthUp;

    static GeoTiffReader() => Tiff.SetErrorHandler(new SilentHandler());

    public GeoTiffReader(string path, CoordinateSystem? assumedCrs)
    {
        InputFile file = InputFile.OnDisk(path);
        _path = path;
        _stream = IsTiff(file.Head(4)) ? file.OpenSeekable() : throw new InputException($"{path} is not a GeoTIFF.");
        try
        {
            CheckDirectory(_stream);
            _tiff = Tiff.ClientOpen(path, "r", _stream, new TiffStream()) ?? throw new InvalidDataException("its directory is unreadable");
            var keys = new GeoKeys(_tiff.GetField((TiffTag)KeyDirectoryTag)?[^1].ToUShortArray() ?? [], Doubles(DoubleKeysTag), Text(TextKeysTag) ?? "");
            (double left, double top, double width, double height) = ReadPlacement();
            if (keys.IsPixelAPoint)
            {
                (left, top) = (left - width / 2, top + height / 2);
            }

            int rows = Field(TiffTag.IMAGELENGTH, 0);
            _isSouthUp = height < 0;
            CoordinateSystem crs = keys.ReadCrs() ?? file.SidecarCrs() ?? assumedCrs ?? CoordinateSystem.None;
            Grid = new(crs, left, _isSouthUp ? top - rows * height : top, width, Math.Abs(height), Field(TiffTag.IMAGEWIDTH, 0), rows);
        }
        catch (Exception fault)
        {
            _stream.Dispose();
            if (fault is InputException)
            {
                throw new InputException($"{path}: {fault.Message}", fault);
            }

            throw;
        }
    }

    public Grid Grid { get; }

    public int BandCount => Field(TiffTag.SAMPLESPERPIXEL, 1);

    public static bool IsTiff(ReadOnlySpan<byte> head) =>
        head.StartsWith("II*\0"u8) || head.StartsWith("MM\0*"u8) || head.StartsWith("II+\0"u8) || head.StartsWith("MM\0+"u8);

    public Raster ReadRaster()
    {
        int count = BandCount;
        if (Grid.CellCount > Limits.BlockRows || Grid.CellCount * count > 4L * Limits.BlockRows)
        {
            throw new InputException($"{_path} has {Words.Count(Grid.CellCount)} cells in {count} bands; the limit is {Words.Count(Limits.BlockRows)}. Crop or coarsen it.");
        }

        float[][] bands = [.. Enumerable.Range(0, count).Select(_ => GC.AllocateUninitializedArray<float>((int)Grid.CellCount))];
        ReadRuns((band, row, column, values) => values.CopyTo(bands[band].AsSpan(row * Grid.Columns + column)));
        XElement[] items = ReadItems();
        string? Item(int band, string role) => items.Where(item => (string?)item.Attribute("sample") == $"{band}" && (string?)item.Attribute("role") == role).Select(ValueOf).FirstOrDefault();
        for (int band = 0; band < count; band++)
        {
            (double scale, double offset) = (Number(Item(band, "scale")) ?? 1, Number(Item(band, "offset")) ?? 0);
            foreach (ref float value in scale == 1 && offset == 0 ? [] : bands[band].AsSpan())
            {
                value = (float)(value * scale + offset);
            }
        }

        return new(Grid, bands.Select((values, band) => new RasterBand(Item(band, "description") ?? $"band{band + 1}", values) { Unit = Item(band, "unittype") }))
        {
            Metadata = ReadMetadata(),
        };
    }

    /// <summary>The items that describe the whole raster.</summary>
    public Dictionary<string, string> ReadMetadata() =>
        ReadItems().Where(item => item.Attribute("sample") is null).DistinctBy(item => (string?)item.Attribute("name") ?? "").ToDictionary(item => (string?)item.Attribute("name") ?? "", ValueOf);

    public void Dispose()
    {
        _tiff.Dispose();
        _stream.Dispose();
    }

    /// <summary>The library reserves whatever memory a tag asks for, so no tag may hold more values than the file has bytes.</summary>
    private static void CheckDirectory(Stream stream)
    {
        bool isBigEndian = stream.ReadByte() == 'M';
        long Read(int size)
        {
            Span<byte> bytes = stackalloc byte[8];
            stream.ReadExactly(bytes[..size]);
            if (isBigEndian)
            {
                bytes[..size].Reverse();
            }

            return System.Buffers.Binary.BinaryPrimitives.ReadInt64LittleEndian(bytes);
        }

        long Bounded(long count) => count >= 0 && count <= stream.Length ? count : throw new InvalidDataException("its directory points past its end");
        stream.Position = 2;
        int word = Read(2) == 43 ? 8 : 4;
        stream.Position = word;
        stream.Position = Bounded(Read(word));
        for (long entries = Bounded(Read(word == 8 ? 8 : 2)); entries > 0; entries--)
        {
            _ = (Read(4), Bounded(Read(word)), Read(word));
        }

        stream.Position = 0;
    }

    /// <summary>GDAL escapes each value once more than XML needs.</summary>
    private static string ValueOf(XElement item) => System.Net.WebUtility.HtmlDecode(item.Value);

    private XElement[] ReadItems() => Text(MetadataTag) is { } xml ? [.. XElement.Parse(xml).Elements("Item")] : [];

    private static double? Number(string? text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null;

    private (double Left, double Top, double Width, double Height) ReadPlacement() => (Doubles(PixelScaleTag), Doubles(TiePointTag), Doubles(TransformationTag)) switch
    {
        ([var width, var height, ..], [var column, var row, _, var x, var y, _], _) => (x - column * width, y + row * height, width, height),
        (_, _, [var width, 0, _, var x, 0, var height, _, var y, ..]) => (x, y, width, -height),
        (_, [], []) => throw new InputException("it is a TIFF with no georeferencing."),
        _ => throw new InputException("its cells are rotated, or placed by control points. Warp it to a north-up grid."),
    };

    /// <summary>Hands on every stored value, holding one block at a time. A strip is read as a tile as wide as the image.</summary>
    public void ReadRuns(CellRun take)
    {
        int count = BandCount;
        var compression = (Compression)Field(TiffTag.COMPRESSION, 1);
        if (!_tiff.IsCodecConfigured(compression))
        {
            throw new InputException($"{_path} uses TIFF compression {(int)compression}, which is not supported. Save it with DEFLATE or LZW.");
        }

        (Func<byte[], int, double> sample, int size) = SampleReader();
        bool isTiled = _tiff.IsTiled();
        int blockWidth = isTiled ? Field(TiffTag.TILEWIDTH, 0) : Grid.Columns;
        int blockHeight = isTiled ? Field(TiffTag.TILELENGTH, 0) : (int)Math.Min((uint)Field(TiffTag.ROWSPERSTRIP, -1), Grid.Rows);
        int interleaved = Field(TiffTag.PLANARCONFIG, 1) == (int)PlanarConfig.CONTIG ? count : 1;
        var block = new byte[blockWidth > 0 && blockHeight > 0 ? checked(blockWidth * blockHeight * interleaved * size) : throw new InvalidDataException("its blocks are empty")];
        var run = new float[blockWidth];
        double noData = Number(Text(NoDataTag)) ?? double.NaN;
        for (int band = 0, index = 0; band < count; band += interleaved)
        {
            for (int top = 0; top < Grid.Rows; top += blockHeight)
            {
                for (int left = 0; left < Grid.Columns; left += blockWidth, index++)
                {
                    // GDAL leaves out blocks that hold only nodata.
                    bool isAbsent = _tiff.RawStripSize(index) <= 0;
                    if (!isAbsent && (isTiled ? _tiff.ReadEncodedTile(index, block, 0, -1) : _tiff.ReadEncodedStrip(index, block, 0, -1)) < 0)
                    {
                        throw new InvalidDataException($"block {index} cannot be decoded");
                    }

                    for (int row = top; row < Math.Min(top + blockHeight, Grid.Rows); row++)
                    {
                        Span<float> values = run.AsSpan(0, Math.Min(blockWidth, Grid.Columns - left));
                        for (int plane = 0; plane < interleaved; plane++)
                        {
                            for (int i = 0; i < values.Length; i++)
                            {
                                double value = isAbsent ? double.NaN : sample(block, (((row - top) * blockWidth + i) * interleaved + plane) * size);
                                values[i] = value == noData || value == (float)noData ? float.NaN : (float)value;
                            }

                            take(band + plane, _isSouthUp ? Grid.Rows - 1 - row : row, left, values);
                        }
                    }
                }
            }
        }
    }

    private (Func<byte[], int, double> Read, int Size) SampleReader() => ((SampleFormat)Field(TiffTag.SAMPLEFORMAT, 1), Field(TiffTag.BITSPERSAMPLE, 1)) switch
    {
        (SampleFormat.UINT, 8) => ((bytes, at) => bytes[at], 1),
        (SampleFormat.INT, 8) => ((bytes, at) => (sbyte)bytes[at], 1),
        (SampleFormat.UINT, 16) => ((bytes, at) => BitConverter.ToUInt16(bytes, at), 2),
        (SampleFormat.INT, 16) => ((bytes, at) => BitConverter.ToInt16(bytes, at), 2),
        (SampleFormat.UINT, 32) => ((bytes, at) => BitConverter.ToUInt32(bytes, at), 4),
        (SampleFormat.INT, 32) => ((bytes, at) => BitConverter.ToInt32(bytes, at), 4),
        (SampleFormat.IEEEFP, 32) => ((bytes, at) => BitConverter.ToSingle(bytes, at), 4),
        (SampleFormat.IEEEFP, 64) => (BitConverter.ToDouble, 8),
        var (format, bits) => throw new InputException($"{_path} has {bits}-bit samples of type {format}, which are not supported."),
    };

    private int Field(TiffTag tag, int absent) => _tiff.GetField(tag)?[0].ToInt() ?? absent;

    private double[] Doubles(int tag) => _tiff.GetField((TiffTag)tag)?[^1].ToDoubleArray() ?? [];

    private string? Text(int tag) => _tiff.GetField((TiffTag)tag)?[^1].GetBytes() is { } bytes ? Encoding.UTF8.GetString(bytes).TrimEnd('\0') : null;

    /// <summary>The library reports every GeoTIFF tag as unknown on the console. Real failures show in its return values.</summary>
    private sealed class SilentHandler : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args)
        {
        }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args)
        {
        }
    }
}
