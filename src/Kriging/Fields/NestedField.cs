using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Kriging where the structures disagree on which points are near. No few neighbours screen their sum: a station's lasting
/// difference shows only in the average of all its days, and an overpass's offset only in all its soundings. Each family of
/// structures does screen in its own metric, so each gets its own sparse factor, and conjugate gradients solve with their sum.
/// </summary>
internal sealed class NestedField : ConditionedField
{
    /// <summary>What conjugate gradients leave of a column's energy, which starts at about the number of sites.</summary>
    private const double MeanEnergy = 1e-3;

    /// <summary>
    /// The same for a draw, for each site and in all. A draw's error adds to a variance only in the second order.
    /// </summary>
    private const double DrawEnergyOfSite = 3e-6, LeastDrawEnergy = 0.003;

    /// <summary>
    /// The mean square of the residual that they leave. It serves means whose variance is down to a thousandth of a row's.
    /// </summary>
    private const double MeanSquare = 2e-6, DrawSquare = 1e-4;

    /// <summary>
    /// The kept draws may hold this many numbers, which is 400 MB, but there is always room for <see cref="LeastKeptPanels"/>.
    /// </summary>
    private const double MostKept = 1e8;

    private const int LeastKeptPanels = 8;

    /// <summary>
    /// The relative scatter that draws may leave in the sds. Up to <see cref="FewSites"/> they cost little, and a whole map's sds
    /// may scatter together.
    /// </summary>
    private const double ScatterOfFew = 0.025, ScatterOfMany = 0.032;

    private const int FewSites = 10_000;

    private readonly RowPattern _pattern;
    private readonly NestedPreconditioner _preconditioner;

    /// <summary>By rank in the pattern, with the diagonal's floor.</summary>
    private readonly double[] _noise;

    /// <summary>For each column, site by site.</summary>
    private readonly double[][] _weights;

    /// <summary>Draws that earlier variances have needed: for each eight of them and each part, rank by rank.</summary>
    private readonly List<float[][]> _keptDraws = [];

    /// <param name="problem">The problem.</param>
    /// <param name="settings">The effort to spend.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="other">A field of the same sites whose parts and pattern to keep.</param>
    public NestedField(FieldProblem problem, SelectionSettings settings, Execution execution, NestedField? other = null)
    {
        KernelSum rows = problem.Covariance with { Noise = problem.Noise };
        Settings = settings;
        (_pattern, Parts) = other is null ? Split(rows, settings, execution) : (other._pattern, other.Parts);
        rows = rows.Subset(_pattern.Order, execution);
        _noise = Array.ConvertAll(rows.Noise!, noise => noise + rows.Nugget);
        _preconditioner = other?._noise.AsSpan().SequenceEqual(_noise) == true
            ? other._preconditioner
            : new NestedPreconditioner(rows, Parts, _pattern.Pattern, execution);
        SiteRanks = _pattern.Ranks();

        execution.Report("solve", 0);
        double[][] columns = [.. problem.Columns.Select(column => column.Take(_pattern.Order, execution))];
        (double[][] weights, double[][] residuals, Means) =
            (new double[columns.Length][], new double[columns.Length][], new double[columns.Length][][]);
        NestedSolver solver = CreateSolver();
        foreach (int[] lanes in Arrays.Indices(columns.Length).Chunk(Panel.Lanes))
        {
            solver.Residual.SetLanes(columns.AsSpan(lanes[0], lanes.Length));
            solver.Solve(MeanEnergy, MeanSquare, execution);
            foreach ((int lane, int column) in lanes.Index())
            {
                (weights[column], residuals[column]) = (solver.Weights.Lane(lane), solver.Residual.Lane(lane));
                Means[column] = Array.ConvertAll(solver.Fields, field => field.Lane(lane));
            }
        }

        // With the residual's term, the error of uᵀ α is of second order in that of α.
        Gram = new double[columns.Length, columns.Length];
        for (int a = 0; a < columns.Length; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                Gram[a, b] = Gram[b, a] = Simd.Dot(columns[a], weights[b]) + Simd.Dot(weights[a], residuals[b]);
            }
        }

