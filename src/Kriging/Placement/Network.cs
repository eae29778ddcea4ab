using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Points as a model sees them: their coordinates, and the trend's columns there.</summary>
internal sealed record ModelPoints(PointSet Points, double[][] Columns)
{
    public int Count => Points.Count;

    /// <summary>The local sd at each point, by which its error is multiplied; null if it is 1. Joined points keep none.</summary>
    public double[]? LocalSds { get; init; }

    public double[][] CopyColumns() => [.. Columns.Select(column => column.ToArray())];

    public ModelPoints Subset(int[] indices) =>
        new(Points.Subset(indices), [.. Columns.Select(column => column.Take(indices))]) { LocalSds = LocalSds?.Take(indices) };

    public ModelPoints Concat(ModelPoints other) =>
        new(Points.Concat(other.Points), [.. Columns.Zip(other.Columns, double[] (first, second) => [.. first, .. second])]);
}

/// <summary>
/// The posterior covariance of some points with the uncertainty of the trend, the row of each point in it, and their means.
/// </summary>
internal sealed record PointCovariance(ImplicitMatrix Matrix, int[] Rows, double[] Means)
{
    public Moments Moments(Range points) => new(Means[points], Matrix.Diagonal.Take(Rows[points]));
}

/// <summary>Gaussian readings of a latent field, in standardized units. This is all that placement asks of a model and a solver.</summary>
internal sealed record Network
{
    /// <summary>The noise variance of a reading that tells nothing.</summary>
    public const double Deaf = 1e8;

    private readonly StandardizedData _frame;

    public Network(GaussianPosterior posterior)
        : this(posterior.Data, posterior.Solutions)
    {
    }

    private Network(StandardizedData frame, Solutions solutions) => (_frame, Solutions) = (frame, solutions);

    public Solutions Solutions { get; private init; }

    public MergedData Data => Solutions.Data;

    public KrigingOptions Options => Solutions.Options;

    /// <summary>True if the one site only stands in for none.</summary>
    public bool IsEmpty { get; private init; }

    public ModelSpace Space => _frame.Space;

    /// <summary>The field's sd.</summary>
    public double Unit => _frame.Unit;

    public double Offset => _frame.Offset;

    /// <summary>The mean of the noise, which the expected reading includes.</summary>
    public double Shift => _frame.Model.NoiseMean;

    public bool NeedsTime => _frame.Model.NeedsTime;

    public bool HasTrend => Data.Rows.Columns.Length > 1;

    public int SiteCount => Solutions.SiteCount;

    /// <summary>The sites of the observations that the network was first made of, those of secondary variables last.</summary>
    public Sites RowSites => _frame.Sites.InGroups(null);

    /// <summary>The points of those observations. That of a mean over an area is not quite its site.</summary>
    public PointSet RowPoints => _frame.Covariance.Points;

    /// <summary>The names of the instruments, the reference first; none if the model has one.</summary>
    public string[] Sources => (Described ?? _frame.Model).Instruments?.Names ?? [];

    public Barriers? Barriers => _frame.Model.Barriers;

    public ModelPoints Rows => new(Data.Rows.Covariance.Points, Data.Rows.Columns[..^1]);

    /// <summary>The time of every point, whatever its own; null if points keep theirs.</summary>
    private (double Value, TimeAxis Axis)? Time { get; init; }

    /// <summary>The columns of the trend that are in use; null for all.</summary>
    private int[]? UsedColumns { get; init; }

    /// <summary>The model with instruments, if the frame has left them out.</summary>
    private SpatialModel? Described { get; init; }

