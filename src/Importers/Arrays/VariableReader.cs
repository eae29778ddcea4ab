using System.Globalization;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Gives a variable's cells by index, holding one slab at a time, with the CF conventions' fills, valid range and packing applied.
/// </summary>
internal sealed class VariableReader
{
    private const long SlabCells = 1 << 22;

    /// <summary>The standard's names come first in these lists, and then those of HDF-EOS, the space agencies and data portals.</summary>
    private static readonly string[] FillAttributes =
        ["_FillValue", "missing_value", "FillValue", "fill_value", "MissingValue", "fmissing_value", "missing", "invalidValue",
            "CodeMissingValue"];

    private static readonly string[] ScaleAttributes = ["scale_factor", "ScaleFactor", "SCALE FACTOR", "Slope"];

    private readonly ArrayVariable _variable;
    private readonly TimeUnits? _time;
    private readonly long _slabCells;
    private readonly double[] _fills;
    private readonly double _least;
    private readonly double _most;
    private readonly double _scale;
    private readonly double _offset;
    private readonly double _unsignedWrap;
    private readonly bool _roundsToSingle;
    private Array _raw = Array.Empty<byte>();
    private double[] _numbers = [];
    private long _start;
    private long _end;
    private long _inside;
    private long _outside;

    /// <summary>
    /// Creates a reader. One that is not <paramref name="inOrder"/> holds the whole variable, since slabs would be read many times over.
    /// </summary>
    public VariableReader(ArrayVariable variable, TimeUnits? time = null, bool inOrder = true)
    {
        (_variable, _time, _slabCells) = (variable, time, inOrder ? SlabCells : long.MaxValue);
        _unsignedWrap = variable.IsUnsigned ? WrapOf(variable.Type) : 0;
        double AsStored(double value) => variable.Type == TypeCode.Single ? (float)value : value + (value < 0 ? _unsignedWrap : 0);
        double[] unwritten = variable.Number("_FillValue") is null && !variable.IsUnsigned ? DefaultFill(variable.Type) : [];

        // A flag's fill is often also one of its states, such as 0 for "good".
        double[] states = [.. variable.Numbers("flag_values"), .. variable.Numbers("flag_masks").Take(1).Select(_ => 0.0)];
        _fills = [.. FillAttributes.SelectMany(variable.Numbers).Concat(unwritten).Where(fill => !states.Contains(fill)).Select(AsStored)];
        (_scale, _offset) = (AsWritten(ScaleOf(variable)), AsWritten(OffsetOf(variable)));
        double[] range = variable.Numbers("valid_range") is [_, _] given
            ? given
            : [variable.Number("valid_min") ?? double.NaN, variable.Number("valid_max") ?? double.NaN];
        if (IsRangeUnpacked(range))
        {
            // Half a step of slack keeps a cell that was packed from the limit itself.
            (double first, double second) = ((range[0] - _offset) / _scale, (range[1] - _offset) / _scale);
            (_least, _most) = _scale > 0 ? (first - 0.5, second + 0.5) : (second - 0.5, first + 0.5);
        }
        else
        {
            (_least, _most) = (AsStored(range[0]), AsStored(range[1]));
        }

        _roundsToSingle = time is null && IsSingle(variable);
    }

    public static bool IsPacked(ArrayVariable variable) => ScaleOf(variable) != 1 || OffsetOf(variable) != 0;

    /// <summary>Whether its values have 32-bit precision: floats, and short integers with a float's scale.</summary>
    public static bool IsSingle(ArrayVariable variable) => variable.Type == TypeCode.Single
        || (variable.Type is >= TypeCode.SByte and <= TypeCode.UInt16 && variable.Number("scale_factor") is { } scale
            && AsWritten(scale) != scale);

    /// <summary>What a negative number of a signed type must gain to be read as unsigned.</summary>
    public static double WrapOf(TypeCode type) =>
        type switch { TypeCode.SByte => 256, TypeCode.Int16 => 65536, TypeCode.Int32 => 4294967296, _ => 0 };

    /// <summary>
    /// Tells of the cells that the valid range has left out. If they are many, or its unit is a guess, the range may be what is wrong.
    /// </summary>
    public void ReportRange(TableSource source)
    {
        if (_outside > 0)
        {
            (double first, double second) = (_least * _scale + _offset, _most * _scale + _offset);
            static string Show(double limit) => double.IsNaN(limit) ? "no limit" : limit.ToString("G7", CultureInfo.InvariantCulture);
            Wording message =
                $"{_outside:N0} cell(s) of {Words.Quote(_variable.Name)} lie outside its valid range, {Show(first)} to {Show(second)}.";
            (string, double) cells = ("cells", _outside);
            bool isDoubtful = _outside > _inside / 10 || HasFloatingRange();
            source.Tell(
                isDoubtful ? Notice.Warning("outside-valid-range", message, cells) : Notice.Note("outside-valid-range", message, cells));
        }
    }

