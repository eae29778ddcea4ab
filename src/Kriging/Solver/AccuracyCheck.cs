using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Estimates how far a sparse solution's means are from the exact posterior's, in posterior sds, on a sample of the targets.
/// </summary>
/// <remarks>
/// For any weights α of the sites, the exact mean is kᵀα plus the exact kriging of the residual y − (K + R) α. With the sparse solution's
/// own weights and the true kernel that residual is small, so kriging it roughly leaves an error of second order. Each of its entries
/// costs a kernel value for every site. A small job affords them all. A large one takes a few sites about each of a few targets.
/// </remarks>
internal sealed class AccuracyCheck
{
    /// <summary>The kernel values, about a tenth of a second's worth, up to which every site's residual is found.</summary>
    private const double SmallJob = 3.6e7;

    /// <summary>With every residual known, so many targets give the root mean square to about 10%.</summary>
    private const int ManyProbes = 256;

    /// <summary>A large job has these many, which give it to about 25%.</summary>
    private const int FewProbes = 12;

    /// <summary>The least and most sites of one of those. The most serve exact data, of which only the coarse sites have weights.</summary>
    private const int LeastPicks = 16, MostPicks = 120;

    /// <summary>
    /// A correction may take this many kernel values, about two seconds' worth, and these many more for each site and target, which
    /// is what the next level of effort would cost.
    /// </summary>
    private const double CorrectionWork = 8e8, CorrectionWorkOfPoint = 2e4;

    private readonly FieldProblem _problem;
    private readonly ConditionedField _field;
    private readonly double[] _multiples, _weights;
    private readonly int[] _weighted;
    private AccuracyCheck? _ofResiduals;

    /// <param name="problem">The problem.</param>
    /// <param name="field">Its sparse solution.</param>
    /// <param name="multiples">The combination of its columns to judge: the values less their trend.</param>
    /// <param name="execution">Where to run.</param>
    public AccuracyCheck(FieldProblem problem, ConditionedField field, double[] multiples, Execution execution)
    {
        (_problem, _field, _multiples, _weights) = (problem, field, multiples, field.Weights(multiples, execution));
        _weighted = [.. Enumerable.Range(0, SiteCount).Where(site => _weights[site] != 0)];
    }

    /// <summary>False if the estimate comes from a few targets, and so is rough.</summary>
    private bool IsThorough => SiteNodes * SiteNodes <= SmallJob && _field.HasAllWeights;

    /// <summary>
    /// The estimate above which a result is surely worse than promised. A thorough one is good to about 15%. Without all the weights the
    /// residual is not small, and what the few sites miss of it adds up to 0.07.
    /// </summary>
    public double Poor => _field.HasAllWeights ? 0.1 : 0.15;

    /// <summary>
    /// The estimate below which more effort is not worth its cost. The promise is 0.07 sd; a large job is done again only if it is poor.
    /// </summary>
    public double Good => IsThorough ? 0.055 : Poor;

    private int SiteCount => _weights.Length;

    /// <summary>The kernel values between a point and all the sites, which may be means over areas.</summary>
    private double SiteNodes => SiteCount * _problem.Covariance.NodesEach;

    /// <summary>The root mean square error of some targets' means.</summary>
    /// <param name="joint">The solution at the points.</param>
    /// <param name="points">The points of the targets, one for each term.</param>
    /// <param name="sums">The targets.</param>
    /// <param name="execution">Where to run.</param>
    public double Estimate(JointField joint, PointSet points, NodeSums sums, Execution execution)
    {
        var terms = sums with { Nodes = Arrays.Indices(points.Count) };
        double affordable = SmallJob / SiteNodes * sums.Count / points.Count;
        if (!IsThorough || affordable < 1)
        {
            int[] few = Sample(points.Count, FewProbes);
            return NearProbes(points.Subset(few), Kriged(joint, new NodeSums(sums.Nodes.Take(few)), execution), execution);
        }

        int[] chosen = Sample(sums.Count, (int)Math.Clamp(affordable, FewProbes, ManyProbes));
        NodeSums probes = sums.Subset(chosen);
        double[] direct = probes.Apply(Product(points.Subset(terms.Subset(chosen).Nodes), null, execution).Times(_weights, execution));
        double[] errors = Errors(joint, probes, direct, execution);
        return RootMeanSquare(errors.Zip(joint.Variances(probes, execution)), (double)points.Count / sums.Count);
    }

