using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Rasters store 32-bit numbers.</summary>
internal static class SinglePrecision
{
    /// <summary>The stored form of a value. Every NaN becomes the same one, so that equal maps have equal bytes.</summary>
    public static float Narrow(double value)
    {
        float narrow = double.IsNaN(value) ? BitConverter.UInt32BitsToSingle(0x7fc00000) : (float)value;
        return float.IsInfinity(narrow) && double.IsFinite(value) ? throw TooLarge(value) : narrow;
    }

    private static InputException TooLarge(double value) =>
        new($"The value {Words.Number(value)} is too large for a raster of 32-bit numbers. Rescale the data, or write .csv or .parquet.");
}
