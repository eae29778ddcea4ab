using System.IO.Compression;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using BitMiracle.LibTiff.Classic;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>One image of a TIFF file, decoded a block at a time. A strip is a tile as wide as the image.</summary>
internal sealed class TiffImage : IDisposable
{
    private const int Zstandard = 50000;
    private const int MaskSubfile = 4;

    private readonly InputFile _file;
    private readonly Stream _stream;
    private readonly Tiff _tiff;
    private readonly List<Dictionary<int, long>> _directories;
    private readonly int _predictor;
    private readonly int _bits;
    private readonly SampleFormat _format;
    private long[]? _offsets;
    private long[]? _lengths;
    private byte[] _block = [];
    private int _loaded = -1;

    static TiffImage() => Tiff.SetErrorHandler(new SilentHandler());

    public TiffImage(InputFile file, int image = 0)
    {
        (_file, _stream) = (file, file.OpenSeekable());
        try
        {
            _directories = TiffDirectories.Read(_stream);
            Tiff? tiff = _directories.Count > 0 ? Tiff.ClientOpen(file.Name, "r", _stream, new TiffStream()) : null;
            _tiff = tiff is not null && (image == 0 || tiff.SetDirectory((short)image))
                ? tiff
                : throw new InvalidDataException("its directory is unreadable");
            _predictor = (int)_directories[image].GetValueOrDefault((int)TiffTag.PREDICTOR, 1);
            (_bits, _format) = (Field(TiffTag.BITSPERSAMPLE, 1), (SampleFormat)Field(TiffTag.SAMPLEFORMAT, 1));
            (Columns, Rows, Bands) = (Field(TiffTag.IMAGEWIDTH, 0), Field(TiffTag.IMAGELENGTH, 0), Field(TiffTag.SAMPLESPERPIXEL, 1));
            BlockWidth = _tiff.IsTiled() ? Field(TiffTag.TILEWIDTH, 0) : Columns;
            BlockHeight = _tiff.IsTiled() ? Field(TiffTag.TILELENGTH, 0) : (int)Math.Min((uint)Field(TiffTag.ROWSPERSTRIP, -1), Rows);
            Interleaved = Field(TiffTag.PLANARCONFIG, 1) == (int)PlanarConfig.CONTIG ? Bands : 1;
            if (Math.Min(Math.Min(BlockWidth, BlockHeight), Bands) <= 0)
            {
                throw new InvalidDataException("its blocks are empty");
            }
        }
        catch
        {
            _stream.Dispose();
            throw;
        }
    }

    public int Columns { get; }

    public int Rows { get; }

    public int Bands { get; }

    public int BlockWidth { get; }

    public int BlockHeight { get; }

    /// <summary>The bands that share each block.</summary>
    public int Interleaved { get; }

    public bool IsFloating => _format == SampleFormat.IEEEFP;

    public bool IsSingle => IsFloating && _bits <= 32;

    /// <summary>Whether the last band tells how opaque each cell is.</summary>
    public bool HasAlpha => Bands > 1 && _tiff.GetField(TiffTag.EXTRASAMPLES)?[^1].ToByteArray() is [.., 1 or 2];

    private int RowBytes => (int)(((long)BlockWidth * Interleaved * _bits + 7) / 8);
    /// <summary>The number of the block that holds a cell, among those of one band.</summary>
    public BlockLayout Layout => new(Columns, Rows, BlockWidth, BlockHeight);

    /// <summary>The image that says which of this one's cells have data: one in the same file, or in a .msk file beside it.</summary>
    public TiffImage? OpenMask()
    {
        int inner = _directories.FindIndex(tags => tags.GetValueOrDefault((int)TiffTag.SUBFILETYPE) == MaskSubfile);
        InputFile? file = inner > 0 ? _file : _file.Sibling(Path.GetExtension(_file.Name) + ".msk");
        TiffImage? mask = file is null ? null : new(file, Math.Max(inner, 0));
        if (mask is null || (mask.Columns, mask.Rows) == (Columns, Rows))
        {
            return mask;
        }

        mask.Dispose();
        throw new InputException($"{file!.Name} has a mask that is not of the raster's size.");
    }

