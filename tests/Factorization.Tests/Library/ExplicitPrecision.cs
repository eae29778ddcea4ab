using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Factorization.Tests.Library;

/// <summary>The forms of selection in Huan et al. (2023) that keep inverses and no Cholesky factor.</summary>
internal static class ExplicitPrecision
{
    /// <summary>Algorithm C.1.</summary>
    public static List<int> SingleTarget(Matrix<double> matrix, int target, int[] candidates, int count)
    {
        var picks = new Picks(matrix);
        Vector<double> variances = matrix.Diagonal(), covariances = matrix.Column(target);
        while (picks.Rows.Count < count)
        {
            int pick = candidates.Except(picks.Rows).MaxBy(row => covariances[row] * covariances[row] / variances[row]);
            Vector<double> u = picks.Add(pick, variances[pick]) / Math.Sqrt(variances[pick]);
            variances -= u.PointwiseMultiply(u);
            covariances -= u * u[target];
        }

        return picks.Rows;
    }

    /// <summary>Algorithm C.4, whose line 7 lacks an inverse.</summary>
    public static List<int> MultipleTargets(Matrix<double> matrix, int[] targets, int[] candidates, int count)
    {
        var picks = new Picks(matrix);
        Matrix<double> precision = matrix.Block(targets, targets).Inverse(), cross = matrix.Block(Arrays.Indices(matrix.RowCount), targets);
        Vector<double> variances = matrix.Diagonal(), givenTargets = variances - (cross * precision).PointwiseMultiply(cross).RowSums();
        while (picks.Rows.Count < count)
        {
            int pick = candidates.Except(picks.Rows).MinBy(row => givenTargets[row] / variances[row]);
            Vector<double> column = picks.Add(pick, variances[pick]), w = precision * cross.Row(pick);
            Vector<double> u = column / Math.Sqrt(variances[pick]), uGivenTargets = (column - (cross * w)) / Math.Sqrt(givenTargets[pick]);
            precision += w.OuterProduct(w) / givenTargets[pick];
            variances -= u.PointwiseMultiply(u);
            givenTargets -= uGivenTargets.PointwiseMultiply(uGivenTargets);
            cross -= u.OuterProduct(Vector<double>.Build.Dense(targets.Length, t => u[targets[t]]));
        }

        return picks.Rows;
    }

    private sealed class Picks(Matrix<double> matrix)
    {
        private Matrix<double> _precision = Matrix<double>.Build.Dense(0, 0);

        public List<int> Rows { get; } = [];

        /// <summary>Borders the picks' precision, and gives the new pick's column given the earlier ones.</summary>
        public Vector<double> Add(int pick, double variance)
        {
            int size = Rows.Count;
            double[] v = [.. Enumerable.Range(0, size).Select(a => Enumerable.Range(0, size).Sum(b => _precision[a, b] * matrix[Rows[b], pick])), -1];
            Rows.Add(pick);
            _precision = Matrix<double>.Build.Dense(size + 1, size + 1, (a, b) => (a < size && b < size ? _precision[a, b] : 0) + (v[a] * v[b] / variance));
            return Vector<double>.Build.Dense(matrix.RowCount, row => -Enumerable.Range(0, size + 1).Sum(a => matrix[row, Rows[a]] * v[a]));
        }
    }
}
