using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Points as a model sees them: their coordinates, and the trend's columns there.</summary>
internal sealed record ModelPoints(PointSet Points, double[][] Columns)
{
    public int Count => Points.Count;

    public ModelPoints Subset(int[] indices) => new(Points.Subset(indices), [.. Columns.Select(column => column.Take(indices))]);

    public ModelPoints Concat(ModelPoints other) => new(Points.Concat(other.Points), [.. Columns.Zip(other.Columns, double[] (first, second) => [.. first, .. second])]);
}

/// <summary>The posterior covariance of some points, with the uncertainty of the trend, and the row of each point in it.</summary>
internal sealed record PointCovariance(ImplicitMatrix Matrix, int[] Rows);

/// <summary>Noisy readings at some sites, in standardized units. Their values do not matter: no variance depends on them.</summary>
internal sealed class Network
{
    private readonly StandardizedData _frame;
    private Solution? _dense, _sparse;

    public Network(GaussianPosterior posterior)
        : this(posterior.Data, posterior.Options, posterior.First.Data)
    {
        Solution first = posterior.First;
        (_dense, _sparse) = first.Field is DenseField ? (first, (Solution?)null) : (null, first);
    }

    private Network(StandardizedData frame, KrigingOptions options, MergedData data) => (_frame, Options, Data) = (frame, options, data);

    public MergedData Data { get; }

    public KrigingOptions Options { get; }

    /// <summary>True if the one site only stands in for none.</summary>
    public bool IsEmpty { get; private init; }

    public ModelSpace Space => _frame.Space;

    /// <summary>The field's sd.</summary>
    public double Unit => _frame.Unit;

    /// <summary>The noise variance of a sensor that has no error of its own.</summary>
    public double Nugget => (_frame.Model.Nugget + _frame.Model.OverpassVariance) / (Unit * Unit);

    public int SiteCount => Data.Sites.Points.Count;

    /// <summary>A field of known mean with no readings. The solvers need a site, so it has one that is a thousand ranges from the others.</summary>
    public static Network Empty(SpatialModel model, Sites near, KrigingOptions options)
    {
        model = model with { Trend = new Trend { Mean = 0 }, BoxCox = null, OverpassVariance = 0, Nugget = model.Nugget + model.OverpassVariance };
        near = model.HasTime && !near.HasTime ? near.AtTime(0, model.TimeAxis) : near;
        var frame = new StandardizedData(model, new Observations(near, new double[near.Count]));
        PointSet points = frame.Covariance.Points;
        double[] far = points[Enumerable.Range(0, points.Count).MaxBy(i => points[i][0])].ToArray();
        far[0] += 1000 * model.Structures.Max(structure => structure.Range);
        var problem = new FieldProblem(frame.Covariance with { Points = PointSet.Wrap(far, far.Length) }, frame.Metric, [frame.Noise[0]], [[0]], SmoothTrend: true);
        return new Network(frame, options, new MergedData(problem, [])) { IsEmpty = true };
    }

    /// <summary>A problem with more rows.</summary>
    public static FieldProblem Append(FieldProblem rows, ModelPoints points, double[] noise)
    {
        double[][] added = [.. points.Columns, new double[points.Count]];
        return rows with
        {
            Covariance = ConditionedField.Join(rows.Covariance, points.Points, null),
            Noise = [.. rows.Noise, .. noise],
            Columns = [.. rows.Columns.Zip(added, double[] (first, second) => [.. first, .. second])],
        };
    }

    /// <summary>One vector for each independent error of the coefficients: what it does at each point.</summary>
    public static double[][] TrendErrors(TrendEstimate trend, double[][] columns) =>
        [.. trend.ErrorDirections.Select(direction => Enumerable.Range(0, columns[0].Length).Select(i => Solution.Along(direction, columns, i)).ToArray())];

    /// <summary>Sites with no time get the middle of the observations' span, if the model needs one.</summary>
    public ModelPoints Locate(Sites sites)
    {
        sites = Space.Adopt(sites.HasTime ? sites : _frame.AtMiddleTime(sites));
        return new ModelPoints(Space.Embed(sites), _frame.Basis.Columns(sites));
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
    public Network With(ModelPoints points, double[] noise) => points.Count == 0 ? this : new(_frame, Options, new MergedData(Append(Data.Rows, points, noise), []));

    /// <summary>The network with only some of its rows.</summary>
    public Network Keeping(int[] rows)
    {
        FieldProblem all = Data.Rows;
        FieldProblem kept = all with { Covariance = all.Covariance.Subset(rows), Noise = all.Noise.Take(rows), Columns = [.. all.Columns.Select(column => column.Take(rows))] };
        return new Network(_frame, Options, new MergedData(kept, []));
    }

    /// <summary>Whether to be exact: as the options say, or else if that is <paramref name="cheap"/>.</summary>
    public bool IsExact(bool cheap) => Options.Method == KrigingMethod.Exact || (Options.Method == KrigingMethod.Auto && cheap);

    public Solution Solve(bool exact, Execution execution)
    {
        if (!exact)
        {
            return _sparse ??= new Solution(Data, new SparseField(Data.Problem, Options.Selection ?? new SelectionSettings(Options.Neighbors), execution));
        }

        GaussianPosterior.RequireExact(SiteCount, "sites");
        return _dense ??= new Solution(Data, new DenseField(Data.Problem, execution));
    }

    /// <summary>The posterior variances at some points.</summary>
    public double[] Variances(ModelPoints points, Execution execution)
    {
        Solution solution = Solve(IsExact(SiteCount <= 400 || (double)SiteCount * SiteCount * (SiteCount + points.Count) < 4e10), execution);
        (JointField joint, int[] nodes) = solution.Extend(points.Points, null, execution);
        return Krige(solution, joint, nodes, points, execution).Variances;
    }

    public PointCovariance Covariance(ModelPoints points, bool exact, Execution execution)
    {
        Solution solution = Solve(exact, execution);
        (JointField joint, int[] nodes) = solution.Extend(points.Points, null, execution);
        (double[] variances, double[][] errors) = Krige(solution, joint, nodes, points, execution);
        (ImplicitMatrix matrix, int[] rows) = (solution.Field, joint) switch
        {
            (SparseField sites, SparseJointField sparse) => (new SparseCovariance(sites.Noisy?.Posterior, sparse.Factor), sparse.Ranks(nodes)),
            _ => ((ImplicitMatrix)new DenseCovariance(JointPrior(points.Points, nodes), ((DenseField)solution.Field).Cholesky), nodes),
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

    private static (double[] Variances, double[][] TrendErrors) Krige(Solution solution, JointField joint, int[] nodes, ModelPoints points, Execution execution)
    {
        double[][] unexplained = [.. points.Columns.Select(column => column.ToArray())];
        return (solution.Krige(joint, new NodeSums(nodes), unexplained, execution).Variances, TrendErrors(solution.Trend, unexplained));
    }

    /// <summary>New nodes are numbered in the order in which they first appear.</summary>
    private KernelSum JointPrior(PointSet points, int[] nodes)
    {
        List<int> firsts = [];
        for (int i = 0; i < nodes.Length; i++)
        {
            if (nodes[i] == SiteCount + firsts.Count)
            {
                firsts.Add(i);
            }
        }

        return ConditionedField.Join(Data.Problem.Covariance, points.Subset([.. firsts]), null);
    }
}