    /// <summary>The stored numbers of a row, from the left edge of one block; false if the file leaves that block out.</summary>
    public bool TryRead(int band, int row, int left, Span<double> values)
    {
        int index = checked(band / Interleaved * (Layout.BlockAt(Rows - 1, Columns - 1) + 1) + Layout.BlockAt(row, left));
        _offsets ??= Longs(TiffTag.STRIPOFFSETS);
        _lengths ??= Longs(TiffTag.STRIPBYTECOUNTS);
        if (index >= Math.Min(_offsets.Length, _lengths.Length))
        {
            throw new InvalidDataException("it lists too few blocks");
        }

        // The offset is what tells: the library makes up a length for an uncompressed block that has none.
        if (_offsets[index] == 0 || _lengths[index] == 0)
        {
            return false;
        }

        if (index != _loaded)
        {
            Decode(index, _tiff.IsTiled() ? BlockHeight : Math.Min(BlockHeight, Rows - row / BlockHeight * BlockHeight));
        }

        Widen(_block.AsSpan(row % BlockHeight * RowBytes, RowBytes), band % Interleaved, values);
        return true;
    }

    public double[] Doubles(int tag) => _tiff.GetField((TiffTag)tag)?[^1].ToDoubleArray() ?? [];

    public ushort[] Shorts(int tag) => _tiff.GetField((TiffTag)tag)?[^1].ToUShortArray() ?? [];

    public string? Text(int tag) =>
        _tiff.GetField((TiffTag)tag)?[^1].GetBytes() is { } bytes ? Encoding.UTF8.GetString(bytes).TrimEnd('\0') : null;

    public void Dispose()
    {
        _tiff.Dispose();
        _stream.Dispose();
    }

    private static void Accumulate<T>(Span<byte> row, int stride)
        where T : struct, IBinaryInteger<T>
    {
        Span<T> samples = MemoryMarshal.Cast<byte, T>(row);
        for (int i = stride; i < samples.Length; i++)
        {
            samples[i] += samples[i - stride];
        }
    }

    private void Decode(int index, int rows)
    {
        if ((double)BlockWidth * BlockHeight * Interleaved * _bits / 8 > Limits.UnpackedBytes)
        {
            throw new InputException(
                $"{_file.Name} has blocks of more than {Words.Count(Limits.UnpackedBytes)} bytes, which is the limit. Save it in tiles.");
        }

        _loaded = -1;
        _block = _block.Length > 0 ? _block : GC.AllocateUninitializedArray<byte>(RowBytes * BlockHeight);
        int compression = Field(TiffTag.COMPRESSION, 1);
        if (compression is (int)Compression.NONE or (int)Compression.DEFLATE or (int)Compression.ADOBE_DEFLATE or Zstandard)
        {
            Unpack(index, compression, _block.AsSpan(0, rows * RowBytes));
        }
        else
        {
            DecodeByLibrary(index, compression, rows);
        }

        // The predictor belongs to the compression: the tag means nothing in a plain file.
        for (int row = 0; row < rows && _predictor == 2 && compression != (int)Compression.NONE; row++)
        {
            UndoDifferences(_block.AsSpan(row * RowBytes, RowBytes));
        }

        _loaded = index;
    }

    /// <summary>The library lacks Zstandard, and the runtime inflates several times faster than it does.</summary>
    private void Unpack(int index, int compression, Span<byte> block)
    {
        _stream.Position = _offsets![index] > 0 ? _offsets[index] : throw new InvalidDataException($"block {index} lies outside it");
        if (compression == (int)Compression.NONE)
        {
            _stream.ReadExactly(block);
        }
        else
        {
            var packed = new byte[_lengths![index] > 0 && _lengths[index] <= _stream.Length
                ? _lengths[index]
                : throw new InvalidDataException($"block {index} lies outside it")];
            _stream.ReadExactly(packed);
            using Stream unpacked = compression == Zstandard
                ? OpenZstandard(packed)
                : new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress);
            unpacked.ReadExactly(block);

            // Reading on has the checksum tested.
            _ = unpacked.ReadByte();
        }

        if (_predictor == 3 && compression != (int)Compression.NONE)
        {
            UndoFloatingPredictor(block);
            return;
        }

