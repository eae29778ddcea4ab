namespace Geostat.Mapping;

/// <summary>The places that get results: cells, points or regions.</summary>
internal interface IPlaces
{
    /// <summary>The number of places. A grid counts whole, empty cells and all, so that its tiles and windows agree.</summary>
    long Size { get; }

    /// <summary>The usual number of points that stand for one place.</summary>
    int PointsEach { get; }

    /// <summary>The axes of space that those points spread along: 3 in the blocks of a 3-D grid.</summary>
    int Axes => 2;

    /// <summary>Whether the places are areas, and if so who sets their points.</summary>
    MeanAxis Area { get; }

    /// <summary>"cells", "points" or "regions".</summary>
    string Noun { get; }

    /// <summary>Whether the places bring their own times.</summary>
    bool HasTimes { get; }

    /// <summary>Adds the places to the summary and its JSON.</summary>
    void Describe(Summary summary);

    /// <summary>The same areas with about so many points along a side.</summary>
    IPlaces WithSide(int side);
}

/// <summary>Places that are listed in memory.</summary>
internal abstract class Target : IPlaces
{
    /// <summary>About the memory that kriging takes for each target point.</summary>
    public const int BytesPerPoint = 800;

    /// <summary>The number of places that get a value.</summary>
    public abstract int Count { get; }

    public virtual long Size => Count;

    public abstract int PointsEach { get; }

    public virtual int Axes => 2;

    public abstract MeanAxis Area { get; }

    public abstract string Noun { get; }

    public virtual bool HasTimes => false;

    /// <summary>The points of the places from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public abstract Support Points(int first, int end);

    public abstract void Describe(Summary summary);

    public abstract IPlaces WithSide(int side);

    /// <summary>The places with the values of each band; NaN where a place is left blank.</summary>
    public abstract MapLayers With(Legend legend, IReadOnlyList<double[]> values);
}
