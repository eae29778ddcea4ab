using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>
/// Whether a low-rank part buys kriging more accuracy than neighbours do in the same time. The pivots are the coarsest sites; every column
/// gets them as rows, and selects given them. The score is the error of the posterior mean against dense kriging.
/// </summary>
internal static class NystromKrigingExperiment
{
    private const int Sites = 6000, Targets = 4000;

    /// <summary>As in <see cref="SparseField"/>, this share of the noise counts as part of the field.</summary>
    private const double NoiseInField = 1e-4;

    public static void Run()
    {
        Observations soundings = ObservationFile.Read([Bench.Data("oco2-ohio.parquet")], new() { Value = "xco2", From = "2016-09-01", To = "2016-10-01" });
        Observations cells = ObservationFile.Read([Bench.Data("modis-train.csv")], new());
        Plot.Save("nystrom-kriging", Measure("OCO-2", soundings), Measure("MODIS", cells.Subset(Experiments.Shuffled(cells.Count, seed: 1).AsSpan(0, Sites))));
    }

    private static Plot Measure(string name, Observations observations)
    {
        StructureSpec structure = new() { Kernel = Kernel.Exponential };
        SpatialModel model = SpatialModel.Fit(observations, new() { Structures = [structure, structure], Trend = Trend.Constant });
        var data = new StandardizedData(model, observations);
        FieldProblem problem = new MergedData(data, data.Noise, []).Problem;
        PointSet targets = MapPoints(problem.Covariance.Points);
        var nodes = new NodeSums([.. Enumerable.Range(problem.Covariance.Points.Count, Targets)]);
        JointField exact = new DenseField(problem, Execution.Default).Extend(targets, null, Execution.Default);
        double[] means = exact.Krige(nodes, Execution.Default)[^1], variances = exact.Variances(nodes, Execution.Default);

        Console.WriteLine($"\n{name}: {problem.Covariance.Points.Count:N0} sites, ranges {string.Join(" and ", model.Structures.Select(part => $"{part.Range:#,0.##}"))}.");
        var plot = new Plot($"CPU milliseconds, {name}", "RMS error of the mean, in posterior sd", logX: true, logY: true);
        int[] neighbors = [10, 15, 20, 30, 45];
        Bench.Header(["Rank", .. neighbors.Select(count => $"{count} neighbours")]);
        foreach (int rank in new[] { 0, 16, 64 })
        {
            Bench.Row([$"{rank}", .. neighbors.Select(count =>
            {
                (double[] found, double seconds) = Experiments.Timed(() => Krige(problem, targets, new SelectionSettings(count) { Noise = problem.Noise.Min() }, rank), runs: 3);
                double error = Math.Sqrt(Enumerable.Range(0, Targets).Average(i => Math.Pow(found[i] - means[i], 2) / variances[i]));
                plot.Add($"rank {rank}", 1000 * seconds, error);
                return $"{error:G2} in {1000 * seconds:F0} ms";
            })]);
        }

        return plot;
    }

    /// <summary>Random points of the sites' box, each at the time of a random site.</summary>
    private static PointSet MapPoints(PointSet sites)
    {
        double[] coordinates = Experiments.UniformPoints(Targets, sites.Dimension, seed: 2).Coordinates;
        for (int axis = 0; axis < sites.Dimension; axis++)
        {
            double[] along = [.. Enumerable.Range(0, sites.Count).Select(site => sites[site][axis])];
            (double least, double greatest) = (along.Min(), along.Max());
            for (int i = axis; i < coordinates.Length; i += sites.Dimension)
            {
                coordinates[i] = axis < 2 ? double.Lerp(least, greatest, coordinates[i]) : along[(int)(coordinates[i] * along.Length)];
            }
        }

        return PointSet.Wrap(coordinates, sites.Dimension);
    }

    /// <summary>The steps of <see cref="SparseField"/> for a mean, with pivots in both factors.</summary>
    private static double[] Krige(FieldProblem problem, PointSet points, SelectionSettings settings, int rank)
    {
        Execution execution = Experiments.OneThread;
        OrderedPoints sites = BlockedOrdering.Order(problem.Covariance.Points.Transform(problem.Metric), p: 1, null, execution);
        OrderedPoints targets = BlockedOrdering.Order(points.Transform(problem.Metric), p: 1, sites, execution);
        double[] noise = problem.Noise.Take(sites.Order);
        KernelSum field = problem.Covariance with { Points = problem.Covariance.Points.Subset(sites.Order).Concat(points.Subset(targets.Order)) };
        KernelSum joint = field with { Noise = [.. noise.Select(variance => variance * NoiseInField), .. new double[targets.Count]] };

        // The pivots keep a trace of variance in the residual, so they may stay in their groups.
        int[] ranks = Arrays.Indices(field.Points.Count);
        Func<MatrixBlock>? residual = rank == 0 ? null
            : new NystromPart(new KernelMatrix(field), rank, PivotRules.Given(ranks), execution).Residual((joint with { Nugget = 2 * joint.Nugget }).CreateBlock, ranks);
        RankedFactor Factor(OrderedPoints own, OrderedPoints? initial)
        {
            SparsityPattern sparse = MultiScalePattern.Build(own, own.Count, initial, joint, settings, execution, residual);
            SparsityPattern pattern = rank == 0 ? sparse : SparsityPattern.Build(sparse.First, sparse.Groups, Schedule.Sequential(sparse.Count), () => new WithPivots(sparse, rank), execution);
            return RankedFactor.Compute(pattern, joint.CreateBlock, execution);
        }

        RankedFactor prior = Factor(sites, null), extension = Factor(targets, sites);
        double[] precisions = Array.ConvertAll(noise, variance => 1 / Math.Max(variance * (1 - NoiseInField), 1e-4 * joint.Nugget)), mean = new double[sites.Count];
        new NoisySolver(prior, IncompleteCholesky.Compute(prior, precisions, execution), precisions, execution).Smooth(problem.Columns[^1].Take(sites.Order), mean, tolerance: 0.005);
        Array.Resize(ref mean, ranks.Length);
        new FactorSweeps(extension.Pattern).SolveTransposed(extension, mean, execution);
        return mean[sites.Count..].Take(targets.Ranks);
    }

    /// <summary>Adds the pivots to every group. Any column then depends on them, so its chunk can no longer run beside theirs.</summary>
    private sealed class WithPivots(SparsityPattern sparse, int rank) : IRowChooser
    {
        public void Choose(int group, ReadOnlySpan<int> members, List<int> rows)
        {
            for (int pivot = 0; pivot < Math.Min(rank, members[^1]); pivot++)
            {
                if (!members.Contains(pivot))
                {
                    rows.Add(pivot);
                }
            }

            foreach (int row in sparse.GroupRows(group))
            {
                if (row >= rank && !members.Contains(row))
                {
                    rows.Add(row);
                }
            }
        }
    }
}
