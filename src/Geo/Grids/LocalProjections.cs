namespace Geostat.Geo;

/// <summary>Chooses a projection for regional data in longitude and latitude.</summary>
internal static class LocalProjections
{
    /// <summary>Degrees from the centre; the equal-area projection's scale is off by 3.5% there.</summary>
    private const double WidestRadius = 30;

    /// <summary>The sine of the angle from a zone's meridian at which UTM's scale is off by 0.5%.</summary>
    private const double WidestZoneOffset = 0.103;

    public static CoordinateSystem? For(Sites sites)
    {
        if (!sites.Crs.IsGeographic)
        {
            throw new ArgumentException("The sites are not in longitude and latitude.", nameof(sites));
        }

        if (sites.Count == 0)
        {
            return null;
        }

        // The middle of the extent, unlike a mean, does not depend on the rows' order or density.
        Extent extent = sites.Extent;
        double longitude = Longitudes.Near((extent.XMin + extent.XMax) / 2, 0);
        double latitude = (extent.YMin + extent.YMax) / 2;

        // Data on a datum with no known shift have to stay on it.
        Datum own = sites.Crs.Definition!.Datum;
        Datum datum = own.Shifts.Length == 0 ? own : Datum.Wgs84;
        double meridian = Longitudes.Near(longitude + own.PrimeMeridian - datum.PrimeMeridian, 0);
        if (own.Shifts.Length > 0 && extent.YMin >= -80 && extent.YMax <= 84)
        {
            int zone = Math.Clamp((int)Math.Floor((meridian + 180) / 6) + 1, 1, 60);
            double offset = Math.Abs(meridian - (6 * zone - 183)) + extent.Width / 2;
            double nearestEquator = Math.Clamp(0, extent.YMin, extent.YMax);
            if (offset < 30
                && Math.Sin(double.DegreesToRadians(offset)) * Math.Cos(double.DegreesToRadians(nearestEquator)) <= WidestZoneOffset)
            {
                return CoordinateSystem.FromEpsg((latitude < 0 ? 32700 : 32600) + zone);
            }
        }

        double radius = Radius(sites, longitude, latitude);
        double polarRadius = latitude > 0 ? 90 - extent.YMin : 90 + extent.YMax;
        if (polarRadius <= radius)
        {
            (meridian, latitude, radius) = (0, Math.CopySign(90, latitude), polarRadius);
        }

        return radius <= WidestRadius ? Azimuthal(datum, Math.Round(meridian, 1) + 0, Math.Round(latitude, 1) + 0) : null;
    }

    private static CoordinateSystem Azimuthal(Datum datum, double longitude, double latitude)
    {
        string name =
            $"{datum.SystemName} / Lambert azimuthal equal-area at {Words.Number(Math.Abs(latitude))}{(latitude < 0 ? 'S' : 'N')} "
            + $"{Words.Number(Math.Abs(longitude))}{(longitude < 0 ? 'W' : 'E')}";
        var projection =
            new ProjectionParameters(ProjectionMethod.LambertAzimuthalEqualArea) { Longitude = longitude, Latitude = latitude };
        return new(new CrsDefinition(name, null, datum, projection));
    }

    /// <summary>The angle in degrees from a centre to the farthest site.</summary>
    private static double Radius(Sites sites, double longitude, double latitude)
    {
        ReadOnlySpan<double> x = sites.X.Span;
        ReadOnlySpan<double> y = sites.Y.Span;
        (double sinCentre, double cosCentre) = Math.SinCos(double.DegreesToRadians(latitude));
        double smallestCosine = 1;
        for (int i = 0; i < x.Length; i++)
        {
            (double sin, double cos) = Math.SinCos(double.DegreesToRadians(y[i]));
            smallestCosine = Math.Min(
                smallestCosine, sin * sinCentre + cos * cosCentre * Math.Cos(double.DegreesToRadians(x[i] - longitude)));
        }

        return double.RadiansToDegrees(Math.Acos(Math.Max(-1, smallestCosine)));
    }
}
