using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Takes the values of some cells that follow each other in a row, with NaN for nodata.</summary>
internal delegate void CellRun(int band, int row, int column, ReadOnlySpan<float> values);

/// <summary>
/// The first image of a GeoTIFF as GDAL sees it: placed, scaled, and with NaN wherever nodata, a mask or an alpha band says that it has no
/// value.
/// </summary>
internal sealed class GeoTiffReader : IDisposable
{
    private const int PixelScaleTag = 33550;
    private const int TiePointTag = 33922;
    private const int TransformationTag = 34264;
    private const int KeyDirectoryTag = 34735;
    private const int DoubleKeysTag = 34736;
    private const int TextKeysTag = 34737;

    /// <summary>Nodata is written as text, often to seven digits. GDAL lets a float differ from it by four units in the last place.</summary>
    private const double SingleTolerance = 4.8e-7;

    private readonly string _path;
    private readonly TiffImage _image;
    private readonly GdalMetadata _gdal;
    private readonly Lazy<TiffImage?> _mask;
    private readonly bool _isSouthUp;
    private double[] _stored = [];

    public GeoTiffReader(string path, CoordinateSystem? assumedCrs)
    {
        InputFile file = InputFile.OnDisk(path);
        _path = path;
        _image = IsTiff(file.Head(4)) ? new(file) : throw new InputException($"{path} is not a GeoTIFF.");
        _mask = new(_image.OpenMask);
        try
        {
            _gdal = new(_image, file);
            var keys = new GeoKeys(_image.Shorts(KeyDirectoryTag), _image.Doubles(DoubleKeysTag), _image.Text(TextKeysTag) ?? "");
            (double left, double top, double width, double height) = ReadPlacement(file, keys.IsPixelAPoint);
            _isSouthUp = height < 0;
            CoordinateSystem? stated = _gdal.Crs is { } text ? CoordinateSystem.Parse(text) : keys.ReadCrs() ?? file.SidecarCrs();
            top = _isSouthUp ? top - _image.Rows * height : top;
            Grid = new(stated ?? assumedCrs ?? CoordinateSystem.None, left, top, width, Math.Abs(height), _image.Columns, _image.Rows);
        }
        catch (Exception fault)
        {
            _image.Dispose();
            if (fault is InputException)
            {
                throw new InputException($"{path}: {fault}", fault);
            }

            throw;
        }
    }

    public Grid Grid { get; }

    public int BandCount => _image.Bands;

    public static bool IsTiff(ReadOnlySpan<byte> head) =>
        head.StartsWith("II*\0"u8) || head.StartsWith("MM\0*"u8) || head.StartsWith("II+\0"u8) || head.StartsWith("MM\0+"u8);

    public Raster ReadRaster()
    {
        int count = BandCount;
        if (Grid.CellCount > Limits.BlockRows || Grid.CellCount * count > 4L * Limits.BlockRows)
        {
            throw new InputException($"{_path} has {Words.Count(Grid.CellCount)} cells in {count} bands; the limit is "
                + $"{Words.Count(Limits.BlockRows)}. Crop or coarsen it.");
        }

        float[][] bands = [.. Enumerable.Range(0, count).Select(_ => GC.AllocateUninitializedArray<float>((int)Grid.CellCount))];
        ReadRuns((band, row, column, values) => values.CopyTo(bands[band].AsSpan(row * Grid.Columns + column)));
        return new(Grid, bands.Select((values, band) => Describe(band) with { Values = values })) { Metadata = ReadMetadata() };
    }

    /// <summary>A band's name and unit, with no values.</summary>
    public RasterBand Describe(int band) =>
        new(_gdal.Of(band, "Description") ?? $"band{band + 1}", default) { Unit = _gdal.Of(band, "UnitType") };

    /// <summary>The items that describe the whole raster.</summary>
    public Dictionary<string, string> ReadMetadata() => _gdal.Items;

