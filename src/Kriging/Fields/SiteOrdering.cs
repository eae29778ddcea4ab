using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Orders sites from coarse to fine. With several variables it orders their places, and keeps the variables of a place together: a
/// neighbour tells what the variables share from what each has of its own only if it brings them all. The places of the mapped variable
/// come first, so that a few dear samples see each other however many cheap ones lie between them.
/// </summary>
internal static class SiteOrdering
{
    // The `cokriging` benchmark measures what a change of one of these does to the error and the time.
    private const double NeighborGrowth = 0.3, MostPicksPerNeighbor = 2, SmallerGains = 4;

    /// <param name="covariance">Of the sites.</param>
    /// <param name="scaled">The sites in the space in which they are ordered. It does not tell variables apart.</param>
    /// <param name="execution">Where to run.</param>
    public static OrderedPoints Order(KernelSum covariance, PointSet scaled, Execution execution)
    {
        if (covariance.Terms is not [{ Sills.Axis: int axis }, ..])
        {
            return BlockedOrdering.Order(scaled, p: 1, null, execution);
        }

        var places = new DistinctPoints(scaled, null);
        (int[] labels, int count) = (places.Labels, places.Points.Count);

        // The sites of a place form a chain, from its head through the next of each.
        (int[] heads, int[] next, bool[] isMapped) = ([.. Enumerable.Repeat(-1, count)], new int[labels.Length], new bool[count]);
        for (int site = labels.Length - 1; site >= 0; site--)
        {
            (next[site], heads[labels[site]]) = (heads[labels[site]], site);
            isMapped[labels[site]] |= covariance.Points[site][axis] == 0;
        }

        (List<int> order, List<double> scales, List<int> chunkStarts, List<int> waveStarts) =
            (new(labels.Length), new(labels.Length), [0], [0]);
        (OrderedPoints Places, int Sites)? leading = null;
        foreach (int[] tier in Arrays.Indices(count).GroupBy(place => isMapped[place]).OrderBy(tier => !tier.Key)
            .Select(tier => tier.ToArray()))
        {
            OrderedPoints own = BlockedOrdering.Order(places.Points.Subset(tier, execution), p: 1, leading?.Places, execution);
            waveStarts.AddRange([.. own.Schedule.WaveStarts.Skip(1).Select(start => chunkStarts.Count - 1 + start)]);
            for (int rank = 0, chunk = 1; chunk <= own.Schedule.ChunkCount; chunk++)
            {
                for (; rank < own.Schedule.ChunkStarts[chunk]; rank++)
                {
                    for (int site = heads[tier[own.Order[rank]]]; site >= 0; site = next[site])
                    {
                        order.Add(site);
                        scales.Add(own.Scales[rank]);
                    }
                }

                chunkStarts.Add(order.Count);
            }

            leading ??= (own, order.Count);
        }

        var schedule = new Schedule([.. chunkStarts], [.. waveStarts]);
        return new OrderedPoints(scaled, new KdTree(scaled, scaled.Count, execution), [.. order], [.. scales], schedule, execution)
        {
            Leading = leading,
            PointsPerPlace = (double)labels.Length / count,
        };
    }

    /// <summary>
    /// The effort for the columns of sites. A group holds as many places as it would of one variable. The variables of a place need much
    /// the same neighbours, so those grow only slowly, and a cap on the picks keeps the cost of a row near that of one variable.
    /// </summary>
    public static SelectionSettings ForSites(SelectionSettings settings, OrderedPoints sites) =>
        sites.Leading is null ? settings : settings with
        {
            Neighbors = (int)(settings.Neighbors * Math.Pow(sites.PointsPerPlace, NeighborGrowth)),
            GroupSize = settings.GroupSize * (int)Math.Round(sites.PointsPerPlace),
            PicksPerNeighbor = Math.Min(settings.PicksPerNeighbor, MostPicksPerNeighbor),
        };

    /// <summary>
    /// The effort for the columns of targets, which see as many places as they would of one variable. A variable often helps only once
    /// its partner is picked too, so smaller gains count.
    /// </summary>
    public static SelectionSettings ForTargets(SelectionSettings settings, OrderedPoints sites) =>
        sites.Leading is null ? settings : settings with
        {
            Neighbors = (int)(settings.Neighbors * sites.PointsPerPlace),
            Tolerance = settings.Tolerance / SmallerGains,
        };
}