    /// <summary>
    /// A field of known mean with no readings. The solvers need a site, so it has one that is a thousand ranges from the others.
    /// </summary>
    public static Network Empty(SpatialModel model, Sites near, KrigingOptions options)
    {
        SpatialModel alone = (Coregionalization.Alone(model) with { Instruments = null }).Latent with
        {
            Trend = new Trend { Mean = model.Trend.Mean ?? 0 },
            OverpassVariance = 0,
            Drift = null,
        };
        near = alone.HasTime && !near.HasTime ? near.AtTime(0, alone.TimeAxis) : near;
        var frame = new StandardizedData(alone, new Observations(near, new double[near.Count]));
        PointSet points = frame.Covariance.Points;
        double[] far = points[Enumerable.Range(0, points.Count).MaxBy(i => points[i][0])].ToArray();
        far[0] += 1000 * alone.Structures.Max(structure => structure.Range);
        var problem = new FieldProblem(
            frame.Covariance with { Points = PointSet.Wrap(far, far.Length) },
            frame.Metric,
            [frame.Noise[0]],
            [[0]],
            SmoothTrend: true);
        return new Network(frame, new Solutions(new MergedData(problem, []), options)) { IsEmpty = true, Described = model };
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

    /// <summary>
    /// The noise variance of a new sensor that has no error of its own, before it is divided by its gain, and that gain. Any name but
    /// an instrument's gets the reference's.
    /// </summary>
    public (double Nugget, double Gain) Instrument(string? source = null)
    {
        SpatialModel model = Described ?? _frame.Model;
        Instrument? other = model.Instruments?.Others.FirstOrDefault(one => one.Name == source);
        double nugget = other?.Nugget ?? (IsEmpty ? model.Nugget : RowGroups.Of(model)[0].Nugget), gain = other?.Gain ?? 1;

        // Student's noise tells as much as Gaussian noise of this variance: the two have the same Fisher information.
        double tails = model.Likelihood == Likelihood.Student ? StudentNoise.CoreVariance : 1;
        return (((tails * nugget) + (gain * gain * model.PassVariance)) / (Unit * Unit), gain);
    }

    /// <summary>The terms of the mapped variable's field, without the errors of overpasses.</summary>
    public KernelTerm[] FieldTerms() =>
        [.. Data.Rows.Covariance.Terms.Where(term => !term.WithinBatch).Select(term => term with { Sills = null })];

    /// <summary>Sites with no time get the middle of the observations' span, if the model needs one.</summary>
    public Sites AtStudyTime(Sites sites) =>
        (Time is var (time, axis) ? sites.AtTime(time, axis) : sites.HasTime ? sites : _frame.AtMiddleTime(sites)).InGroups(null);

    public ModelPoints Locate(Sites sites)
    {
        sites = Space.Adopt(AtStudyTime(IsEmpty ? sites : _frame.RequireSameClock(Time is null ? sites : AtStudyTime(sites))));
        double[][] columns = _frame.Basis.Columns(sites);
        return new ModelPoints(Space.Embed(sites), UsedColumns is null ? columns : Array.ConvertAll(UsedColumns, k => columns[k]))
        {
            LocalSds = _frame.LocalSds(sites),
        };
    }

    /// <summary>True for a point of the mapped variable.</summary>
    public bool IsMapped(ReadOnlySpan<double> point) => !Space.HasVariables || point[Space.VariableAxis] == 0;

    /// <summary>The sites at which the mapped variable is read. Those of other variables are no obstacle to a sensor.</summary>
    public PointSet Stations()
    {
        PointSet all = Time is null ? Data.Sites.Points : RowPoints;
        return all.Subset([.. Enumerable.Range(0, all.Count).Where(site => IsMapped(all[site]))]);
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

    /// <summary>The same network, which takes every point at one time.</summary>
    public Network At(double time, TimeAxis axis) => this with { Time = (time, axis) };

    /// <summary>The network with more readings, whose values are not known.</summary>
    public Network With(ModelPoints points, double[] noise) => points.Count == 0 ? this : Solving(Append(Data.Rows, points, noise));

    public Network WithNoise(double[] noise) => Solving(Data.Rows with { Noise = noise });

    /// <summary>The same readings of another field.</summary>
    public Network WithField(KernelTerm[] terms) => Solving(Data.Rows with { Covariance = Field(Data.Rows.Covariance.Points, terms) });

    /// <summary>Exact readings of another field. Columns of the trend that these sites cannot tell apart are left out.</summary>
    public Network WithField(KernelTerm[] terms, Sites sites, double[] values)
    {
        ModelPoints points = Locate(sites);
        int[] used = Independent(points.Columns);
        FieldProblem rows = Data.Rows with
        {
            Covariance = Field(points.Points, terms),
            Noise = new double[values.Length],
            Columns = [.. used.Select(k => points.Columns[k]), values],
        };
        return Solving(rows) with { UsedColumns = used };
    }

    /// <summary>The same network, for variances that will be added to some noise.</summary>
    public Network SeenThrough(double noise) =>
        this with { Solutions = new Solutions(Data, Options with { Selection = Solutions.Settings(0) with { Noise = noise } }) };

    /// <summary>The network with only some of its rows.</summary>
    public Network Keeping(int[] rows)
    {
        FieldProblem all = Data.Rows;
        return Solving(all with
        {
            Covariance = all.Covariance.Subset(rows),
            Noise = all.Noise.Take(rows),
            Columns = [.. all.Columns.Select(column => column.Take(rows))],
        });
    }

    /// <summary>The posterior at some points. Work that is done many times may set a limit to the sites of the exact method.</summary>
    public Moments Krige(ModelPoints points, Execution execution, int mostExactSites = int.MaxValue)
    {
        double work = (double)SiteCount * SiteCount * (SiteCount + points.Count);
        bool exact =
            Solutions.IsExact(SiteCount <= Solutions.AlwaysCheapSites || (work < Solutions.CheapWork && SiteCount <= mostExactSites));
        return new SolvedTargets(Solutions.Solve(exact, execution), points.Points, null, forSums: false, execution)
            .Krige(null, null, points.CopyColumns(), execution);
    }

    public PointCovariance Covariance(ModelPoints points, bool exact, Execution execution)
    {
        Solution solution = exact ? Solutions.Dense(execution) : Solutions.SingleFactor(noiseMayChange: false, execution);
        DistinctPoints added = solution.NewNodes(points.Points, null, execution);
        (JointField joint, int[] nodes) = (solution.Field.Extend(added.Points, null, execution), added.Labels);

        // Where every candidate is a target too, each node is kriged once.
        int[] firsts = [.. Enumerable.Range(0, nodes.Length).DistinctBy(point => nodes[point])], distinct = nodes.Take(firsts);
        double[][] unexplained = [.. points.Columns.Select(column => column.Take(firsts))];
        (double[] means, double[] variances) = solution.Krige(joint, new NodeSums(distinct), unexplained, execution);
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
        double[] byRow = new double[matrix.Count];
        for (int i = 0; i < firsts.Length; i++)
        {
            int row = rows[firsts[i]];
            (byRow[row], matrix.Diagonal[row]) = (means[i], variances[i]);
            for (int k = 0; k < errors.Length; k++)
            {
                matrix.TrendVectors[k][row] = errors[k][i];
            }
        }

        return new PointCovariance(matrix, rows, byRow.Take(rows));
    }

    /// <summary>The columns that do not follow from earlier ones, by Gram–Schmidt.</summary>
    private static int[] Independent(double[][] columns)
    {
        List<(int Index, double[] Unit)> kept = [];
        foreach ((int index, double[] column) in columns.Index())
        {
            double[] rest =
                kept.Aggregate(column, (left, one) => ConditionedField.Combine([left, one.Unit], [1, -Simd.Dot(left, one.Unit)]));
            if (Math.Sqrt(Simd.Dot(rest, rest)) is var length && length > 1e-5 * Math.Sqrt(rest.Length))
            {
                kept.Add((index, Array.ConvertAll(rest, entry => entry / length)));
            }
        }

        return [.. kept.Select(one => one.Index)];
    }

    private static KernelSum Field(PointSet points, KernelTerm[] terms) =>
        new(points, terms) { Nugget = AveragedKernel.Error * terms.Sum(term => term.Variance) };

    private Network Solving(FieldProblem rows) => this with { Solutions = new Solutions(new MergedData(rows, []), Options) };
}
