using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// A smooth kernel with no nugget must pass through every value, however close two sites are, and can swing far beyond
/// the data to do it. This finds such a posterior.
/// </summary>
internal static class Overshoot
{
    private const int Probes = 2048;

    /// <summary>True if the model fits badly and its mean leaves the range of the values by more than half that range.</summary>
    public static bool IsWild(Solution solution, Execution execution)
    {
        FieldProblem problem = solution.Data.Problem;
        PointSet sites = problem.Covariance.Points;
        if (solution.Misfit < 100 + (10.0 * sites.Count) || problem.Covariance.Terms.All(term => term.Kernel.Smoothness <= 0.5))
        {
            return false;
        }

        (JointField joint, int[] nodes) = solution.Extend(Probe(sites), null, execution);
        double[] means = joint.Krige(new NodeSums(nodes), execution)[^1];
        double least = Math.Min(0, problem.Columns[^1].Min());
        double greatest = Math.Max(0, problem.Columns[^1].Max());
        double margin = (greatest - least) / 2;
        return !(means.Min() >= least - margin && means.Max() <= greatest + margin);
    }

    /// <summary>Points of the sites' bounding box, at every distance from a site.</summary>
    private static PointSet Probe(PointSet sites)
    {
        var random = new CounterRandom(0);
        int dimension = sites.Dimension;
        double[] coordinates = new double[Probes * dimension];
        for (int axis = 0; axis < dimension; axis++)
        {
            double[] values = sites.Axis(axis);
            (double least, double greatest) = (values.Min(), values.Max());
            for (int probe = 0; probe < Probes; probe++)
            {
                double anywhere = double.Lerp(least, greatest, random.Uniform((probe * dimension) + axis));
                double site = sites[(int)((long)probe * sites.Count / Probes)][axis];
                coordinates[(probe * dimension) + axis] = double.Lerp(site, anywhere, Math.ScaleB(1, -(probe % 7)));
            }
        }

        return PointSet.Wrap(coordinates, dimension);
    }
}
