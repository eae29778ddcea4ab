using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Points as a model sees them: their coordinates, and the trend's columns there.</summary>
internal sealed record ModelPoints(PointSet Points, double[][] Columns)
{
    public int Count => Points.Count;

    public double[][] CopyColumns() => [.. Columns.Select(column => column.ToArray())];

    public ModelPoints Subset(int[] indices) => new(Points.Subset(indices), [.. Columns.Select(column => column.Take(indices))]);

    public ModelPoints Concat(ModelPoints other) =>
        new(Points.Concat(other.Points), [.. Columns.Zip(other.Columns, double[] (first, second) => [.. first, .. second])]);
}

/// <summary>The posterior covariance of some points, with the uncertainty of the trend, and the row of each point in it.</summary>
internal sealed record PointCovariance(ImplicitMatrix Matrix, int[] Rows);

/// <summary>Noisy readings at some sites, in standardized units. Their values do not matter: no variance depends on them.</summary>
internal sealed class Network
{
    private readonly StandardizedData _frame;

    public Network(GaussianPosterior posterior) => (_frame, Solutions) = (posterior.Data, posterior.Solutions);

    private Network(StandardizedData frame, KrigingOptions options, MergedData data) =>
        (_frame, Solutions) = (frame, new Solutions(data, options));

    public Solutions Solutions { get; }

    public MergedData Data => Solutions.Data;

    public KrigingOptions Options => Solutions.Options;

    /// <summary>True if the one site only stands in for none.</summary>
    public bool IsEmpty { get; private init; }

    public ModelSpace Space => _frame.Space;

    /// <summary>The field's sd.</summary>
    public double Unit => _frame.Unit;

    /// <summary>The noise variance of a sensor that has no error of its own.</summary>
    public double Nugget => (RowLabels.Nuggets(_frame.Model)[0] + _frame.Model.OverpassVariance) / (Unit * Unit);

    public int SiteCount => Solutions.SiteCount;

    /// <summary>
    /// A field of known mean with no readings. The solvers need a site, so it has one that is a thousand ranges from the others.
    /// </summary>
    public static Network Empty(SpatialModel model, Sites near, KrigingOptions options)
    {
        model = Coregionalization.Alone(model) with { Instruments = null };
        model = model.Latent with
        {
            Trend = new Trend { Mean = 0 },
            OverpassVariance = 0,
            Drift = null,
            Nugget = model.Nugget + model.PassVariance,
        };
        near = model.HasTime && !near.HasTime ? near.AtTime(0, model.TimeAxis) : near;
        var frame = new StandardizedData(model, new Observations(near, new double[near.Count]));
        PointSet points = frame.Covariance.Points;
        double[] far = points[Enumerable.Range(0, points.Count).MaxBy(i => points[i][0])].ToArray();
        far[0] += 1000 * model.Structures.Max(structure => structure.Range);
        var problem = new FieldProblem(
            frame.Covariance with { Points = PointSet.Wrap(far, far.Length) },
            frame.Metric,
            [frame.Noise[0]],
            [[0]],
            SmoothTrend: true);
        return new Network(frame, options, new MergedData(problem, [])) { IsEmpty = true };
    }

    /// <summary>A problem with more rows.</summary>
    public static FieldProblem Append(FieldProblem rows, ModelPoints points, double[] noise)
    {
        double[][] added = [.. points.Columns, new double[points.Count]];
        return rows with
        {
            Covariance = rows.Covariance.Concat(points.Points, null),
            Noise = [.. rows.Noise, .. noise],
            Columns = [.. rows.Columns.Zip(added, double[] (first, second) => [.. first, .. second])],
        };
    }

    /// <summary>One vector for each independent error of the coefficients: what it does at each point.</summary>
    public static double[][] TrendErrors(TrendEstimate trend, double[][] columns) =>
        [
            .. trend.ErrorDirections.Select(direction =>
                Enumerable.Range(0, columns[0].Length).Select(i => Solution.Along(direction, columns, i)).ToArray()),
        ];

