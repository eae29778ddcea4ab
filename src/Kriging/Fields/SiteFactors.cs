using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Some sites in order from coarse to fine, and the way to make columns of a prior factor for them and for targets after them.
/// </summary>
internal sealed record SiteFactors
{
    /// <param name="covariance">Of the sites, in their given order.</param>
    /// <param name="scaled">The sites in the space in which they are ordered and searched.</param>
    /// <param name="settings">The effort to spend.</param>
    /// <param name="execution">Where to run.</param>
    public SiteFactors(KernelSum covariance, PointSet scaled, SelectionSettings settings, Execution execution)
        : this(covariance, SiteOrdering.Order(covariance, scaled, execution), settings, execution)
    {
    }

    /// <summary>For sites that are in order already.</summary>
    public SiteFactors(KernelSum covariance, OrderedPoints sites, SelectionSettings settings, Execution execution) =>
        (Sites, Covariance, Settings) = (sites, covariance.Subset(sites.Order, execution), settings);

    public OrderedPoints Sites { get; }

    /// <summary>By rank.</summary>
    public KernelSum Covariance { get; init; }

    public SelectionSettings Settings { get; init; }

    /// <summary>True if every term is smoother than Matérn 5/2. Near points screen far ones least under such kernels.</summary>
    public static bool IsVerySmooth(KernelSum covariance) => covariance.Terms.All(term => term.Kernel.Smoothness > 2.5);

    /// <summary>The effort that gives a covariance about the accuracy that the settings give a rough one.</summary>
    public static SelectionSettings Suit(SelectionSettings settings, KernelSum covariance) =>
        IsVerySmooth(covariance) ? settings with { Neighbors = settings.Neighbors * 3 / 2 } : settings;

    /// <summary>The columns of the coarsest sites, up to a wave boundary.</summary>
    public RankedFactor OfSites(int count, Execution execution) =>
        MultiScalePattern.Factor(Sites, count, null, Covariance, SiteOrdering.ForSites(Settings, Sites), execution);

    /// <summary>Orders targets after the sites. They are distinct from the sites and from each other.</summary>
    /// <param name="points">The targets.</param>
    /// <param name="batches">Their overpasses, if they share any with the sites.</param>
    /// <param name="scaled">The targets in the space of <see cref="Sites"/>.</param>
    /// <param name="execution">Where to run.</param>
    public OrderedTargets Order(PointSet points, int[]? batches, PointSet scaled, Execution execution) =>
        After(points, batches, BlockedOrdering.Order(scaled, p: 1, Sites.Leading?.Places ?? Sites, execution), execution);

    /// <summary>The same for targets whose order is known.</summary>
    public OrderedTargets After(PointSet points, int[]? batches, OrderedPoints targets, Execution execution)
    {
        SelectionSettings settings = SiteOrdering.ForTargets(Settings, Sites);
        return new(Sites, targets, Covariance.Concat(points.Subset(targets.Order, execution), batches?.Take(targets.Order)), settings);
    }

    /// <summary>The columns of targets.</summary>
    public TargetFactor Extend(PointSet points, int[]? batches, PointSet scaled, bool forSums, Execution execution) =>
        Order(points, batches, scaled, execution).For(forSums).Factor(points.Count, execution);
}

/// <summary>Targets in order after some sites, with the covariance of both by rank.</summary>
internal sealed record OrderedTargets(OrderedPoints Sites, OrderedPoints Targets, KernelSum Covariance, SelectionSettings Settings)
{
    /// <summary>The columns of the coarsest targets, up to a wave boundary. A column depends only on coarser ones.</summary>
    public TargetFactor Factor(int count, Execution execution) => Factor(Select(count, execution), execution);

    /// <summary>The columns on a pattern.</summary>
    public TargetFactor Factor(SparsityPattern pattern, Execution execution) =>
        new(Sites, Targets, RankedFactor.Compute(pattern, Covariance.CreateBlock, execution));

    public SparsityPattern Select(int count, Execution execution) =>
        MultiScalePattern.Build(Targets, count, Sites, Covariance, Settings, execution);

    /// <summary>A mean's sd is smaller than its points', so targets that will be averaged get more effort.</summary>
    public OrderedTargets For(bool sums) => sums ? this with { Settings = Settings.Finer() with { Noise = 0 } } : this;
}
