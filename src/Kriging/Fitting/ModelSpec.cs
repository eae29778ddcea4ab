using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>How distance is measured between sites that have a coordinate system.</summary>
public enum DistanceMetric
{
    /// <summary>Projected sites stay in their plane, unless it distorts distances and nothing is given in it. Geographic ones are
    /// projected,
    /// unless they are too wide for that.</summary>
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

    /// <summary>Fits the range in time even if the design cannot tell time from place.</summary>
    public bool FitTimeRange { get; init; }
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

    /// <summary>
    /// The <see cref="CovarianceStructure.Azimuth"/> and <see cref="CovarianceStructure.Ratio"/> of every structure;
    /// a ratio of 1 is isotropy.
    /// </summary>
    public (double Azimuth, double Ratio)? Anisotropy { get; init; }

    /// <summary>Fits an anisotropy whether or not the data clearly call for one. The ranges must not be given.</summary>
    public bool FitAnisotropy { get; init; }

    /// <summary>
    /// The <see cref="CovarianceStructure.Dip"/> of every structure, towards the azimuth of <see cref="Anisotropy"/>. If it and the
    /// ranges are not given, a dip is chosen where the data call for one.
    /// </summary>
    public double? Dip { get; init; }

    /// <summary>Fits a dip whether or not the data clearly call for one, and its direction too unless a long axis is given.</summary>
    public bool FitDip { get; init; }

    /// <summary>The form of the mean, or null to choose it.</summary>
    public Trend? Trend { get; init; }

    /// <summary>Covariates to add to the trend, whether that is given or chosen.</summary>
    public IReadOnlyList<string> Covariates { get; init; } = [];

    /// <summary>
    /// The <see cref="SpatialModel.BoxCox"/> power. If it is null and nothing is given in the values' units, a transform is chosen.
    /// </summary>
    public double? BoxCox { get; init; }

    /// <summary>Chooses the Box–Cox power among 0, 1/4, 1/2, 3/4 and 1.</summary>
    public bool FitBoxCox { get; init; }

    /// <summary>Keeps the values as they are: no transform and no least value is chosen.</summary>
    public bool NoTransform { get; init; }

    /// <summary>
    /// How a row relates to the field. If it and the nugget are null, heavy tails are chosen where the data call for them.
    /// </summary>
    public Likelihood? Likelihood { get; init; }

    /// <summary>
    /// The <see cref="SpatialModel.CensorBelow"/>. Where a transform is open to choice,
    /// many exact zeros and no negative value make it zero.
    /// </summary>
    public double? CensorBelow { get; init; }

    /// <inheritdoc cref="SpatialModel.Bounds"/>
    public (double Low, double High)? Bounds { get; init; }

    /// <inheritdoc cref="SpatialModel.Circular"/>
    public double? Circular { get; init; }

    /// <summary>
    /// The <see cref="SpatialModel.OverpassVariance"/>. If it and the nugget are not given, it is fitted to data that come in passes.
    /// </summary>
    public double? OverpassVariance { get; init; }

    /// <summary>The <see cref="SpatialModel.OutlierLimit"/>, or infinity for none. With either, heavy tails are not chosen.</summary>
    public double? OutlierLimit { get; init; }

    /// <summary>
    /// The <see cref="TrackAveraging.Length"/>, in the unit of the ranges, or zero for no averaging. If it, the nugget and the
    /// structures are not given, a model of pooled soundings is among the candidates for rows that come in passes.
    /// </summary>
    public double? Averaging { get; init; }

    /// <summary>
    /// The one of the <see cref="Observations.Sources"/> whose level the map has, and whose noise <see cref="Nugget"/> is. The default is
    /// the source with the most rows.
    /// </summary>
    public string? Reference { get; init; }

    /// <summary>
    /// Whether the field's and the noise's sd vary in space. If it is null they do where the data show it, unless the model is given in
    /// full.
    /// </summary>
    public bool? LocalSd { get; init; }

    /// <summary>How distance is measured.</summary>
    public DistanceMetric Metric { get; init; }

    /// <inheritdoc cref="SpatialModel.Barriers"/>
    public Barriers? Barriers { get; init; }

    /// <summary>The longest range that is given, or zero.</summary>
    internal double LongestRange => Structures.Max(structure => structure.Range) ?? 0;

    /// <summary>True if no choice is left to the data.</summary>
    internal bool IsComplete => Nugget is not null && Structures.Count > 0
        && Structures.All(structure => structure is { Kernel: not null, FitSmoothness: false, Variance: not null, Range: not null });

    /// <summary>True if nothing is given of the structures or the nugget.</summary>
    internal bool IsOpen => Structures.Count == 0 && Nugget is null;

