using System.Buffers.Binary;

namespace Geostat.Importers;

/// <summary>Reads points from well-known binary, ISO or extended, without making an object for each.</summary>
internal static class WkbPoint
{
    private const uint ExtendedZ = 0x80000000;
    private const uint ExtendedSrid = 0x20000000;

    /// <summary>One coordinate, NaN if the point is empty or lacks it; null, with the shape's name, if it is not a single point.</summary>
    public static double? Coordinate(ReadOnlySpan<byte> wkb, ColumnRole axis, out string? shape)
    {
        (uint type, bool hasZ, int start) = ReadHeader(wkb);
        if (type == 4 && ReadInteger(wkb, start) == 1)
        {
            wkb = wkb[(start + 4)..];
            (type, hasZ, start) = ReadHeader(wkb);
        }

        shape = type switch
        {
            1 => null,
            2 or 5 => "line",
            3 or 6 => "polygon",
            _ => "collection of shapes",
        };
        if (shape is not null)
        {
            return null;
        }

        if (axis == ColumnRole.Z && !hasZ)
        {
            return double.NaN;
        }

        ReadOnlySpan<byte> bytes = Slice(wkb, start + 8 * (axis - ColumnRole.X), 8);
        return wkb[0] == 1 ? BinaryPrimitives.ReadDoubleLittleEndian(bytes) : BinaryPrimitives.ReadDoubleBigEndian(bytes);
    }

    private static (uint Type, bool HasZ, int Start) ReadHeader(ReadOnlySpan<byte> wkb)
    {
        uint code = ReadInteger(wkb, 1);
        uint iso = code & 0xFFFF;
        return (iso % 1000, (code & ExtendedZ) != 0 || iso / 1000 is 1 or 3, (code & ExtendedSrid) != 0 ? 9 : 5);
    }

    private static uint ReadInteger(ReadOnlySpan<byte> wkb, int start)
    {
        ReadOnlySpan<byte> bytes = Slice(wkb, start, 4);
        return wkb[0] == 1 ? BinaryPrimitives.ReadUInt32LittleEndian(bytes) : BinaryPrimitives.ReadUInt32BigEndian(bytes);
    }

    private static ReadOnlySpan<byte> Slice(ReadOnlySpan<byte> wkb, int start, int length) =>
        start + length <= wkb.Length && wkb[0] <= 1
            ? wkb.Slice(start, length)
            : throw new InvalidDataException("a geometry is not well-known binary");
}
