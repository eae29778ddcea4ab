using System.Globalization;
using Geostat.Geo;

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

    /// <summary>Round years, months, days or hours between two calendar times, with their labels.</summary>
    public static (double Value, string Label)[] Dates(double low, double high, int most)
    {
        const double Hour = 3600, Day = 24 * Hour, Month = 30.44 * Day;
        double rough = (high - low) / most;
        string Label(double time, Range part) => TimeAxis.Calendar.Format(time)[part].Replace('T', ' ');
        if (rough < Month / 2)
        {
            double step = rough > Hour
                ? Array.Find([3 * Hour, 6 * Hour, 12 * Hour, Day, 2 * Day, 7 * Day, 16 * Day], size => size >= rough)
                : Hour;
            return [.. Multiples(low, high, step).Select(time => (time, Label(time, step < Day ? 5..16 : ..10)))];
        }

        double months = rough > 7 * Month
            ? 12 * Math.Max(1, RoundUp(rough / Month / 12))
            : Array.Find([1, 2, 3, 6, 12], count => count * Month >= rough);
        return [.. Multiples(1970 * 12 + low / Month - 12, 1970 * 12 + high / Month + 12, months)
            .Select(month => DateText.Midnight((int)month / 12, (int)month % 12 + 1, 1))
            .Where(time => time >= low && time <= high).Select(time => (time, Label(time, months < 12 ? ..7 : ..4)))];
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