    /// <summary>
    /// What to add to the mean at every point, found as the estimate's errors are, and the error that the sums then have left: about the
    /// square of what they had. Null if that is too much work. It is little for the spherical and the Gaussian kernel where a range holds
    /// few sites, which is just where near sites fail to screen far ones.
    /// </summary>
    /// <inheritdoc cref="Estimate"/>
    public (double[] Shifts, double Accuracy)? Correct(JointField joint, PointSet points, NodeSums sums, Execution execution)
    {
        KernelProduct atPoints = Product(points, null, execution);
        double most = CorrectionWork + (CorrectionWorkOfPoint * (SiteCount + points.Count));
        if (!_field.HasAllWeights || !atPoints.CostsAtMost(most)
            || !Product(_problem.Covariance.Points, _problem.Covariance.Batches, execution).CostsAtMost(most))
        {
            return null;
        }

        double[] shifts = Errors(joint, new NodeSums(sums.Nodes), atPoints.Times(_weights, execution), execution);
        AccuracyCheck next = OfResiduals(execution);
        return (shifts, next.Estimate(joint.With(next._field), points, sums, execution));
    }

    /// <summary>The exact means of some sums less the solution's, to first order, given kᵀα for each.</summary>
    private double[] Errors(JointField joint, NodeSums sums, double[] direct, Execution execution) => ConditionedField.Combine(
        [direct, joint.With(OfResiduals(execution)._field).Krige(sums, execution)[0], Kriged(joint, sums, execution)], [1, 1, -1]);

    /// <summary>One from each equal run, at random, so that the sample does not fall in step with a grid.</summary>
    private static int[] Sample(int count, int most) => count <= most
        ? Arrays.Indices(count)
        : [.. Enumerable.Range(0, most).Select(k => (int)((k + new CounterRandom(0).Uniform(k)) * count / most))];

    /// <summary>At an exact site both the error and the sd are rounding, which the diagonal's floor covers.</summary>
    private double RootMeanSquare(IEnumerable<(double Error, double Variance)> probes, double termsEach = 1) =>
        Math.Sqrt(probes.Average(probe => probe.Error * probe.Error / (probe.Variance + (10 * _problem.Covariance.Nugget / termsEach))));

    private double[] Kriged(JointField joint, NodeSums probes, Execution execution) =>
        ConditionedField.Combine(joint.Krige(probes, execution), _multiples);

    /// <summary>
    /// Kriges the residual to each probe from its own few sites. The residual is like a faint copy of the data, so what these sites miss of
    /// it grows as their kriging's sd does, and that sd is the measure.
    /// </summary>
    private double NearProbes(PointSet probes, double[] kriged, Execution execution)
    {
        int picks =
            (int)Math.Clamp(
                SmallJob / 4 / FewProbes / Math.Max(1, _weighted.Length) / Math.Pow(SiteNodes / SiteCount, 2), LeastPicks, MostPicks);
        int[][] near = InformativeSites.Of(_problem, probes, picks, execution);
        int[] all = [.. near.SelectMany(sites => sites).Distinct().Order()];
        double[] residuals = Residuals(all, execution), direct = Product(probes, null, execution).Times(_weights, execution);
        return RootMeanSquare(near.Select((sites, probe) =>
        {
            double[] own = Array.ConvertAll(sites, site => residuals[Array.BinarySearch(all, site)]);
            var problem = _problem with
            {
                Covariance = _problem.Covariance.Subset(sites),
                Noise = _problem.Noise.Take(sites),
                Columns = [own],
            };
            JointField local = new DenseField(problem, execution.Serial).Extend(probes.Subset([probe]), null, execution.Serial);
            var target = new NodeSums([sites.Length]);
            return (
                direct[probe] + local.Krige(target, execution.Serial)[0][0] - kriged[probe],
                local.Variances(target, execution.Serial)[0]);
        }));
    }

    /// <summary>y − (K + R) α at some sites.</summary>
    private double[] Residuals(int[] sites, Execution execution)
    {
        KernelSum covariance = _problem.Covariance;
        double[] fitted = Product(covariance.Points.Subset(sites), covariance.Batches?.Take(sites), execution).Times(_weights, execution);
        double[] values = ConditionedField.Combine([.. _problem.Columns.Select(column => column.Take(sites))], _multiples);
        return [.. sites.Select((site, i) => values[i] - fitted[i] - ((_problem.Noise[site] + covariance.Nugget) * _weights[site]))];
    }

    /// <summary>kᵀ at some points, with the true kernel.</summary>
    private KernelProduct Product(PointSet points, int[]? batches, Execution execution) =>
        new(_problem, _weighted, points, batches, execution);

    /// <summary>The same check for the kriging of every site's residual.</summary>
    private AccuracyCheck OfResiduals(Execution execution) => LazyInitializer.EnsureInitialized(ref _ofResiduals, () =>
    {
        FieldProblem problem = _problem with { Columns = [Residuals(Arrays.Indices(SiteCount), execution)] };
        return new AccuracyCheck(problem, _field.With(problem, execution), [1], execution);
    });
}
