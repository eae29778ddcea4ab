using System.Globalization;

namespace Geostat.Importers;

/// <summary>Gives a variable's cells by index, holding one slab at a time, with the CF conventions' fills, valid range and packing applied.</summary>
internal sealed class VariableReader
{
    private const long SlabCells = 1 << 22;

    /// <summary>The standard's two names, and those that portals and HDF-EOS use.</summary>
    private static readonly string[] FillAttributes = ["_FillValue", "missing_value", "FillValue", "fill_value", "MissingValue", "fmissing_value", "missing"];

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

    /// <summary>Creates a reader. One that is not <paramref name="inOrder"/> holds the whole variable, since slabs would be read many times over.</summary>
    public VariableReader(ArrayVariable variable, TimeUnits? time = null, bool inOrder = true)
    {
        (_variable, _time, _slabCells) = (variable, time, inOrder ? SlabCells : long.MaxValue);
        bool isUnsigned = "true".Equals(variable.Text("_Unsigned"), StringComparison.OrdinalIgnoreCase);
        _unsignedWrap = !isUnsigned ? 0 : variable.Type switch { TypeCode.SByte => 256, TypeCode.Int16 => 65536, TypeCode.Int32 => 4294967296, _ => 0 };
        double AsStored(double value) => variable.Type == TypeCode.Single ? (float)value : value < 0 ? value + _unsignedWrap : value;
        _fills = [.. FillAttributes.SelectMany(variable.Numbers).Concat(variable.Number("_FillValue") is null && !isUnsigned ? DefaultFill(variable.Type) : []).Select(AsStored)];
        double[] range = variable.Numbers("valid_range") is [_, _] given ? given : [variable.Number("valid_min") ?? double.NaN, variable.Number("valid_max") ?? double.NaN];
        (_least, _most) = (AsStored(range[0]), AsStored(range[1]));
        (_scale, _offset) = (AsWritten(variable.Number("scale_factor") ?? variable.Number("ScaleFactor") ?? 1), AsWritten(variable.Number("add_offset") ?? 0));
        _roundsToSingle = time is null && IsSingle(variable);
    }

    public static bool IsPacked(ArrayVariable variable) => (variable.Number("scale_factor") ?? variable.Number("ScaleFactor") ?? 1) != 1 || (variable.Number("add_offset") ?? 0) != 0;

    /// <summary>Whether its values have 32-bit precision: floats, and short integers with a float's scale.</summary>
    public static bool IsSingle(ArrayVariable variable) =>
        variable.Type == TypeCode.Single || (variable.Type is >= TypeCode.SByte and <= TypeCode.UInt16 && variable.Number("scale_factor") is { } scale && AsWritten(scale) != scale);

    /// <summary>The unpacked number; NaN if it is a fill or out of range.</summary>
    public double Number(long index)
    {
        int at = Locate(index);
        double value = _numbers[at] < 0 ? _numbers[at] + _unsignedWrap : _numbers[at];
        if (value < _least || value > _most || Array.IndexOf(_fills, value) >= 0)
        {
            return double.NaN;
        }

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
        else if (cells.Column.Kind == Geo.ColumnKind.WholeNumber && _variable.Type is TypeCode.Int64 or TypeCode.UInt64 && Math.Abs(Number(index)) is > 1e15 and < 9e18)
        {
            cells.Set(row, ((long[])_raw)[at]);
        }
        else
        {
            cells.Set(row, Number(index));
        }
    }

    /// <summary>A float attribute of 0.01 means 0.01, so that 50 times it is 0.5 and not just under.</summary>
    private static double AsWritten(double value) => (float)value == value ? double.Parse(((float)value).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) : value;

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
            _raw = _variable.ReadSlab(axis, from, shape.Length == 0 && _variable.Dimensions.Length == 1 ? _variable.Dimensions[0].Length : count);
            _numbers = _variable.IsText ? [] : ArrayVariable.ToDoubles(_raw);
            (_start, _end) = (from * step, (from + count) * step);
        }

        return (int)(index - _start);
    }
}
