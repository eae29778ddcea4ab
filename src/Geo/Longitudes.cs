namespace Geostat.Geo;

/// <summary>Arithmetic on longitudes, which repeat every 360 degrees.</summary>
internal static class Longitudes
{
    /// <summary>The same meridian, written within 180 degrees of <paramref name="centre"/>.</summary>
    public static double Near(double longitude, double centre) =>
        Math.Abs(longitude - centre) <= 180 ? longitude : longitude - 360 * Math.Round((longitude - centre) / 360);

    /// <summary>The shortest arc that holds every longitude. West is in [-180, 180); east passes 180 across the antimeridian.</summary>
    public static (double West, double East) Span(ReadOnlySpan<double> longitudes)
    {
        // The widest gap lies between one-degree bins unless all are occupied, and then the data are global anyway.
        var lowest = new double[360];
        var highest = new double[360];
        var occupied = new bool[360];
        foreach (double longitude in longitudes)
        {
            double wrapped = Near(longitude, 0);
            wrapped = wrapped >= 180 ? -180 : wrapped;
            int bin = Math.Clamp((int)(wrapped + 180), 0, 359);
            lowest[bin] = occupied[bin] ? Math.Min(lowest[bin], wrapped) : wrapped;
            highest[bin] = occupied[bin] ? Math.Max(highest[bin], wrapped) : wrapped;
            occupied[bin] = true;
        }

        int previous = Array.IndexOf(occupied, true);
        (double west, double east) = (lowest[previous], highest[Array.LastIndexOf(occupied, true)]);

        // Data all around the globe keep the usual -180..180, even if some gap is a little wider than the one at 180.
        double widest = Math.Max(360 - (east - west), 30);
        for (int bin = previous + 1; bin < 360; bin++)
        {
            if (!occupied[bin])
            {
                continue;
            }

            if (lowest[bin] - highest[previous] > widest)
            {
                widest = lowest[bin] - highest[previous];
                (west, east) = (lowest[bin], highest[previous] + 360);
            }

            previous = bin;
        }

        return (west, east);
    }
}
