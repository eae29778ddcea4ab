using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// The first image of a GeoTIFF as GDAL sees it: placed, scaled, and with NaN wherever nodata, a mask or an alpha band says that it has no
/// value.
/// </summary>
internal sealed class GeoTiffReader : RasterReader
{
    private const int PixelScaleTag = 33550;
    private const int TiePointTag = 33922;
    private const int TransformationTag = 34264;
    private const int KeyDirectoryTag = 34735;
    private const int DoubleKeysTag = 34736;
    private const int TextKeysTag = 34737;

    /// <summary>Nodata is written as text, often to seven digits. GDAL lets a float differ from it by four units in the last place.</summary>
    private const double SingleTolerance = 4.8e-7;

    private readonly TiffImage _image;
    private readonly GdalMetadata _gdal;
    private readonly Lazy<TiffImage?> _mask;
    private BandCells[]? _masks;

    /// <param name="file">The file.</param>
    /// <param name="assumedCrs">The system of a file that states none.</param>
    /// <param name="givenCrs">A system in place of the file's.</param>
    public GeoTiffReader(InputFile file, CoordinateSystem? assumedCrs = null, CoordinateSystem? givenCrs = null)
        : base(file.Name)
    {
        _image = IsTiff(file.Head(4)) ? new(file) : throw new InputException($"{Name} is not a GeoTIFF.");
        _mask = new(_image.OpenMask);
        try
        {
            _gdal = new(_image, file);
            var keys = new GeoKeys(_image.Shorts(KeyDirectoryTag), _image.Doubles(DoubleKeysTag), _image.Text(TextKeysTag) ?? "");
            (double left, double top, double width, double height) = ReadPlacement(file, keys.IsPixelAPoint);
            IsSouthUp = height < 0;
            CoordinateSystem? stated =
                givenCrs ?? (_gdal.Crs is { } text ? CoordinateSystem.Parse(text) : keys.ReadCrs() ?? file.SidecarCrs());
            top = IsSouthUp ? top - _image.Rows * height : top;
            Grid = new(stated ?? assumedCrs ?? CoordinateSystem.None, left, top, width, Math.Abs(height), _image.Columns, _image.Rows);
        }
        catch (Exception fault)
        {
            _image.Dispose();
            if (fault is InputException)
            {
                throw new InputException($"{Name}: {fault}", fault);
            }

            throw;
        }
    }

    public override string Format => "GeoTIFF";

    public override Grid Grid { get; }

    public override IReadOnlyList<BandLabel> Bands => field ??= [.. Enumerable.Range(0, _image.Bands).Select(Describe)];

    protected override BlockLayout Layout => _image.Layout;

    protected override bool IsSouthUp { get; }

    protected override int Interleaved => _image.Interleaved;

    public static bool IsTiff(ReadOnlySpan<byte> head) =>
        head.StartsWith("II*\0"u8) || head.StartsWith("MM\0*"u8) || head.StartsWith("II+\0"u8) || head.StartsWith("MM\0+"u8);

    public override Dictionary<string, string> ReadMetadata() => _gdal.Items;

    public override void Dispose()
    {
        _image.Dispose();
        if (_mask.IsValueCreated)
        {
            _mask.Value?.Dispose();
        }

        base.Dispose();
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

    /// <summary>GDAL keeps the variable and the time axis of a netCDF file that it has converted.</summary>
    private BandLabel Describe(int band)
    {
        var label = new BandLabel(_gdal.Of(band, "Description") ?? $"band{band + 1}") { Unit = _gdal.Of(band, "UnitType") };
        if (GdalMetadata.Number(_gdal.Item(band, "NETCDF_DIM_time")) is { } time
            && TimeUnits.Parse(_gdal.Item(null, "time#units"), _gdal.Item(null, "time#calendar")) is { } units)
        {
            return label with { Time = units.ToSeconds(time), Variable = _gdal.Item(band, "NETCDF_VARNAME") ?? "value" };
        }

        // Bands that have a time and no name are one series.
        string? stated = _gdal.Item(band, "time");
        BandLabel dated = SceneDates.Dated(label, stated, Name);
        return stated is not null && _image.Bands > 1 && label.Name == $"band{band + 1}" ? dated with { Variable = "value" } : dated;
    }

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
        _image.HasAlpha
            || (_image.Bands > 1 && "Alpha".Equals(_gdal.Of(_image.Bands - 1, "ColorInterp"), StringComparison.OrdinalIgnoreCase));

    /// <summary>The mask and the alpha band, where there are any. Each is 0 in the cells that have no value.</summary>
    private BandCells[] OpenMasks()
    {
        BandCells Open(TiffImage image, int band) =>
            new(image.Layout, OpenRows(image, band, absent: 0, value => value), Math.Max(4, image.Layout.BlocksAcross));
        BandCells?[] masks = [_mask.Value is { } mask ? Open(mask, 0) : null, HasAlpha ? Open(_image, _image.Bands - 1) : null];
        return [.. masks.OfType<BandCells>()];
    }

    protected override RowReader OpenBand(int band, bool guessesNoData)
    {
        BandCells[] masks = _masks ??= OpenMasks();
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
        double Convert(double value) => IsNoData(value) ? double.NaN : isScaled ? value * scale + offset : value;

        // GDAL leaves out a block that holds only nodata, or only zeros if there is no such value.
        RowReader read = OpenRows(_image, band, declared ?? 0, Convert);
        return masks.Length == 0 || (HasAlpha && band == _image.Bands - 1) ? read : (row, left, values) =>
        {
            read(row, left, values);
            foreach (BandCells mask in masks)
            {
                for (int i = 0; i < values.Length; i++)
                {
                    values[i] = mask.At(row, left + i) == 0 ? double.NaN : values[i];
                }
            }
        };
    }

    private RowReader OpenRows(TiffImage image, int band, double absent, Func<double, double> convert)
    {
        if ((long)image.BlockWidth * image.BlockHeight > Limits.BlockRows)
        {
            throw new InputException(
                $"{Name} has blocks of more than {Words.Count(Limits.BlockRows)} cells, which is the limit. Save it in tiles.");
        }

        return (row, left, values) =>
        {
            if (!image.TryRead(band, row, left, values))
            {
                values.Fill(convert(absent));
                return;
            }

            for (int i = 0; i < values.Length; i++)
            {
                values[i] = convert(values[i]);
            }
        };
    }
}
