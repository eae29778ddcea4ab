using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Factorization.Tests.Library;

public class LowRankTests
{
    /// <summary>Theorem 3.1 of the thesis: a Nyström part plus a Vecchia factor of its residual is the Vecchia factor with the pivots in every column.</summary>
    [Theory]
    [InlineData(PivotRule.FarthestPoint, PatternKind.Nearest, null)]
    [InlineData(PivotRule.Uniform, PatternKind.Select, null)]
    [InlineData(PivotRule.Greedy, PatternKind.Global, null)]
    [InlineData(PivotRule.RandomlyPivoted, PatternKind.Select, 1.5)]
    [InlineData(PivotRule.GreedyKlRow, PatternKind.Nearest, 1.5)]
    [InlineData(PivotRule.GreedyKlColumn, PatternKind.Select, null)]
    public void ColumnNystromPlusVecchiaIsVecchia(PivotRule rule, PatternKind kind, double? aggregation)
    {
        (PositiveDefiniteMatrix matrix, Matrix<double> a) = Dense.Matern(Dense.Points(100, 3, 1), range: 0.5);
        var factor = SparseFactor.Compute(matrix, new() { Pattern = kind, Neighbors = 5, Aggregation = aggregation, Rank = 12, Pivots = rule });
        int[] u = [.. factor.Order.Take(88)], v = [.. factor.Order.Skip(88)];
        Assert.Equal(factor.Pivots.Reverse(), v);

        // The sum, as equation (2.11) forms it.
        Matrix<double> nystrom = a.Block(factor.Order, v) * a.Block(v, v).Inverse() * a.Block(v, factor.Order);
        Matrix<double> residual = a.Block(u, u) - nystrom.SubMatrix(0, 88, 0, 88);
        Matrix<double> c = Dense.Vecchia(residual, place => factor.Column(u[place]).Rows.Except(v).Select(row => Array.IndexOf(u, row)));
        Matrix<double> sum = nystrom + (c * c.Transpose()).Inverse().DiagonalStack(Matrix<double>.Build.Dense(12, 12));

        Matrix<double> vecchia = Dense.Vecchia(a, column => v.Contains(column) ? v.SkipWhile(row => row != column) : factor.Column(column).Rows.Union(v));
        Dense.Close(vecchia, Dense.Of(factor), 1e-8);
        Dense.Close(sum, (vecchia * vecchia.Transpose()).Inverse().Block(factor.Order, factor.Order), 1e-8);
    }

    [Fact]
    public void SelectionIsConditionedOnThePivots()
    {
        (PositiveDefiniteMatrix matrix, Matrix<double> a) = Dense.Matern(Dense.Points(60, 2, 2));
        var factor = SparseFactor.Compute(matrix, new() { Neighbors = 4, Candidates = 60, Rank = 6, Pivots = PivotRule.Uniform });
        int[] all = Arrays.Indices(60);
        Matrix<double> residual = a - (a.Block(all, factor.Pivots) * a.Block(factor.Pivots, factor.Pivots).Inverse() * a.Block(factor.Pivots, all));
        foreach ((int place, int column) in factor.Order.Take(50).Index())
        {
            List<int> picks = ExplicitPrecision.SingleTarget(residual, column, [.. factor.Order.Take(54).Skip(place + 1)], 4);
            Assert.Equal(picks.Concat(factor.Pivots).Append(column).Order(), factor.Column(column).Rows);
        }
    }

    /// <summary>With 16 points the estimates of the diagonal of the inverse use them all, and are exact.</summary>
    [Theory]
    [InlineData(PivotRule.FarthestPoint)]
    [InlineData(PivotRule.Greedy)]
    [InlineData(PivotRule.GreedyKlRow)]
    [InlineData(PivotRule.GreedyKlColumn)]
    public void EachPivotIsTheBestByItsRule(PivotRule rule)
    {
        PointSet points = Dense.Points(16, 2, 3);
        (PositiveDefiniteMatrix matrix, Matrix<double> a) = Dense.Matern(points);
        List<int> pivots = [];
        double Merit(int row) => rule switch
        {
            PivotRule.FarthestPoint => pivots.Select(pivot => Dense.Distance(points, row, pivot)).DefaultIfEmpty().Min(),
            PivotRule.Greedy => a.Variance(row, pivots),
            _ => a.Variance(row, pivots) * a.Inverse()[row, row],
        };
        while (pivots.Count < 6)
        {
            pivots.Add(Enumerable.Range(0, 16).Except(pivots).MaxBy(Merit));
        }

        Assert.Equal(pivots, SparseFactor.Compute(matrix, new() { Rank = 6, Pivots = rule }).Pivots);
    }

    [Theory]
    [InlineData(PivotRule.Uniform, 1.0 / 3)]
    [InlineData(PivotRule.RandomlyPivoted, 0.8)]
    public void RandomPivotsHaveTheirProbabilities(PivotRule rule, double share)
    {
        var matrix = PositiveDefiniteMatrix.FromEntries(new double[,] { { 1, 0, 0 }, { 0, 8, 0 }, { 0, 0, 1 } });
        Assert.Equal(share, Enumerable.Range(0, 1000).Average(seed => SparseFactor.Compute(matrix, new() { Rank = 1, Pivots = rule, Seed = seed }).Pivots[0] == 1 ? 1 : 0), 0.05);
    }

    [Fact]
    public void FullRankIsExact()
    {
        PositiveDefiniteMatrix matrix = Dense.Matern(Dense.Points(30, 2, 4)).Matrix;
        Assert.Equal(0, SparseFactor.Compute(matrix, new() { Neighbors = 0, Rank = 1000 }).KlDivergence(matrix), 1e-8);
    }
}