    /// <summary>Hands on every value, holding one block at a time.</summary>
    public void ReadRuns(CellRun take)
    {
        BandCells[] masks = OpenMasks();
        RowReader[] readers = [.. Enumerable.Range(0, BandCount).Select(band => OpenBand(band, masks, guessesNoData: false))];
        var run = new float[Math.Min(_image.BlockWidth, Grid.Columns)];
        for (int first = 0; first < BandCount; first += _image.Interleaved)
        {
            for (int top = 0; top < Grid.Rows; top += Math.Min(_image.BlockHeight, Grid.Rows - top))
            {
                for (int left = 0; left < Grid.Columns; left += Math.Min(_image.BlockWidth, Grid.Columns - left))
                {
                    Span<float> values = run.AsSpan(0, Math.Min(_image.BlockWidth, Grid.Columns - left));
                    for (int row = top; row < top + Math.Min(_image.BlockHeight, Grid.Rows - top); row++)
                    {
                        for (int band = first; band < first + _image.Interleaved; band++)
                        {
                            readers[band](row, left, values);
                            take(band, Flip(row), left, values);
                        }
                    }
                }
            }
        }
    }

    /// <summary>The first band at the sites, as <see cref="Raster.Sample"/> gives it, from only the blocks around them.</summary>
    public double[] Sample(Sites sites, bool interpolates)
    {
        var cells = new BandCells(_image, OpenBand(0, OpenMasks(), guessesNoData: true));
        (double[] x, double[] y) = Grid.Locate(sites);
        int[] order = [.. Enumerable.Range(0, x.Length)];
        if (Grid.CellCount > BandCells.KeptCells)
        {
            // In the file's order each block is decoded about once.
            int BlockOf(int site) =>
                _image.BlockAt(Flip(Math.Clamp((int)y[site], 0, Grid.Rows - 1)), Math.Clamp((int)x[site], 0, Grid.Columns - 1));
            Array.Sort(Array.ConvertAll(order, BlockOf), order);
        }

        Func<int, int, float> at = (row, column) => cells.At(Flip(row), column);
        foreach (int site in order)
        {
            double value = Raster.Interpolate(Grid, at, x[site], y[site]);
            x[site] = interpolates || double.IsNaN(value)
                ? value
                : at(Math.Min((int)y[site], Grid.Rows - 1), Math.Min((int)x[site], Grid.Columns - 1));
        }

        return x;
    }

    public void Dispose()
    {
        _image.Dispose();
        if (_mask.IsValueCreated)
        {
            _mask.Value?.Dispose();
        }
    }

    /// <summary>A world file's six numbers, in the order of GDAL's transform. It places the centre of the first cell.</summary>
    private static double[] ReadWorldFile(InputFile file)
    {
        string? text = (file.Sibling(".tfw") ?? file.Sibling(Path.GetExtension(file.Name) + "w") ?? file.Sibling(".wld"))?.ReadText();
        double[] numbers = [.. (text ?? "").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            .Select(word => GdalMetadata.Number(word) ?? double.NaN)];
        return numbers is [var width, var down, var across, var height, var x, var y]
            ? [x - width / 2, width, across, y - height / 2, down, height]
            : [];
    }

    /// <summary>Turns a row of the file into one of the grid, or back.</summary>
    private int Flip(int row) => _isSouthUp ? Grid.Rows - 1 - row : row;

    private (double Left, double Top, double Width, double Height) ReadPlacement(InputFile file, bool isPixelAPoint)
    {
        double[] own = (_image.Doubles(PixelScaleTag), _image.Doubles(TiePointTag), _image.Doubles(TransformationTag)) switch
        {
            ([var width, var height, ..], [var column, var row, _, var x, var y, _], _) =>
                [x - column * width, width, 0, y + row * height, 0, -height],
            (_, _, [var width, var across, _, var x, var down, var height, _, var y, ..]) => [x, width, across, y, down, height],
            (_, [], _) => [],
            _ => [double.NaN],
        };
        if (isPixelAPoint && own.Length == 6)
        {
            (own[0], own[3]) = (own[0] - own[1] / 2, own[3] - own[5] / 2);
        }

        return (Array.Find([_gdal.Transform, own], transform => transform.Length > 0) ?? ReadWorldFile(file)) switch
        {
            [var left, var width, 0, var top, 0, var height] => (left, top, width, -height),
            [] => throw new InputException("it is a TIFF with no georeferencing."),
            _ => throw new InputException("its cells are rotated, or placed by control points. Warp it to a north-up grid."),
        };
    }

