using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>One structure of a nested covariance.</summary>
/// <param name="Kernel">The shape of the correlation.</param>
/// <param name="Variance">The structure's share of the sill, in squared units of the (transformed) values.</param>
/// <param name="Range">
/// The range along the long axis, in the units of <see cref="SpatialModel.Crs"/>; metres of chord on the sphere.
/// </param>
public sealed record CovarianceStructure(Kernel Kernel, double Variance, double Range)
{
    /// <summary>
    /// The direction of the long axis, in degrees clockwise from north. On the sphere it is 90 (along the parallels) or 0.
    /// </summary>
    public double Azimuth { get; init; }

    /// <summary>The short range over the long one: 1 for an isotropic structure.</summary>
    public double Ratio { get; init; } = 1;

    /// <summary>
    /// The range in time, in the units of <see cref="SpatialModel.TimeAxis"/>. Null if the structure does not change with time.
    /// </summary>
    public double? TimeRange { get; init; }

    /// <summary>The range along z, in the units of z. Null if the structure does not change with z.</summary>
    public double? VerticalRange { get; init; }

    /// <summary>
    /// The angle of the long axis below the horizontal, in degrees, looking along <see cref="Azimuth"/>. The axis of
    /// <see cref="VerticalRange"/> tilts with it. This takes z to grow upwards, in the unit of <see cref="Range"/>.
    /// </summary>
    public double Dip { get; init; }

    /// <summary>The degrees by which the structure is then turned about its long axis, so that its right-hand side is the lower.</summary>
    public double Roll { get; init; }

    /// <summary>
    /// The range along the circle of the year, in radians of chord. The structure then repeats every year: it is a season that varies
    /// from place to place. Null if it has no season.
    /// </summary>
    internal double? SeasonRange { get; init; }

    internal bool IsTilted => Dip != 0 || Roll != 0;

    /// <summary>The sills of the secondary variables, if the model has any.</summary>
    internal CrossSills? Cross { get; init; }
}
