using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Groups of rows that leave holes like the map's own gaps when they are held out. Single rows would reward a model for knowing its near
/// neighbours, which most of a map does not have.
/// </summary>
/// <param name="Cells">The group of each row.</param>
/// <param name="Name">What the groups are, in the plural.</param>
/// <param name="Side">Of a block; zero if the groups are no blocks.</param>
internal sealed record GapGroups(Pool Cells, string Name, double Side = 0)
{
    private const int Probes = 1000, FewestPasses = 3;

    /// <summary>The points of a square lie this many times less than its side from its edge, in the root mean square.</summary>
    private const double SidesPerDepth = 4.9;

    /// <summary>The extent holds at least this many blocks, and a block of a pass this many pooling cells.</summary>
    private const int FewestBlocksAcross = 8, CellsInBlock = 2;

    /// <summary>One block in so many is cut into this many parts each way.</summary>
    private const int OneIn = 3, PartsAcross = 4;

    public bool ArePasses => Name == "passes";

    public static GapGroups Of(Sites sites, Execution execution) => Of(sites, new SamplingDesign(sites, execution), execution);

    public static GapGroups Of(Sites sites, SamplingDesign design, Execution execution)
    {
        if (design.Passes is { Count: >= FewestPasses } passes)
        {
            return new(new Pool(passes.Of(sites)), "passes");
        }

        PointSet places = ModelSpace.Horizontally(sites);
        Pool atSites = Pool.InCells(places, 0);
        double side = SidesPerDepth * Depth(places.Subset(atSites.Firsts), design.Width, sites.Crs.IsGeographic, execution);
        side = Math.Min(Math.Max(side, design.Passes is null ? 0 : CellsInBlock * design.PoolingCell.Side),
            design.Width / FewestBlocksAcross);
        Pool blocks = Pool.InCells(places, side);
        if (blocks.Count > atSites.Count / 2)
        {
            return new(atSites, design.HasStations ? "stations" : "sites");
        }

        // Most of a map lies nearer to the data than its deep gaps do, so some blocks are cut up.
        int[] parts = Pool.InCells(places, side / PartsAcross).Labels;
        int[] labels = [.. blocks.Labels.Select((block, row) => block % OneIn == 1 ? ~parts[row] : block)];
        return new(new(Pool.Number(labels)!), "blocks of space", side);
    }

    /// <summary>
    /// How much farther a place between the sites is from the nearest than a site is from the next, in the root mean square.
    /// </summary>
    private static double Depth(PointSet sites, double width, bool sphere, Execution execution)
    {
        (var tree, var search, var random) = (new KdTree(sites, sites.Count, execution.Silent), new NeighborSearch(), new CounterRandom(0));
        double SquaredDistance(double[] point, int rank) =>
            search.Nearest(tree, point, rank).ToArray().Max(site => PointSet.SquaredDistance(point, sites[site]));

        // A probe lies on the way between two sites, so it stays within the survey. Crowded sites count as one.
        int[] ends = Pool.InCells(sites, width / 32).Firsts;
        double[] Probe(int k)
        {
            (int a, int b) = (ends[(int)(random.Uniform(3 * k) * ends.Length)], ends[(int)(random.Uniform((3 * k) + 1) * ends.Length)]);
            double[] point =
                [.. sites[a].ToArray().Zip(sites[b].ToArray(), (from, to) => double.Lerp(from, to, random.Uniform((3 * k) + 2)))];
            double scale = sphere ? CoordinateSystem.EarthRadius / Math.Max(1, Math.Sqrt(Simd.Dot(point, point))) : 1;
            return Array.ConvertAll(point, coordinate => scale * coordinate);
        }

        double gap = Enumerable.Range(0, Probes).Average(k => SquaredDistance(Probe(k), 1));
        double spacing = Guard.EvenSample(sites.Count, Probes).Average(site => SquaredDistance(sites[site].ToArray(), 2));
        return Math.Sqrt(Math.Max(0, gap - spacing));
    }
}
