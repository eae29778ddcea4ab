using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// One family of a nested covariance as a field of its own, with its own nodes, order and sparse factor. Sites that the family cannot
/// tell apart share a node: a lasting structure has one for each station, and an offset has one for each overpass.
/// </summary>
internal sealed class LatentPart
{
    /// <summary>This share of the least noise lies on the diagonal, which keeps a smooth field's regression weights moderate.</summary>
    private const double NoiseInField = 1e-4;

    private readonly DistinctPoints _nodes;
    private readonly SiteFactors _factors;

    /// <param name="family">The terms.</param>
    /// <param name="sites">The whole covariance at the sites.</param>
    /// <param name="noise">The least noise variance of a site.</param>
    /// <param name="settings">The effort to spend.</param>
    /// <param name="execution">Where to run.</param>
    public LatentPart(TermFamily family, KernelSum sites, double noise, SelectionSettings settings, Execution execution)
    {
        (Family, Sd) = (family, Math.Sqrt(family.Variance));
        _nodes = Distinct(sites.Points, sites.Batches, null, execution);
        int[] firsts = _nodes.Firsts;

        // The factors and the variance walk are tuned for a field of variance 1.
        double leastNoise = noise * firsts.Length / sites.Points.Count / family.Variance;
        var covariance = new KernelSum(
            sites.Points.Subset(firsts), [.. family.Terms.Select(term => term with { Variance = term.Variance / family.Variance })])
        {
            Nugget = Math.Max(sites.Nugget, NoiseInField * Math.Min(1, leastNoise)),
            Areas = sites.Areas,
            Batches = family.WithinBatch ? sites.Batches!.Take(firsts) : null,
        };
        _factors = new SiteFactors(
            covariance,
            _nodes.Points,
            SiteFactors.Suit(settings, covariance) with { Noise = leastNoise },
            execution);
        Prior = _factors.OfSites(firsts.Length, execution);
        Ranks = Array.ConvertAll(_nodes.Labels, node => node == Absent ? -1 : _factors.Sites.Ranks[node]);
    }

    /// <summary>The label of a point that has no batch, and so none of an error that batches share.</summary>
    private static int Absent => int.MaxValue;

    public TermFamily Family { get; }

    /// <summary>The part is this multiple of a field of variance 1, which is what its factors describe.</summary>
    public double Sd { get; }

    public RankedFactor Prior { get; }

    public int NodeCount => _factors.Sites.Count;

    /// <summary>The rank of each site's node, or −1.</summary>
    public int[] Ranks { get; private set; }

    /// <summary>The node of each rank. Nodes are numbered as they first appear among the sites.</summary>
    public int[] Order => _factors.Sites.Order;

    /// <summary>The same part with its sites in another order.</summary>
    public LatentPart InOrder(int[] order)
    {
        var other = (LatentPart)MemberwiseClone();
        other.Ranks = Ranks.Take(order);
        return other;
    }

    /// <summary>Adds to each site the part's value there, from a panel that has its field of variance 1 from a row on.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddToSites(Panel field, Panel sites, double sign = 1, int firstRow = 0)
    {
        (int[] ranks, double scale) = (Ranks, sign * Sd);
        for (int site = 0; site < ranks.Length; site++)
        {
            if (ranks[site] >= 0)
            {
                sites.AddRow(site, field, firstRow + ranks[site], scale);
            }
        }
    }

    /// <summary>The transpose of <see cref="AddToSites"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddToNodes(Panel sites, Panel field, int firstRow = 0)
    {
        (int[] ranks, double scale) = (Ranks, Sd);
        for (int site = 0; site < ranks.Length; site++)
        {
            if (ranks[site] >= 0)
            {
                field.AddRow(firstRow + ranks[site], sites, site, scale);
            }
        }
    }

    /// <summary>The columns of some targets, and the rank of each target's node or −1. Null if no target has any of this part.</summary>
    public (TargetFactor Factor, int[] Ranks)? Extend(PointSet points, int[]? batches, bool forSums, Execution execution)
    {
        if (Family.WithinBatch && batches is null)
        {
            return null;
        }

        DistinctPoints added = Distinct(points, batches, _nodes, execution);
        int[] firsts = added.Firsts;
        TargetFactor factor = _factors.Extend(points.Subset(firsts), batches?.Take(firsts), added.Points, forSums, execution);
        return (factor, Array.ConvertAll(added.Labels, node => node == Absent ? -1 : factor.Rank(node)));
    }

    /// <summary>One thread's regression of a target on the part's nodes. It is null if targets have none of the part.</summary>
    public Func<PointSet, PointColumn>? CreateRegression(int neighbors)
    {
        var column = new PointColumn(_factors, null, neighbors);
        return Family.WithinBatch ? null : point =>
        {
            ReadOnlySpan<double> scaled = point.Transform(Family.Metric)[0];
            column.Regress(point[0], scaled, _nodes.Find(scaled, -1));
            return column;
        };
    }

    private DistinctPoints Distinct(PointSet points, int[]? batches, DistinctPoints? earlier, Execution execution)
    {
        PointSet embedded = Family.Embed(points, batches);
        int[] known = earlier?.Find(embedded, null, execution) ?? [.. Enumerable.Repeat(-1, points.Count)];
        for (int i = 0; Family.WithinBatch && i < known.Length; i++)
        {
            known[i] = batches![i] < 0 ? Absent : known[i];
        }

        return new DistinctPoints(embedded, null, known, earlier?.Points.Count ?? 0);
    }
}
