using System.Globalization;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A netCDF variable on evenly spaced axes, with a band for each of its times.</summary>
internal sealed class NetCdfRaster : RasterReader
{
    private readonly ArrayVariable _variable;
    private readonly EvenAxis _x, _y;
    private readonly long _xStep, _yStep, _timeStep;
    private VariableReader? _reader;

    /// <param name="name">The file's name.</param>
    /// <param name="variable">The variable.</param>
    /// <param name="x">Its columns.</param>
    /// <param name="y">Its rows.</param>
    /// <param name="crs">The system of those.</param>
    /// <param name="time">The dimension of its times, if it has one.</param>
    /// <param name="bands">One for each time.</param>
    /// <param name="axis">What those times mean.</param>
    public NetCdfRaster(
        string name, ArrayVariable variable, EvenAxis x, EvenAxis y, CoordinateSystem crs, ArrayDimension? time, BandLabel[] bands,
        TimeAxis axis)
        : base(name)
    {
        long StepOf(ArrayDimension? dimension) => Array.IndexOf(variable.Shape, dimension) is >= 0 and int place
            ? (long)ArrayVariable.CellCount(variable.Shape[(place + 1)..])
            : 0;
        (_variable, _x, _y, Bands, TimeAxis) = (variable, x, y, bands, axis);
        (_xStep, _yStep, _timeStep) = (StepOf(x.Dimension), StepOf(y.Dimension), StepOf(time));
        Grid = new(crs, x.Low, y.Low + y.Count * Math.Abs(y.Step), Math.Abs(x.Step), Math.Abs(y.Step), x.Count, y.Count);
    }

    public override string Format => "netCDF";

    public override Grid Grid { get; }

    public override IReadOnlyList<BandLabel> Bands { get; }

    public override TimeAxis TimeAxis { get; }

    protected override BlockLayout Layout => new(Grid.Columns, Grid.Rows, Grid.Columns, 1);

    protected override bool IsSouthUp => _y.Step > 0;

    protected override RowReader OpenBand(int band, bool guessesNoData)
    {
        // Slabs run along the outermost dimension. Where that is x, or y with the times inside it, every band needs them all.
        bool inOrder = _timeStep > Math.Max(_xStep, _yStep) || (Bands.Count == 1 && _xStep < _yStep);
        double held = inOrder ? (Bands.Count > 1 ? Grid.CellCount : 0) : _variable.CellCount();
        if (held > Math.Min(Limits.BlockRows, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (4 * sizeof(double))))
        {
            throw new InputException($"{Name}: {Words.Count(held)} cells of {Words.Quote(_variable.Name)} would be in memory at once, "
                + $"which is too many. Crop it, or convert it to GeoTIFF, which is read in parts.");
        }

        VariableReader reader = _reader ??= new(_variable, null, inOrder);
        FillValues? customary = guessesNoData ? new(null) : null;
        return (row, _, values) =>
        {
            for (int column = 0; column < values.Length; column++)
            {
                double value = reader.Number(band * _timeStep + row * _yStep + column * _xStep);
                values[_x.Step > 0 ? column : values.Length - 1 - column] = customary?.IsCustomary(value) == true ? double.NaN : value;
            }
        };
    }
}

/// <summary>A coordinate variable whose values are the centres of equal cells.</summary>
/// <param name="Dimension">Its dimension.</param>
/// <param name="Low">The least edge.</param>
/// <param name="Step">The step from each centre to the next, which may be negative.</param>
internal sealed record EvenAxis(ArrayDimension Dimension, double Low, double Step)
{
    /// <summary>The share of a cell by which a centre may be off. Coordinates are often 32-bit numbers, or rounded.</summary>
    private const double Slack = 0.02;

    public int Count => (int)Dimension.Length;

    /// <summary>Null if the variable has several dimensions, one value or uneven steps.</summary>
    public static EvenAxis? Of(ArrayVariable variable, bool isLongitude)
    {
        if (variable is not { IsText: false, Shape: [{ Length: > 1 and < Limits.BlockRows } dimension] })
        {
            return null;
        }

        var reader = new VariableReader(variable);
        double[] centres = [.. Enumerable.Range(0, (int)dimension.Length).Select(index => reader.Number(index))];
        for (int i = 1; isLongitude && i < centres.Length; i++)
        {
            centres[i] = Longitudes.Near(centres[i], centres[i - 1]);
        }

        double AsWritten(double value) => VariableReader.IsSingle(variable)
            ? double.Parse(((float)value).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            : value;
        (double first, double last) = (AsWritten(centres[0]), AsWritten(centres[^1]));
        double step = (last - first) / (centres.Length - 1);
        bool isEven = centres.Index().All(centre => Math.Abs(centre.Item - first - centre.Index * step) < Slack * Math.Abs(step));
        return isEven ? new(dimension, Math.Min(first, last) - Math.Abs(step) / 2, step) : null;
    }
}
