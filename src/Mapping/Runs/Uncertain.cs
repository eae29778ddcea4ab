namespace Geostat.Mapping;

/// <summary>A number with its standard deviation.</summary>
internal readonly record struct Uncertain(double Mean, double Sd)
{
    public static Uncertain Unknown => new(double.NaN, double.NaN);

    public Uncertain Times(double factor) => new(factor * Mean, factor * Sd);

    /// <summary>The 90% interval: a normal one, or a gamma one for a quantity that cannot be negative.</summary>
    public (double Low, double High) Interval(bool isPositive)
    {
        const double Score = 1.6449;

        // Wilson and Hilferty (1931): the cube root of a gamma variable is nearly normal.
        (double mean, double spread) = (Mean, Sd / Mean / 3);
        double Gamma(double score) => mean * Math.Pow(Math.Max(0, 1 - spread * spread + score * spread), 3);
        return isPositive && Mean > 0 ? (Gamma(-Score), Math.Max(Mean, Gamma(Score))) : (Mean - Score * Sd, Mean + Score * Sd);
    }

    /// <summary>A number to three digits, or to the second digit of its sd.</summary>
    public static string Round(double value, double sd = 0)
    {
        double size = Math.Max(Math.Abs(value), sd), step = sd > 1e-6 * size ? Math.Min(size / 10, sd / 10) : size / 100;
        if (!(size > 0))
        {
            return size == 0 ? "0" : "none";
        }

        int decimals = -(int)Math.Floor(Math.Log10(step));
        double rounded = Math.Round(value * Math.Pow(10, decimals)) / Math.Pow(10, decimals) + 0;
        string format = size is < 1e-6 or >= 1e12 ? "0.##e0" : $"N{Math.Max(0, decimals)}";
        return rounded.ToString(format, CultureInfo.InvariantCulture);
    }

    public string Show(string? unit = null) => double.IsNaN(Mean) ? "none" : $"{Round(Mean, Sd)} ± {Round(Sd, Sd)} {unit}".TrimEnd();
}
