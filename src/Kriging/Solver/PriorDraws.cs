using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Unconditional realisations on the Gaussian scale, from a factor of the sites alone.</summary>
internal static class PriorDraws
{
    public static double[][] Draw(SpatialModel model, Sites sites, int count, int seed, KrigingOptions options, Execution execution)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ModelChecks.Check(model);
        model = Coregionalization.Alone(model);
        var space = new ModelSpace(model);
        var distinct = new DistinctPoints(space.Embed(space.Adopt(sites)), null);
        OrderedPoints ordered = BlockedOrdering.Order(distinct.Points.Transform(space.Metric(model.Structures)), p: 1, null, execution);
        var covariance = new KernelSum(
            distinct.Points.Subset(ordered.Order),
            space.Terms(model.Structures, model.Variance))
        {
            Nugget = StandardizedData.Floor(model),
        };
        if (options.Method == KrigingMethod.Exact)
        {
            GaussianPosterior.RequireExact(ordered.Count, "targets");
        }

        RankedFactor factor = options.Method == KrigingMethod.Exact
            ? RankedFactor.Compute(SparsityPattern.Full(ordered.Count), covariance.CreateBlock, execution)
            : MultiScalePattern.Factor(ordered, ordered.Count, null, covariance, new SelectionSettings(options.Neighbors), execution);

        int[] ranks = ordered.Ranks.Take(distinct.Labels);
        (double mean, double sd, double[]? local) =
            ((model.Trend.Mean ?? 0) + model.NoiseMean, Math.Sqrt(model.Variance), model.LocalSd?.At(space.Adopt(sites)));
        var sweeps = new PerWorker<FactorSweeps>(execution, () => new FactorSweeps(factor.Pattern));
        double[][] draws = new double[count][];
        execution.For("simulation", count, (draw, worker) =>
        {
            var random = new CounterRandom(seed, draw);
            double[] field = new double[ordered.Count];
            for (int rank = 0; rank < field.Length; rank++)
            {
                field[rank] = random.Normal(rank);
            }

            sweeps[worker].SolveTransposed(factor, field, execution.Serial);
            draws[draw] = [.. ranks.Select((rank, i) => mean + (sd * (local?[i] ?? 1) * field[rank]))];
        });
        return draws;
    }
}
