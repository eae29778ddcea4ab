using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Tells a real peak from gross errors. Errors strike rows one by one, so suspects that agree with their nearest neighbours are field.
/// </summary>
internal static class Confirmation
{
    /// <summary>A row needs two of its three nearest independent rows on its side. One would often be there by chance.</summary>
    private const int Asked = 3, Needed = 2;

    /// <summary>The nearest rows among which independent ones are sought.</summary>
    private const int Searched = 24;

    /// <summary>A witness must depart by at least this share of the row's own departure.</summary>
    private const double Likeness = 1.0 / 3;

    /// <summary>Marks the suspects that independent rows confirm, and tells whether there is any.</summary>
    public static bool Restore(StandardizedData data, double[] residuals, bool[] suspect, bool[] confirmed, Execution execution)
    {
        int[] suspects = [.. Enumerable.Range(0, suspect.Length).Where(row => suspect[row])];
        if (suspects.Length <= Needed)
        {
            return false;
        }

        PointSet points = data.Covariance.Points.Transform(data.Metric), places = ModelSpace.Horizontally(data.Sites);
        var tree = new KdTree(points, points.Count, execution);
        var search = new NeighborSearch();
        int[]? passes = data.Covariance.Batches;
        foreach (int row in suspects)
        {
            // A stuck sensor repeats its error at one place, and a spoilt pass along its track.
            bool IsIndependent(int other) =>
                PointSet.SquaredDistance(places[row], places[other]) > 0 && (passes is null || passes[row] != passes[other]);
            confirmed[row] = search.Nearest(tree, points[row], Searched).ToArray().Where(IsIndependent)
                .OrderBy(other => PointSet.SquaredDistance(points[row], points[other])).Take(Asked)
                .Count(other => suspect[other] && residuals[other] / residuals[row] > Likeness) >= Needed;
        }

        return confirmed.Contains(true);
    }
}
