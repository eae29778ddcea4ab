using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>How distance is measured between sites that have a coordinate system.</summary>
public enum DistanceMetric
{
    /// <summary>Projected sites stay in their plane. Geographic ones are projected, unless they are too wide for that.</summary>
    Auto,

    /// <summary>In a plane.</summary>
    Planar,

    /// <summary>Along chords of the sphere.</summary>
    Sphere,
}

/// <summary>What is known of one <see cref="CovarianceStructure"/>. What is null is fitted.</summary>
public sealed record StructureSpec
{
    /// <summary>The kernel, or null to choose one.</summary>
    public Kernel? Kernel { get; init; }

    /// <summary>Makes the kernel a Matérn one and fits its smoothness.</summary>
    public bool FitSmoothness { get; init; }

    /// <inheritdoc cref="CovarianceStructure.Variance"/>
    public double? Variance { get; init; }

    /// <summary>The range along the long axis: in the sites' units if they are planar, and in metres if they are geographic.</summary>
    public double? Range { get; init; }

    /// <summary>The range in time, in the units of the sites' time axis.</summary>
    public double? TimeRange { get; init; }

    /// <summary>The range along z. If it is null in a model that is otherwise given in full, it equals <see cref="Range"/>.</summary>
    public double? VerticalRange { get; init; }

    /// <summary>Fits the range along z even if the rest of the model is given.</summary>
    public bool FitVerticalRange { get; init; }
}

/// <summary>
/// What is known of a model: what is given is fixed, and the rest is chosen and fitted. With every kernel, variance and
/// range and the nugget given, nothing is chosen: the model is isotropic with a constant mean, unless told otherwise.
/// </summary>
public sealed record ModelSpec
{
    /// <summary>The structures, or none to choose one or two.</summary>
    public IReadOnlyList<StructureSpec> Structures { get; init; } = [];

    /// <inheritdoc cref="SpatialModel.Nugget"/>
    public double? Nugget { get; init; }

    /// <summary>The <see cref="CovarianceStructure.Azimuth"/> and <see cref="CovarianceStructure.Ratio"/> of every structure; a ratio of 1 is isotropy.</summary>
    public (double Azimuth, double Ratio)? Anisotropy { get; init; }

    /// <summary>Fits an anisotropy whether or not the data clearly call for one. The ranges must not be given.</summary>
    public bool FitAnisotropy { get; init; }

    /// <summary>The form of the mean, or null to choose it.</summary>
    public Trend? Trend { get; init; }

    /// <summary>Covariates to add to the trend, whether that is given or chosen.</summary>
    public IReadOnlyList<string> Covariates { get; init; } = [];

    /// <inheritdoc cref="SpatialModel.BoxCox"/>
    public double? BoxCox { get; init; }

    /// <summary>Chooses the Box–Cox power among 0, 1/4, 1/2, 3/4 and 1.</summary>
    public bool FitBoxCox { get; init; }

    /// <summary>The <see cref="SpatialModel.OverpassVariance"/>. If it, the nugget and the structures are not given, it is tried on track data.</summary>
    public double? OverpassVariance { get; init; }

    /// <summary>
    /// The <see cref="SpatialModel.OutlierLimit"/>, or infinity for none. If it, the nugget and the structures are not given,
    /// it is used on track data with heavy tails.
    /// </summary>
    public double? OutlierLimit { get; init; }

    /// <summary>
    /// The <see cref="TrackAveraging.Length"/>, in the unit of the ranges, or zero for no averaging. If it, the nugget and the
    /// structures are not given, averaging is tried on track data.
    /// </summary>
    public double? Averaging { get; init; }

    /// <summary>How distance is measured.</summary>
    public DistanceMetric Metric { get; init; }

    /// <summary>True if no choice is left to the data.</summary>
    internal bool IsComplete => Nugget is not null && Structures.Count > 0
        && Structures.All(structure => structure is { Kernel: not null, FitSmoothness: false, Variance: not null, Range: not null });

    /// <summary>Refuses a value that is both given and to be fitted, or that would be taken for none.</summary>
    internal void Check()
    {
        string? both = FitBoxCox && BoxCox is not null ? "Box-Cox power"
            : Structures.Any(structure => structure is { FitSmoothness: true, Kernel: not null }) ? "kernel"
            : Structures.Any(structure => structure is { FitVerticalRange: true, VerticalRange: not null }) ? "vertical range" : null;
        if (both is not null || Averaging is not (null or (>= 0 and < double.PositiveInfinity)))
        {
            throw new InputException(both is null ? "The length of averaging must be zero or a positive number." : $"The {both} is given, so it cannot also be fitted.");
        }
    }

    /// <summary>The system in which a model of these sites measures.</summary>
    internal CoordinateSystem MeasuringSystem(Sites sites) => (Metric, sites.Crs) switch
    {
        (DistanceMetric.Sphere, { IsNone: true }) => throw new InputException("The sphere needs points with a coordinate system. Give theirs with --crs."),
        (DistanceMetric.Sphere, _) => sites.Crs.IsGeographic ? sites.Crs : CoordinateSystem.Wgs84,
        (_, { IsGeographic: false }) => sites.Crs,
        (DistanceMetric.Planar, _) => LocalProjections.For(sites)
            ?? throw new InputException("The points span too much of the globe for one plane. Use --metric sphere, or project them first with `geostat convert --to-crs`."),
        _ => LocalProjections.For(sites) ?? sites.Crs,
    };
}