    /// <summary>The unpacked number; NaN if it is a fill or out of range.</summary>
    public double Number(long index)
    {
        int at = Locate(index);
        double value = _numbers[at] < 0 ? _numbers[at] + _unsignedWrap : _numbers[at];
        if (_fills.AsSpan().Contains(value))
        {
            return double.NaN;
        }

        if (value < _least || value > _most)
        {
            _outside++;
            return double.NaN;
        }

        _inside++;
        value = value * _scale + _offset;
        return _time?.ToSeconds(value) ?? (_roundsToSingle ? (float)value : value);
    }

    public void CopyTo(Cells cells, int row, long index)
    {
        int at = Locate(index);
        if (_variable.Type == TypeCode.String)
        {
            cells.Set(row, ((string[])_raw)[at]?.Trim() is { Length: > 0 } text ? text : null);
        }
        else if (_variable.Type == TypeCode.Char)
        {
            int width = _variable.Dimensions.Length == 0 ? 1 : (int)_variable.Dimensions[^1].Length;
            cells.Set(row, ((byte[])_raw).AsSpan(at * width, width).Trim(" \0"u8));
        }
        else if (cells.Column.Kind == ColumnKind.WholeNumber && _raw is long[]
            && Math.Abs(Number(index)) is > 1e15 and < 9e18)
        {
            cells.Set(row, ((long[])_raw)[at]);
        }
        else
        {
            cells.Set(row, Number(index));
        }
    }

    private static double ScaleOf(ArrayVariable variable) =>
        ScaleAttributes.Select(variable.Number).FirstOrDefault(scale => scale is not null) ?? 1;

    /// <summary>"Offset" has many meanings, so it counts only beside one of the scales that it goes with.</summary>
    private static double OffsetOf(ArrayVariable variable)
    {
        bool hasOtherScale = ScaleAttributes.Skip(1).Any(variable.Attributes.ContainsKey)
            || variable.Path.StartsWith("HDFEOS/", StringComparison.Ordinal);
        return variable.Number("add_offset") ?? (hasOtherScale ? variable.Number("Offset") ?? variable.Number("Intercept") : null) ?? 0;
    }

    /// <summary>A float attribute of 0.01 means 0.01, so that 50 times it is 0.5 and not just under.</summary>
    private static double AsWritten(double value) =>
        (float)value == value ? double.Parse(((float)value).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) : value;

    /// <summary>What the netCDF library leaves in cells that were never written.</summary>
    private static double[] DefaultFill(TypeCode type) => type switch
    {
        TypeCode.Int16 => [-32767],
        TypeCode.UInt16 => [65535],
        TypeCode.Int32 => [-2147483647],
        TypeCode.UInt32 => [4294967295],
        TypeCode.Int64 => [-9223372036854775806],
        TypeCode.Single or TypeCode.Double => [9.9692099683868690e36],
        _ => [],
    };

    /// <summary>
    /// CF wants the valid range of packed integers in their type. One in floating point is meant in the unpacked unit,
    /// unless it is far beyond anything that the packing can express.
    /// </summary>
    private bool IsRangeUnpacked(double[] range)
    {
        double steps =
            _variable.Type switch { TypeCode.SByte or TypeCode.Byte => 256, TypeCode.Int16 or TypeCode.UInt16 => 65536, _ => 4294967296 };
        bool IsOutOfReach(double limit) =>
            Math.Abs(limit - _offset) > 2 * steps * Math.Abs(_scale) && double.IsInteger(limit) && Math.Abs(limit) <= steps;
        return HasFloatingRange() && !Array.Exists(range, IsOutOfReach);
    }

    private bool HasFloatingRange() => IsPacked(_variable) && _variable.Type is not (TypeCode.Single or TypeCode.Double)
        && Array.Exists(
            ["valid_range", "valid_min", "valid_max"], name => _variable.Attributes.GetValueOrDefault(name) is float[] or double[]);

    private int Locate(long index)
    {
        if (index < _start || index >= _end)
        {
            ArrayDimension[] shape = _variable.Shape;
            int axis = Math.Max(0, Array.FindIndex(shape, dimension => dimension.Length != 1));
            long step = (long)ArrayVariable.CellCount(shape.Skip(axis + 1));
            long perSlab = Math.Max(1, _slabCells / step);
            long from = index / step / perSlab * perSlab;
            long count = shape.Length == 0 ? 1 : Math.Min(perSlab, shape[axis].Length - from);
            _raw = _variable.ReadSlab(
                axis, from, shape.Length == 0 && _variable.Dimensions.Length == 1 ? _variable.Dimensions[0].Length : count);
            _numbers = _variable.IsText ? [] : ArrayVariable.ToDoubles(_raw);
            (_start, _end) = (from * step, (from + count) * step);
        }

        return (int)(index - _start);
    }
}
