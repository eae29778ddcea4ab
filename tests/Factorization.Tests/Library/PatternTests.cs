using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Factorization.Tests.Library;

public class PatternTests
{
    [Theory]
    [InlineData(1, null, true)]
    [InlineData(2, null, true)]
    [InlineData(1, 1.5, true)]
    [InlineData(3, 2.0, true)]
    [InlineData(2, 1.5, false)]
    public void TheBallAndItsGroupsFollowTheirDefinition(int p, double? aggregation, bool withPoints)
    {
        PointSet points = Dense.Points(150, 2, p);
        (PositiveDefiniteMatrix matrix, Matrix<double> entries) = Dense.Matern(points, range: 2);
        var factor = SparseFactor.Compute(
            withPoints ? matrix : PositiveDefiniteMatrix.FromEntries(entries.ToArray()), new() { Pattern = PatternKind.Ball, Rho = 2.2, MaximinP = p, Aggregation = aggregation });
        double Distance(int a, int b) => withPoints ? Dense.Distance(points, a, b) : Math.Sqrt(1 - (entries[a, b] / 2));
        int[] order = [.. factor.Order];
        double Scale(int row, int place) => order[(place + 1)..].Select(later => Distance(row, later)).Order().Skip(p - 1).FirstOrDefault(double.PositiveInfinity);
        double[] scales = [.. order.Select(Scale)];
        Assert.Equal(0, order[^1]);
        Assert.All(Enumerable.Range(1, 20).Select(step => 7 * step), place => Assert.All(order[..place], finer => Assert.True(Scale(finer, place) <= scales[place])));

        int[] Ball(int place) => [.. Enumerable.Range(place, 150 - place).Where(later => Distance(order[place], order[later]) <= 2.2 * scales[place])];
        HashSet<int> free = [.. Enumerable.Range(0, 150)];
        int groups = 0;
        for (; free.Count > 0; groups++)
        {
            int leader = free.Min();
            int[] members = aggregation is null ? [leader] : [.. Ball(leader).Where(place => free.Contains(place) && scales[place] <= aggregation * scales[leader])];
            free.ExceptWith(members);
            Assert.All(members, member => Assert.Equal(members.SelectMany(Ball).Distinct().Where(place => place >= member).Select(place => order[place]).Order(), factor.Column(order[member]).Rows));
        }

        Assert.Equal(groups, factor.GroupCount);
    }

    [Fact]
    public void NeighborsGiveTheNearestRowsOrSelectAmongThem()
    {
        PointSet points = Dense.Points(100, 3, 1);
        (PositiveDefiniteMatrix matrix, Matrix<double> entries) = Dense.Matern(points);
        var nearest = SparseFactor.Compute(matrix, new() { Pattern = PatternKind.Nearest, Neighbors = 6 });
        var selected = SparseFactor.Compute(matrix, new() { Neighbors = 6, Candidates = 20 });
        foreach ((int place, int column) in nearest.Order.Index())
        {
            int[] later = [.. nearest.Order.Skip(place + 1).OrderBy(row => Dense.Distance(points, row, column)).Take(20)];
            Assert.Equal(later.Take(6).Append(column).Order(), nearest.Column(column).Rows);
            Assert.Equal(ExplicitPrecision.SingleTarget(entries, column, later, Math.Min(6, later.Length)).Append(column).Order(), selected.Column(column).Rows);
        }
    }