        _weights = Array.ConvertAll(weights, column => column.Take(SiteRanks, execution));
    }

    public override double[,] Gram { get; }

    /// <summary>
    /// A site's node would hold its batch's errors too, so every target is new here, and each part finds its own nodes again.
    /// </summary>
    public override bool SitesAreField => false;

    public SelectionSettings Settings { get; }

    public LatentPart[] Parts { get; }

    /// <summary>The place of each site in <see cref="LatentPart.Ranks"/>.</summary>
    public int[] SiteRanks { get; }

    /// <summary>For each column and each part, the posterior mean of the part's field of variance 1, by rank.</summary>
    public double[][][] Means { get; }

    public override JointField Extend(PointSet points, int[]? batches, Execution execution, bool forSums = false) =>
        new NestedJointField(this, points, batches, forSums, execution);

    public override ConditionedField With(FieldProblem problem, Execution execution) => new NestedField(problem, Settings, execution, this);

    public override double[] Weights(double[] multiples, Execution execution) => Combine(_weights, multiples);

    public override Func<PointKriger> PreparePoints(DistinctPoints sites, Execution execution)
    {
        float[][][] draws = KeptDraws(PanelsFor(squaredShare: 1), execution);
        return () =>
        {
            Func<PointSet, PointColumn>?[] regressions = Array.ConvertAll(Parts, part => part.CreateRegression(Settings.Neighbors));
            return (point, kriged) => Krige(Array.ConvertAll(regressions, regress => regress?.Invoke(point)), draws, kriged);
        };
    }

    /// <summary>
    /// The panels of draws for variances of which they supply some share. N draws give a variance to √(2 / N) of that share, and an sd
    /// to half of that.
    /// </summary>
    public int PanelsFor(double squaredShare)
    {
        double goal = _noise.Length <= FewSites ? ScatterOfFew : ScatterOfMany;
        double affordable = Math.Max(LeastKeptPanels, MostKept / Panel.Lanes / Parts.Sum(part => part.NodeCount));
        return (int)Math.Min(affordable, Math.Ceiling(squaredShare / (2 * goal * goal * Panel.Lanes)));
    }

    public NestedSolver CreateSolver() => new(Parts, _noise, _preconditioner);

    /// <summary>
    /// Eight draws of the parts' posterior less its mean, one panel for each part: draws of the prior, less their kriging from
    /// the rows that they would give.
    /// </summary>
    /// <param name="solver">This worker's.</param>
    /// <param name="deviate">Gives an independent number of variance 1 for a lane and an index.</param>
    /// <param name="execution">Where to run.</param>
    public Panel[] Draw(NestedSolver solver, Func<int, long, double> deviate, Execution execution)
    {
        long next = 0;
        void Fill(Panel panel, double[]? variances)
        {
            for (int row = 0; row < panel.Rows; row++, next++)
            {
                double sd = variances is null ? 1 : Math.Sqrt(variances[row]);
                for (int lane = 0; lane < Panel.Lanes; lane++)
                {
                    panel[row, lane] = sd * deviate(lane, next);
                }
            }
        }

        Fill(solver.Residual, _noise);
        Panel[] draws = Array.ConvertAll(Parts, part =>
        {
            var draw = new Panel(part.NodeCount);
            Fill(draw, null);
            PanelSweeps.SolveTransposed(part.Prior, draw, execution);
            part.AddToSites(draw, solver.Residual);
            return draw;
        });
        solver.Solve(Math.Max(LeastDrawEnergy, DrawEnergyOfSite * _noise.Length), DrawSquare, execution);
        foreach ((Panel draw, Panel kriged) in draws.Zip(solver.Fields))
        {
            draw.SetSum(draw, kriged, Arrays.Filled(Panel.Lanes, -1));
        }

        return draws;
    }

    /// <summary>
    /// The first so many panels of one fixed series of draws. They are kept in single precision, which is ample for a variance.
    /// </summary>
    public float[][][] KeptDraws(int panels, Execution execution)
    {
        lock (_keptDraws)
        {
            int first = _keptDraws.Count;
            float[][][] added = new float[Math.Max(0, panels - first)][][];
            var solvers = new PerWorker<NestedSolver>(execution, CreateSolver);
            execution.For("variances", added.Length, (index, worker) =>
            {
                // Random signs have the covariance of normals, cost less, and give variances that scatter less.
                var random = new CounterRandom(0, first + index);
                Panel[] draws = Draw(solvers[worker], (lane, at) => ((random.Bits(at) >> lane) & 1) == 0 ? 1 : -1, execution.Serial);
                added[index] = Array.ConvertAll(draws, draw => draw.ToSingles());
            });
            _keptDraws.AddRange(added);
            return [.. _keptDraws.Take(panels)];
        }
    }

    /// <summary>The order in which the rows are solved, and the parts with their sites in it.</summary>
    private static (RowPattern Pattern, LatentPart[] Parts) Split(KernelSum rows, SelectionSettings settings, Execution execution)
    {
        double leastNoise = rows.Noise!.Min() + rows.Nugget;
        LatentPart[] parts = [.. TermFamily.Of(rows).Select(family => new LatentPart(family, rows, leastNoise, settings, execution))];
        RowPattern pattern = NestedPreconditioner.Pattern(rows, parts, settings.Neighbors, execution);
        return (pattern, Array.ConvertAll(parts, part => part.InOrder(pattern.Order)));
    }

    /// <summary>A <see cref="PointKriger"/>'s answer, from the point's regression on each part that it has.</summary>
    private double Krige(PointColumn?[] columns, float[][][] draws, double[] kriged)
    {
        (double[] drawn, double variance) = (new double[draws.Length * Panel.Lanes], 0);
        Array.Clear(kriged);
        for (int part = 0; part < Parts.Length; part++)
        {
            if (columns[part] is not { } column)
            {
                continue;
            }

            double sd = Parts[part].Sd;
            variance += sd * sd * column.Variance();
            for (int k = 0; k < kriged.Length; k++)
            {
                kriged[k] += sd * column.Krige(Means[k][part]);
            }

            for (int panel = 0; panel < draws.Length; panel++)
            {
                column.Krige(draws[panel][part], sd, drawn.AsSpan(panel * Panel.Lanes));
            }
        }

        return variance + (Simd.Dot(drawn, drawn) / drawn.Length);
    }
}
