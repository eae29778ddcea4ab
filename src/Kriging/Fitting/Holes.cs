using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Rows that lie close together down lines that are far apart: drillholes, soil cores or casts.</summary>
/// <param name="Step">The usual distance between the samples of a hole.</param>
/// <param name="Composites">Averages over a few samples each.</param>
internal sealed record Holes(double Step, Observations Composites)
{
    /// <summary>The steps in a composite.</summary>
    public const int Steps = 5;

    /// <summary>With fewer rows, each has so many of the others for neighbours that the likelihood sees between the holes too.</summary>
    private const int FewestRows = 1000;

    private const int SampleRows = 500, Neighbors = 16;

    /// <summary>The last neighbour is 8 times as far as the second along a line, 2.8 times in a plane, and twice in a volume.</summary>
    private const double LineRatio = 5;

    /// <summary>Null unless the rows lie in holes, at one time.</summary>
    public static Holes? Find(Observations rows, Execution execution)
    {
        Sites sites = rows.Sites;
        if (rows.Count < FewestRows || DataScales.Span(sites.Z.Span) == 0 || DataScales.Span(sites.Time.Span) > 0)
        {
            return null;
        }

        var space = new ModelSpace(sites.Crs, true, false, sites.TimeAxis);
        PointSet points = space.Embed(sites), distinct = new DistinctPoints(points, null).Points;
        if (distinct.Count < FewestRows)
        {
            return null;
        }

        (var tree, var search) = (new KdTree(distinct, distinct.Count, execution), new NeighborSearch());
        (double Step, double Ratio, double Steepness) Look(int site)
        {
            double Distance(int other) => Math.Sqrt(PointSet.SquaredDistance(distinct[site], distinct[other]));
            int[] near = [.. search.Nearest(tree, distinct[site], Neighbors + 1).ToArray().OrderBy(Distance)];
            double step = Distance(near[2]);
            return (step, Distance(near[^1]) / step, Math.Abs(distinct[site][^1] - distinct[near[2]][^1]) / step);
        }

        (double Step, double Ratio, double Steepness)[] looks = Array.ConvertAll(Guard.EvenSample(distinct.Count, SampleRows), Look);
        if (Quantiles.Of(looks.Select(look => look.Ratio), 0.5) < LineRatio
            || Quantiles.Of(looks.Select(look => look.Steepness), 0.5) < 0.5)
        {
            return null;
        }

        double usual = Quantiles.Of(looks.Select(look => look.Step), 0.5);
        Observations composites = Composite(rows, space, points, Steps * usual);
        return composites.Count >= FewestRows / Steps / 2 ? new Holes(usual, composites) : null;
    }

    /// <summary>The averages within cubes. That needs no names of holes, and takes in branches that have hardly parted.</summary>
    private static Observations Composite(Observations rows, ModelSpace space, PointSet points, double side)
    {
        double[] corners =
            [.. Enumerable.Range(0, rows.Count).SelectMany(row => points[row].ToArray()).Select(at => Math.Floor(at / side))];
        var cubes = new DistinctPoints(PointSet.Wrap(corners, points.Dimension), null);
        int[] counts = new int[cubes.Points.Count];
        Array.ForEach(cubes.Labels, cube => counts[cube]++);
        double[] Average(ReadOnlySpan<double> column)
        {
            double[] means = new double[counts.Length];
            for (int row = 0; row < column.Length; row++)
            {
                means[cubes.Labels[row]] += column[row] / counts[cubes.Labels[row]];
            }

            return means;
        }

        double[] squaredErrors = Average(Array.ConvertAll(rows.Errors.ToArray(), error => error * error));
        var composites = new Observations(space.Centroids(rows.Sites, Average), Average(rows.Values.Span))
        {
            Errors = rows.Errors.IsEmpty ? null : squaredErrors.Zip(counts, (square, count) => Math.Sqrt(square / count)).ToArray(),
        };

        // The stub at a hole's end or a cube's corner is noisier than the rest, and a fit would take that for structure.
        return composites.Subset(Array.FindAll(Arrays.Indices(counts.Length), cube => 2 * counts[cube] > Steps));
    }
}
