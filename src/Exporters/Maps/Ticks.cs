using System.Globalization;

namespace Geostat.Exporters;

/// <summary>Round numbers for axes, legends, contour levels and cell sizes.</summary>
internal static class Ticks
{
    /// <summary>The smallest of 1, 2 and 5 times a power of ten that is at least <paramref name="size"/>.</summary>
    public static double RoundUp(double size)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(size)));
        return Tidy(power * (size / power) switch { <= 1.000001 => 1, <= 2.000001 => 2, <= 5.000001 => 5, _ => 10 });
    }

    /// <summary>Like <see cref="RoundUp"/>, but large steps divide the circle.</summary>
    public static double RoundUpDegrees(double size) => size switch { <= 10 => RoundUp(size), <= 15 => 15, <= 30 => 30, <= 60 => 60, _ => 90 };

    /// <summary>Round numbers from low to high, at most about <paramref name="most"/> of them.</summary>
    public static double[] Between(double low, double high, int most) => high > low ? Multiples(low, high, RoundUp((high - low) / most)) : [low];

    /// <summary>The multiples of a step from low to high.</summary>
    public static double[] Multiples(double low, double high, double step)
    {
        double first = Math.Ceiling(low / step - 1e-6);
        return [.. Enumerable.Range(0, Math.Max(0, (int)(Math.Floor(high / step + 1e-6) - first) + 1)).Select(index => Tidy((first + index) * step))];
    }

    /// <summary>Labels with one number of decimals and a true minus sign.</summary>
    public static string[] Labels(double[] ticks)
    {
        double largest = ticks.Select(Math.Abs).DefaultIfEmpty().Max();
        int decimals = Enumerable.Range(0, 10).FirstOrDefault(count => ticks.All(tick => Math.Abs(Math.Round(tick, count) - tick) <= 1e-12 * largest), 9);
        string format = largest is >= 1e9 or (> 0 and < 1e-4) ? "0.######e0" : (largest >= 1e4 ? "N" : "F") + decimals.ToString(CultureInfo.InvariantCulture);
        return Array.ConvertAll(ticks, tick => tick == 0 && format.Contains('e', StringComparison.Ordinal) ? "0" : tick.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−'));
    }

    /// <summary>A longitude or latitude such as 80°W.</summary>
    public static string Degrees(double degrees, bool isLongitude)
    {
        degrees = isLongitude ? Tidy(Math.IEEERemainder(degrees, 360)) : degrees;
        string side = degrees switch { 0 or 180 or -180 => "", < 0 => isLongitude ? "W" : "S", _ => isLongitude ? "E" : "N" };
        return $"{Math.Abs(degrees).ToString("0.#######", CultureInfo.InvariantCulture)}°{side}";
    }

    /// <summary>Removes the rounding error of a product, so that 3 times 0.1 is 0.3.</summary>
    private static double Tidy(double value) => double.Parse(value.ToString("G13", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) + 0;
}