    [Fact]
    public void SelectionSpreadsTheBallsNonzerosEvenlyAndGlobalAllocationDoesBetter()
    {
        PositiveDefiniteMatrix matrix = Dense.Matern(Dense.Points(1500, 2, 2)).Matrix;
        foreach (double? aggregation in new double?[] { null, 1.5 })
        {
            SparseFactor Factor(PatternKind kind, double wider = 2) => SparseFactor.Compute(matrix, new() { Pattern = kind, Rho = 2.5, CandidateRho = wider, Aggregation = aggregation });
            (SparseFactor ball, SparseFactor select, SparseFactor global) = (Factor(PatternKind.Ball), Factor(PatternKind.Select), Factor(PatternKind.Global));
            Assert.Equal([ball.NonzeroCount, ball.NonzeroCount], new[] { select.NonzeroCount, global.NonzeroCount });
            Assert.True(global.LogDeterminant < select.LogDeterminant && select.LogDeterminant < ball.LogDeterminant);
            Assert.InRange(Factor(PatternKind.Nearest).NonzeroCount, 0.8 * ball.NonzeroCount, ball.NonzeroCount);

            // With no spare candidates, selection must come back to the ball.
            Assert.Equal(ball.LogDeterminant, Factor(PatternKind.Select, wider: 1).LogDeterminant, 1e-6);
            Assert.Equal(ball.LogDeterminant, Factor(PatternKind.Global, wider: 1).LogDeterminant, 1e-6);
            if (aggregation is null)
            {
                SparseFactor offered = SparseFactor.Compute(matrix, new() { Pattern = PatternKind.Ball, Rho = 5 });
                int most = Enumerable.Range(0, 1500).Max(column => select.Column(column).Rows.Length);
                Assert.All(Enumerable.Range(0, 1500), column => Assert.True(select.Column(column).Rows.Length >= Math.Min(most - 1, offered.Column(column).Rows.Length)));
            }
        }
    }

    [Fact]
    public void LongColumnsShareWhatShortOnesCannotUse()
    {
        var matrix = PositiveDefiniteMatrix.FromKernel(Dense.Points(400, 5, 5), Kernel.Matern32);
        SparseFactor ball = SparseFactor.Compute(matrix, new() { Pattern = PatternKind.Ball, Rho = 3.3 }), select = SparseFactor.Compute(matrix, new() { Rho = 3.3, CandidateRho = 100 });
        int[] lengths = [.. select.Order.Select(column => select.Column(column).Rows.Length)];
        Assert.InRange(ball.NonzeroCount, 65 * 400, 150 * 400);
        Assert.Equal(ball.NonzeroCount, select.NonzeroCount);
        Assert.All(lengths.Index(), column => Assert.True(column.Item >= Math.Min(lengths.Max() - 1, 400 - column.Index)));
    }

    [Fact]
    public void AGroupPicksTheGreatestGainPerNonzero()
    {
        (PositiveDefiniteMatrix matrix, Matrix<double> entries) = Dense.Matern(Dense.Points(60, 2, 3));
        ColumnOrder order = ColumnOrder.Maximin(matrix, [], offersLeading: false, p: 1, Execution.Default);
        entries = entries.Block(order.Order, order.Order);
        int[] members = [20, 33, 41, 58];
        var picks = new Pick[12];
        var picker = new GroupPicker(new NearbyRows(order, new Reach(60)), new Selector(matrix.Reordered(order.Order)()));
        Assert.Equal((12, true), picker.Record(0, members, long.MaxValue, picks));

        List<int> rows = [.. members];
        double Score(int extra) => members.Sum(member => Math.Log(entries.Variance(member, [.. rows.Append(extra).Where(row => row < member)])));
        foreach (Pick pick in picks)
        {
            double now = Score(int.MaxValue);
            (double gain, int best) = Enumerable.Range(0, 58).Except(rows).Max(row => ((now - Score(row)) / members.Count(member => member > row), row));
            Assert.Equal(best, pick.Rank);
            Assert.Equal(gain, pick.Gain, 1e-6);
            rows.Add(best);
        }
    }

    [Fact]
    public void AnyOptionsGiveTheOptimalEntriesOnATriangularPatternForAnyThreadCount() =>
        Assert.All(Enumerable.Range(0, 100), seed =>
        {
            var random = new Random(seed);
            (int size, int dimension) = (seed < 30 ? 1 + (seed % 4) : random.Next(5, 70), random.Next(1, 6));
            PointSet points = Dense.Points(size, dimension, seed);
            (PositiveDefiniteMatrix matrix, Matrix<double> entries) = Dense.Matern(points, nugget: 0.01);
            matrix = random.Next(3) switch { 0 => matrix, 1 => PositiveDefiniteMatrix.FromEntries(points, entries.At), _ => PositiveDefiniteMatrix.FromEntries(size, entries.At) };
            var options = new FactorOptions
            {
                Pattern = (PatternKind)random.Next(4),
                Aggregation = random.Next(2) == 0 ? null : 1 + random.NextDouble(),
                MaximinP = random.Next(1, 4),
                Rank = Math.Max(0, random.Next(-12, 12)),
                Pivots = (PivotRule)random.Next(6),
            };
            options = options.Pattern == PatternKind.Ball || random.Next(2) == 0 ? options with { Rho = 1 + random.NextDouble() } : options with { Neighbors = random.Next(8) };

            var factor = SparseFactor.Compute(matrix, options, new() { Threads = 1 });
            Assert.Equal(Enumerable.Range(0, size), factor.Order.Order());
            Assert.All(factor.Order.Index(), column => Assert.Empty(factor.Column(column.Item).Rows.Except(factor.Order.Skip(column.Index))));
            Assert.Equal(factor.NonzeroCount, factor.Order.Sum(column => factor.Column(column).Rows.Length));
            Dense.Close(Dense.Vecchia(entries, column => factor.Column(column).Rows), Dense.Of(factor), 1e-9);
            Assert.Equal(Dense.Of(factor), Dense.Of(SparseFactor.Compute(matrix, options, new() { Threads = 3 })));
        });

