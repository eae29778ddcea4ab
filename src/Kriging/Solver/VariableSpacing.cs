using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// How far apart the variables lie in the space in which points are ordered and searched. With no spacing, one variable would fill
/// the coarse ranks and the others would follow in no order. With a wide one, a search would find only a point's own variable. At
/// about the distance between neighbouring sites, every scale holds all the variables, and selection chooses among them.
/// </summary>
internal static class VariableSpacing
{
    private const int Probes = 256, Searched = 16;

    /// <summary>Where sites cluster, the spacing must suit the dense parts.</summary>
    private const double Quantile = 0.25;

    /// <summary>A metric that ignores the variable's axis, with that axis given its spacing.</summary>
    public static double[] AddTo(double[] metric, KernelSum covariance)
    {
        (PointSet points, VariableSills sills) = (covariance.Points.Transform(metric), covariance.Terms[0].Sills!);
        var tree = new KdTree(points, points.Count, Execution.Default.Serial);
        var search = new NeighborSearch();
        double Gap(int point) => search.Nearest(tree, points[point], Searched).ToArray()
            .Select(other => Math.Sqrt(PointSet.SquaredDistance(points[point], points[other]))).Where(gap => gap > 0).DefaultIfEmpty().Min();
        double[] gaps = [.. Enumerable.Range(0, Probes).Select(k => Gap((int)((long)k * points.Count / Probes))).Where(gap => gap > 0)];
        double[] spaced = [.. metric];
        spaced[sills.Axis * (points.Dimension + 1)] = (gaps.Length == 0 ? 1e-3 : Quantiles.Of(gaps, Quantile)) / Math.Sqrt(sills.Matrix.Length - 1);
        return spaced;
    }
}