    private bool HasAlpha =>
        _image.HasAlpha || (BandCount > 1 && "Alpha".Equals(_gdal.Of(BandCount - 1, "ColorInterp"), StringComparison.OrdinalIgnoreCase));

    /// <summary>The mask and the alpha band, where there are any. Each is 0 in the cells that have no value.</summary>
    private BandCells[] OpenMasks()
    {
        BandCells Open(TiffImage image, int band) => new(image, OpenRows(image, band, absent: 0, value => (float)value));
        BandCells?[] masks = [_mask.Value is { } mask ? Open(mask, 0) : null, HasAlpha ? Open(_image, BandCount - 1) : null];
        return [.. masks.OfType<BandCells>()];
    }

    /// <param name="band">The band, from 0.</param>
    /// <param name="masks">What <see cref="OpenMasks"/> gives.</param>
    /// <param name="guessesNoData">Customary codes such as -9999 count as nodata if the file declares none, as they do in a column.</param>
    private RowReader OpenBand(int band, BandCells[] masks, bool guessesNoData)
    {
        double? declared = _gdal.NoData(band);
        double noData = declared ?? double.NaN;
        double tolerance = _image.IsSingle && double.IsFinite(noData) ? Math.Abs(noData) * SingleTolerance : 0;
        FillValues? customary = guessesNoData && (declared is null || double.IsNaN(noData)) ? new(null) : null;
        (double scale, double offset) =
            (GdalMetadata.Number(_gdal.Of(band, "Scale")) ?? 1, GdalMetadata.Number(_gdal.Of(band, "Offset")) ?? 0);
        bool isScaled = (scale, offset) != (1, 0);

        // A nodata value near the end of the floats' range is rounded in many ways, and no measurement comes near it.
        bool IsNoData(double value) => value == noData || Math.Abs(value - noData) <= tolerance
            || (Math.Abs(value) >= 1e30 && Math.Abs(noData) >= 1e30) || customary?.IsCustomary(value) == true;
        float Convert(double value) => IsNoData(value) ? float.NaN : (float)(isScaled ? value * scale + offset : value);

        // GDAL leaves out a block that holds only nodata, or only zeros if there is no such value.
        RowReader read = OpenRows(_image, band, declared ?? 0, Convert);
        return masks.Length == 0 || (HasAlpha && band == BandCount - 1) ? read : (row, left, values) =>
        {
            read(row, left, values);
            foreach (BandCells mask in masks)
            {
                for (int i = 0; i < values.Length; i++)
                {
                    values[i] = mask.At(row, left + i) == 0 ? float.NaN : values[i];
                }
            }
        };
    }

    private RowReader OpenRows(TiffImage image, int band, double absent, Func<double, float> convert)
    {
        if ((long)image.BlockWidth * image.BlockHeight > Limits.BlockRows)
        {
            throw new InputException(
                $"{_path} has blocks of more than {Words.Count(Limits.BlockRows)} cells, which is the limit. Save it in tiles.");
        }

        return (row, left, values) =>
        {
            _stored = _stored.Length < values.Length ? new double[values.Length] : _stored;
            if (!image.TryRead(band, row, left, _stored.AsSpan(0, values.Length)))
            {
                values.Fill(convert(absent));
                return;
            }

            for (int i = 0; i < values.Length; i++)
            {
                values[i] = convert(_stored[i]);
            }
        };
    }
}
