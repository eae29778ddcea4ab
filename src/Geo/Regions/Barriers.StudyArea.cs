using NetTopologySuite.Geometries;

namespace Geostat.Geo;

// The part of the world for which a model's barriers are laid out.
public sealed partial class Barriers
{
    /// <summary>
    /// Where the ways around the barriers matter, in <see cref="Crs"/>: the extent of the rows that a model was made for. It belongs to
    /// the model, so that its tiles, its folds and its file all measure alike.
    /// </summary>
    internal Extent? StudyArea { get; private set; }

    /// <summary>
    /// The longest detour that is told from a longer one: the study area's longer side. On the globe it is in metres, and short enough
    /// for a chord to stand for its arc.
    /// </summary>
    internal double Reach => Math.Min(SizeOf(StudyArea!.Value), Crs.IsGeographic ? CoordinateSystem.EarthRadius : double.PositiveInfinity);

    /// <summary>The length of a unit of y, in the unit of <see cref="Reach"/>.</summary>
    internal double LengthOfUnit => Crs.IsGeographic ? CoordinateSystem.MetresPerDegree : 1;

    /// <summary>The bounds of the shapes.</summary>
    internal Extent Bounds()
    {
        if (Enclosure is not null || HasLand)
        {
            return Enclosure?.Extent ?? new(-180, -90, 180, 90);
        }

        Envelope box = new GeometryCollection([.. OwnShores().Concat(Lines)]).EnvelopeInternal;
        return new(box.MinX, box.MinY, box.MaxX, box.MaxY);
    }

    /// <summary>The longer side of an extent, in the unit of <see cref="Reach"/>.</summary>
    internal double SizeOf(Extent area) =>
        LengthOfUnit * Math.Max(area.Height, area.Width * (Crs.IsGeographic ? double.CosPi(Math.Clamp(0, area.YMin, area.YMax) / 180) : 1));

    /// <summary>The same barriers with a study area: their own if some sites lie in or near it, and else the extent of those.</summary>
    /// <param name="sites">The rows of each variable of a model, or its targets if it has none.</param>
    /// <param name="range">The model's longest range, if it is known, in the unit of the sites or in metres on the globe.</param>
    internal Barriers Around(Sites[] sites, double range = 0)
    {
        Sites[] own = [.. sites.Where(some => some.Count > 0).Select(some => new Sites(some.X, some.Y, some.Crs).To(Crs))];
        if (own.Length == 0 || (StudyArea is not null && Array.TrueForAll(own, AreNear)))
        {
            return this;
        }

        double[] All(Func<Sites, ReadOnlyMemory<double>> column) => [.. own.SelectMany(some => column(some).ToArray())];
        Extent area = (own is [Sites only] ? only : new Sites(All(some => some.X), All(some => some.Y), Crs)).Extent;

        // A few rows close together still inform the map for a range about them.
        double wanted = Math.Min(2 * range * (sites[0].Crs.MetresPerUnit ?? 1) / (Crs.MetresPerUnit ?? 1), SizeOf(Bounds()));
        double more = Math.Max(0, wanted - SizeOf(area)) / 2 / LengthOfUnit, pole = Crs.IsGeographic ? 90 : double.PositiveInfinity;
        area = new(area.XMin - more, Math.Max(-pole, area.YMin - more), area.XMax + more, Math.Min(pole, area.YMax + more));
        return For(SizeOf(area) > 0 ? area : Bounds());
    }

    /// <summary>Whether an extent is a possible study area.</summary>
    internal bool CanStudy(Extent area) => area is { Width: >= 0, Height: >= 0 } && SizeOf(area) is > 0 and < 1e150
        && Region.IsPossible(new(area.XMin, area.YMin), Crs) && Region.IsPossible(new(area.XMax, area.YMax), Crs);

    /// <summary>The same barriers with another study area.</summary>
    internal Barriers For(Extent studyArea)
    {
        var copy = (Barriers)MemberwiseClone();
        copy.StudyArea = studyArea;
        return copy;
    }

    /// <summary>Whether some sites in <see cref="Crs"/> all lie within half the reach of the study area.</summary>
    private bool AreNear(Sites sites)
    {
        (Extent area, double margin) = (StudyArea!.Value, Reach / 2 / LengthOfUnit);
        (double middleX, double middleY) = ((area.XMin + area.XMax) / 2, (area.YMin + area.YMax) / 2);
        ReadOnlySpan<double> x = sites.X.Span, y = sites.Y.Span;
        for (int i = 0; i < x.Length; i++)
        {
            double east = Crs.IsGeographic ? Math.IEEERemainder(x[i] - middleX, 360) : x[i] - middleX;
            if (Math.Abs(east) > (area.Width / 2) + margin || Math.Abs(y[i] - middleY) > (area.Height / 2) + margin)
            {
                return false;
            }
        }

        return true;
    }
}