        for (int at = 0, size = _bits / 8; _tiff.IsBigEndian() && _bits is 16 or 32 or 64 && at < block.Length; at += size)
        {
            block.Slice(at, size).Reverse();
        }
    }

    /// <summary>A method of its own, so that the library loads only for such a file.</summary>
    private static ZstdSharp.DecompressionStream OpenZstandard(byte[] packed) => new(new MemoryStream(packed));

    private void DecodeByLibrary(int index, int compression, int rows)
    {
        if (!_tiff.IsCodecConfigured((Compression)compression))
        {
            string name =
                compression switch { 34887 => "LERC", 34925 => "LZMA", 50001 => "WebP", 50002 => "JPEG XL", _ => $"number {compression}" };
            throw new InputException(
                $"{_file.Name} uses the TIFF compression {name}, which is not supported. Save it with DEFLATE, LZW or ZSTD.");
        }

        // The library cannot undo differences of 64 bits, so it is left none to undo.
        _ = _predictor == 2 && _tiff.SetField(TiffTag.PREDICTOR, Predictor.NONE);
        _ = compression == (int)Compression.JPEG && _tiff.SetField(TiffTag.JPEGCOLORMODE, JpegColorMode.RGB);
        int wanted = rows * RowBytes;
        if ((_tiff.IsTiled() ? _tiff.ReadEncodedTile(index, _block, 0, wanted) : _tiff.ReadEncodedStrip(index, _block, 0, wanted)) < wanted)
        {
            throw new InvalidDataException($"block {index} cannot be decoded");
        }
    }

    /// <summary>Predictor 2 stores each sample as an integer difference from the one to its left, even if it is a float.</summary>
    private void UndoDifferences(Span<byte> row)
    {
        switch (_bits)
        {
            case 8: Accumulate<byte>(row, Interleaved); break;
            case 16: Accumulate<ushort>(row, Interleaved); break;
            case 32: Accumulate<uint>(row, Interleaved); break;
            case 64: Accumulate<ulong>(row, Interleaved); break;
            default: throw new InputException($"{_file.Name} has a predictor on {_bits}-bit samples, which is not supported.");
        }
    }

    /// <summary>Predictor 3 (TIFF technical note 3) stores a row's highest bytes first, then the next, all as differences of bytes.</summary>
    private void UndoFloatingPredictor(Span<byte> block)
    {
        (int size, int samples) = (_bits / 8, BlockWidth * Interleaved);
        var planes = new byte[RowBytes];
        for (int start = 0; start < block.Length; start += planes.Length)
        {
            Span<byte> row = block.Slice(start, planes.Length);
            row.CopyTo(planes);
            Accumulate<byte>(planes, Interleaved);
            for (int plane = 0; plane < size; plane++)
            {
                for (int i = 0; i < samples; i++)
                {
                    row[i * size + size - 1 - plane] = planes[plane * samples + i];
                }
            }
        }
    }

    private void Widen(ReadOnlySpan<byte> row, int plane, Span<double> values)
    {
        switch (_format, _bits)
        {
            case (SampleFormat.UINT or SampleFormat.VOID, 8): Widen<byte>(row, plane, values); break;
            case (SampleFormat.INT, 8): Widen<sbyte>(row, plane, values); break;
            case (SampleFormat.UINT, 16): Widen<ushort>(row, plane, values); break;
            case (SampleFormat.INT, 16): Widen<short>(row, plane, values); break;
            case (SampleFormat.UINT, 32): Widen<uint>(row, plane, values); break;
            case (SampleFormat.INT, 32): Widen<int>(row, plane, values); break;
            case (SampleFormat.UINT, 64): Widen<ulong>(row, plane, values); break;
            case (SampleFormat.INT, 64): Widen<long>(row, plane, values); break;
            case (SampleFormat.IEEEFP, 16): Widen<Half>(row, plane, values); break;
            case (SampleFormat.IEEEFP, 32): Widen<float>(row, plane, values); break;
            case (SampleFormat.IEEEFP, 64): Widen<double>(row, plane, values); break;
            case (SampleFormat.UINT, > 0 and < 32 and not 24): WidenBits(row, plane, values); break;
            default: throw new InputException($"{_file.Name} has {_bits}-bit samples of type {_format}, which are not supported.");
        }
    }

    private void Widen<T>(ReadOnlySpan<byte> row, int plane, Span<double> values)
        where T : struct, INumberBase<T>
    {
        ReadOnlySpan<T> samples = MemoryMarshal.Cast<byte, T>(row);
        for (int i = 0, stride = Interleaved; i < values.Length; i++)
        {
            values[i] = double.CreateTruncating(samples[i * stride + plane]);
        }
    }

    /// <summary>Samples of other widths, such as a mask's single bits, are packed from the highest bit of each byte.</summary>
    private void WidenBits(ReadOnlySpan<byte> row, int plane, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            int value = 0;
            for (long bit = ((long)i * Interleaved + plane) * _bits, end = bit + _bits; bit < end; bit++)
            {
                value = 2 * value + (row[(int)(bit >> 3)] >> (7 - (int)(bit & 7)) & 1);
            }

            values[i] = value;
        }
    }

    private int Field(TiffTag tag, int absent) => _tiff.GetField(tag)?[0].ToInt() ?? absent;

    private long[] Longs(TiffTag tag) => _tiff.GetField(tag)?[0].TolongArray() ?? [];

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