    /// <summary>True if nothing is given that would lose its meaning under a transform.</summary>
    internal bool LeavesScaleOpen =>
        !NoTransform && !FitBoxCox && (BoxCox, Nugget, OverpassVariance is > 0, Trend?.Mean) is (null, null, false, null)
        && Structures.All(structure => structure.Variance is null) && Transform is { Counts: null, Bounds: null, Period: null };

    internal ValueTransform Transform => ValueTransform.Of(Likelihood, BoxCox, CensorBelow, Bounds, Circular);

    /// <summary>Refuses what contradicts itself or does not suit the observations.</summary>
    internal void Check(Observations observations)
    {
        static void Refuse(bool condition, Wording message) => _ = condition ? throw new InputException(message) : 0;
        Sites sites = observations.Sites;
        Refuse(FitBoxCox && BoxCox is not null, $"The Box-Cox power is given, so it cannot also be fitted.");
        Refuse(NoTransform && (FitBoxCox || BoxCox is not null), $"A Box-Cox power is asked for together with no transform.");
        Refuse(
            Averaging is not (null or (>= 0 and < double.PositiveInfinity)),
            $"The length of averaging must be zero or a positive number.");
        Combinations.Check(
            Combinations.Of(Likelihood, FitBoxCox || BoxCox is not null) | Combinations.Of(observations)
            | Combinations.If(Bounds is not null, Feature.Bounds) | Combinations.If(Circular is not null, Feature.Circular)
            | Combinations.If(CensorBelow is not null, Feature.CensorBelow) | Combinations.If(Trend?.Mean is not null, Feature.KnownMean)
            | Combinations.If(OutlierLimit < double.PositiveInfinity, Feature.OutlierLimit));
        RowChecks.Check(Transform, observations);
        Refuse(observations.Count == 0, $"There is no observation to fit a model to.");
        Refuse(
            FitAnisotropy && (Anisotropy is not null || Structures.Any(structure => structure.Range is not null)),
            $"An anisotropy can be fitted only together with the ranges. Leave out the range, or give the anisotropy too.");
        bool dips = FitDip || Dip is not (null or 0);
        Refuse(FitDip && Dip is not null, $"The dip is given, so it cannot also be fitted.");
        Refuse(dips && DataScales.Span(sites.Z.Span) == 0, $"`Dip` needs observations at several heights. Name their column with `Z`.");
        Refuse(dips && MeasuringSystem(sites).IsGeographic, $"`Dip` needs a plane. Use `Metric` planar for a region.");
        Refuse(
            dips && !FitDip && Anisotropy is null,
            $"`Dip` needs its direction. Give `Anisotropy` AZIMUTH,RATIO, with the ratio 1 for layers that have no long axis.");
        foreach (StructureSpec structure in Structures)
        {
            Refuse(structure is { FitSmoothness: true, Kernel: not null }, $"The kernel is given, so it cannot also be fitted.");
            Refuse(
                structure is { FitVerticalRange: true, VerticalRange: not null },
                $"The vertical range is given, so it cannot also be fitted.");
            Refuse(
                structure.TimeRange is not null && !sites.HasTime,
                $"A time range is given, but the observations have no time. Name its column with `Time`.");
            Refuse(
                (structure.VerticalRange is not null || structure.FitVerticalRange) && !sites.HasZ,
                $"A vertical range is given, but the observations have no z. Name its column with `Z`.");
        }
    }

    /// <summary>The system in which a model of these sites measures.</summary>
    internal CoordinateSystem MeasuringSystem(Sites sites) => (Metric, sites.Crs) switch
    {
        (DistanceMetric.Sphere, { IsNone: true }) =>
            throw new InputException($"The sphere needs points with a coordinate system. Give theirs with `Crs`."),
        (DistanceMetric.Sphere, _) => sites.Crs.IsGeographic ? sites.Crs : CoordinateSystem.Wgs84,
        (DistanceMetric.Auto, { IsGeographic: false, IsNone: false })
            when Structures.All(one => one.Range is null) && Anisotropy is null && Averaging is not > 0 && Dip is null && !FitDip
            && ModelSpace.Distortion(sites.Crs, sites) > ModelSpace.HarmlessDistortion => MeasuringSystem(sites.To(CoordinateSystem.Wgs84)),
        (_, { IsGeographic: false }) => sites.Crs,
        (DistanceMetric.Planar, _) => LocalProjections.For(sites)
            ?? throw new InputException(
                $"The points span too much of the globe for one plane. Use `Metric` sphere, or project them first."),
        _ => LocalProjections.For(sites) ?? sites.Crs,
    };
}
