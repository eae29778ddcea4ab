namespace Geostat.Geo;

/// <summary>
/// Picks a datum's shift point by point as PROJ does, so that positions agree with GDAL's: the most accurate one whose area holds
/// the point, judged by the area's bounding box in the coordinates that the point is given in, or else the first.
/// </summary>
internal sealed class ShiftChooser
{
    private const int StepsPerSide = 20;

    private readonly DatumShift[] _shifts;
    private readonly List<(DatumShift Shift, Extent Box)> _boxes = [];

    /// <summary>Creates a chooser for points in a projection, or with none for longitudes from Greenwich and latitudes.</summary>
    public ShiftChooser(Datum datum, Projection? projection)
    {
        _shifts = datum.Shifts;
        foreach (DatumShift shift in _shifts.Length > 1 ? _shifts : [])
        {
            Extent area = shift.Area!.Value;
            Extent[] parts = area.XMax > 180 ? [area with { XMax = 180 }, area with { XMin = -180, XMax = area.XMax - 360 }] : [area];
            foreach (Extent part in parts)
            {
                bool isWorld = part is { Width: 360, Height: 180 };
                Extent box = isWorld || projection is null ? part : Project(part, datum, projection);
                _boxes.Add((shift, isWorld ? new(double.MinValue, double.MinValue, double.MaxValue, double.MaxValue) : box));
            }
        }
    }

    public DatumShift At(double x, double y)
    {
        DatumShift? best = null;
        foreach ((DatumShift shift, Extent box) in _boxes)
        {
            bool holds = x >= box.XMin && x <= box.XMax && y >= box.YMin && y <= box.YMax;
            if (holds && (best is null || (shift.Accuracy >= 0 && shift.Accuracy < best.Accuracy && !shift.IsOffshore)))
            {
                best = shift;
            }
        }

        return best ?? _shifts[0];
    }

    private static Extent Project(Extent area, Datum datum, Projection projection)
    {
        var x = new List<double>();
        var y = new List<double>();
        for (int step = 0; step <= StepsPerSide; step++)
        {
            double along = double.Lerp(area.XMin, area.XMax, (double)step / StepsPerSide);
            double up = double.Lerp(area.YMin, area.YMax, (double)step / StepsPerSide);
            foreach ((double longitude, double latitude) in new[] { (along, area.YMin), (along, area.YMax), (area.XMin, up), (area.XMax, up) })
            {
                (double east, double north) = projection.FromDegrees(longitude - datum.PrimeMeridian, latitude);
                x.Add(east);
                y.Add(north);
            }
        }

        ((double west, double eastmost), (double south, double northmost)) = (Rows.Range([.. x]), Rows.Range([.. y]));
        return new(west, south, eastmost, northmost);
    }
}