    [Fact]
    public void LargeFactorsAreTheSameForAnyThreadCountAndInAnyUnits()
    {
        PointSet points = Dense.Points(3000, 2, 4);
        var options = new FactorOptions { Pattern = PatternKind.Global, Aggregation = 1.5, Rank = 5, Pivots = PivotRule.RandomlyPivoted };
        double Score(double variance, int threads) =>
            SparseFactor.Compute(PositiveDefiniteMatrix.FromKernel(points, Kernel.Exponential, variance), options, new() { Threads = threads }).LogDeterminant - (3000 * Math.Log(variance));
        Assert.Equal(Score(1, 1), Score(1, 4));
        Assert.Equal(Score(1, 1), Score(1e-80, 2), 1e-3);
    }

    [Fact]
    public void PointsOnTheEdgeOfTheBallCount()
    {
        var grid = new PointSet([.. Enumerable.Range(0, 400).SelectMany(i => new[] { 0.1 * (i % 20), 0.1 * (i / 20) })], 2);
        var factor = SparseFactor.Compute(PositiveDefiniteMatrix.FromKernel(grid, Kernel.Exponential), new() { Pattern = PatternKind.Ball, Rho = 1 });
        Assert.All(Enumerable.Range(1, 399), column => Assert.True(factor.Column(column).Rows.Length > 1));
    }

    /// <summary>
    /// The authors' code cuts distances to six digits while it orders, which moves a point or two across the edge of the larger balls.
    /// The counts here are those of exact distances; its own are 1,751,034, 1,503,360 and 3,323,135.
    /// </summary>
    [SkippableTheory]
    [InlineData(2, null, 386_323, 65_536, -1_338_525, -1_492_062)]
    [InlineData(2, 1.5, 623_940, 27_773, -1_498_012, -1_563_665)]
    [InlineData(3, null, 870_544, 65_536, -1_623_690, -1_637_983)]
    [InlineData(3, 1.5, 1_751_035, 16_272, -1_654_537, -1_669_332)]
    [InlineData(4, null, 1_503_362, 65_536, -1_665_590, -1_671_336)]
    [InlineData(4, 1.5, 3_323_134, 11_223, -1_674_795, -1_677_976)]
    public void TheReferenceGridScoresAsWithTheAuthorsCode(double rho, double? aggregation, int nonzeros, int groups, double ballScore, double selectScore)
    {
        Dictionary<string, double[]> grid = TestData.Columns(TestData.Shared("reference/grid-65536.csv"));
        var matrix = PositiveDefiniteMatrix.FromKernel(new PointSet([.. grid["x"].Zip(grid["y"]).SelectMany(point => new[] { point.First, point.Second })], 2), Kernel.Matern52);
        var options = new FactorOptions { Rho = rho, Aggregation = aggregation };
        SparseFactor ball = SparseFactor.Compute(matrix, options with { Pattern = PatternKind.Ball }), select = SparseFactor.Compute(matrix, options);
        Assert.Equal((nonzeros, groups), (ball.NonzeroCount, ball.GroupCount));
        Assert.Equal(ballScore, ball.LogDeterminant, 10.0);
        Assert.True(select.NonzeroCount <= nonzeros);
        Assert.InRange((ballScore - select.LogDeterminant) / (ballScore - selectScore), 0.95, 1.2);
    }
}