    /// <summary>Sites with no time get the middle of the observations' span, if the model needs one.</summary>
    public ModelPoints Locate(Sites sites)
    {
        sites = Space.Adopt(RowLabels.Without(sites.HasTime ? sites : _frame.AtMiddleTime(sites)));
        return new ModelPoints(Space.Embed(sites), _frame.Basis.Columns(sites));
    }

    /// <summary>The sites at which the mapped variable is read. Those of other variables are no obstacle to a sensor.</summary>
    public PointSet Stations()
    {
        PointSet all = Data.Sites.Points;
        return Space.HasVariables ? all.Subset([.. Enumerable.Range(0, all.Count).Where(site => all[site][Space.VariableAxis] == 0)]) : all;
    }

    /// <summary>The coordinates in which spacing is measured: no height and no time.</summary>
    public PointSet Horizontal(PointSet points)
    {
        double[] projection = new double[Space.Horizontal * points.Dimension];
        for (int axis = 0; axis < Space.Horizontal; axis++)
        {
            projection[axis * (points.Dimension + 1)] = 1;
        }

        return points.Transform(projection);
    }

    /// <summary>The network with more readings.</summary>
    public Network With(ModelPoints points, double[] noise) =>
        points.Count == 0 ? this : new(_frame, Options, new MergedData(Append(Data.Rows, points, noise), []));

    /// <summary>The same network, for variances that will be added to some noise.</summary>
    public Network SeenThrough(double noise) => new(_frame, Options with { Selection = Solutions.Settings(0) with { Noise = noise } }, Data);

    /// <summary>The network with only some of its rows.</summary>
    public Network Keeping(int[] rows)
    {
        FieldProblem all = Data.Rows;
        FieldProblem kept = all with
        {
            Covariance = all.Covariance.Subset(rows),
            Noise = all.Noise.Take(rows),
            Columns = [.. all.Columns.Select(column => column.Take(rows))],
        };
        return new Network(_frame, Options, new MergedData(kept, []));
    }

    /// <summary>The posterior variances at some points.</summary>
    public double[] Variances(ModelPoints points, Execution execution)
    {
        double work = (double)SiteCount * SiteCount * (SiteCount + points.Count);
        bool exact = Solutions.IsExact(SiteCount <= Solutions.AlwaysCheapSites || work < Solutions.CheapWork);
        return new SolvedTargets(Solutions.Solve(exact, execution), points.Points, null, forSums: false, execution)
            .Krige(null, null, points.CopyColumns(), execution).Variances;
    }

    public PointCovariance Covariance(ModelPoints points, bool exact, Execution execution)
    {
        Solution solution = exact ? Solutions.Dense(execution) : Solutions.SingleFactor(noiseMayChange: false, execution);
        DistinctPoints added = solution.NewNodes(points.Points, null, execution);
        (JointField joint, int[] nodes) = (solution.Field.Extend(added.Points, null, execution), added.Labels);
        double[][] unexplained = points.CopyColumns();
        double[] variances = solution.Krige(joint, new NodeSums(nodes), unexplained, execution).Variances;
        double[][] errors = TrendErrors(solution.Trend, unexplained);
        (ImplicitMatrix matrix, int[] rows) = (solution.Field, joint) switch
        {
            (SparseField sites, SparseJointField sparse) =>
                (new SparseCovariance(sites.Noisy?.Posterior, sparse.Factor.Columns), sparse.Factor.Ranks(nodes)),
            _ =>
                (
                    (ImplicitMatrix)new DenseCovariance(
                        Data.Problem.Covariance.Concat(added.Points, null),
                        ((DenseField)solution.Field).Cholesky),
                    nodes),
        };

        matrix.TrendVectors = [.. errors.Select(_ => new double[matrix.Count])];
        for (int i = 0; i < rows.Length; i++)
        {
            matrix.Diagonal[rows[i]] = variances[i];
            for (int k = 0; k < errors.Length; k++)
            {
                matrix.TrendVectors[k][rows[i]] = errors[k][i];
            }
        }

        return new PointCovariance(matrix, rows);
    }
}
