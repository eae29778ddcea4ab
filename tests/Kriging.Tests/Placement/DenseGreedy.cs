using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging.Tests;

/// <summary>Greedy selection on a dense covariance, with each criterion written as it is defined.</summary>
internal sealed class DenseGreedy
{
    private readonly Matrix<double> _covariance;
    private readonly int[] _candidates, _targets;
    private readonly double[] _noise, _weights;

    /// <summary>The model has one isotropic exponential or Matérn 5/2 structure.</summary>
    public DenseGreedy(SpatialModel model, Observations? network, Sites candidates, PlacementOptions options)
    {
        Sites targets = options.Targets ?? candidates;
        Sites all = options.Targets is null ? candidates : new Sites((double[])[.. candidates.X.Span, .. targets.X.Span], (double[])[.. candidates.Y.Span, .. targets.Y.Span]);
        _covariance = Covariance(model, network, all);
        (_candidates, _targets) = ([.. Enumerable.Range(0, candidates.Count)], [.. Enumerable.Range(all.Count - targets.Count, targets.Count)]);
        _noise = [.. Enumerable.Range(0, all.Count).Select(i => model.Nugget + (i < options.Errors.Length ? Math.Pow(options.Errors.Span[i], 2) : 0))];
        _weights = options.Weights.IsEmpty ? [.. _targets.Select(_ => 1.0)] : options.Weights.ToArray();
    }

    public static Matrix<double> Covariance(SpatialModel model, Observations? network, Sites sites)
    {
        double Prior(Sites a, int i, Sites b, int j)
        {
            double r = Textbook.Distance(a, i, b, j) / model.Structures[0].Range;
            return model.Variance * (model.Structures[0].Kernel.Equals(Kernel.Exponential) ? Math.Exp(-r) : (1 + (Math.Sqrt(5) * r) + (5 * r * r / 3)) * Math.Exp(-Math.Sqrt(5) * r));
        }

        return network is null
            ? Matrix<double>.Build.Dense(sites.Count, sites.Count, (i, j) => Prior(sites, i, sites, j))
            : Textbook.Krige(network, sites, Prior, (i, j) => i == j ? model.Nugget : 0, (at, i) =>
                model.Trend.Mean is not null ? [] : model.Trend.Linear ? [1, at.X.Span[i], at.Y.Span[i]] : [1]).Covariance;
    }

    public List<SensorChoice> Choose(PlacementCriterion criterion, int count)
    {
        List<SensorChoice> choices = [];
        while (choices.Count < count)
        {
            int[] chosen = [.. choices.Select(choice => choice.Index)];
            double before = Value(criterion, chosen);
            (double value, int best) = _candidates.Except(chosen).Max(candidate => (Value(criterion, [.. chosen, candidate]), candidate));
            choices.Add(new SensorChoice(best, value - before, Sd([.. chosen, best])));
        }

        return choices;
    }

    /// <summary>The variance criterion by rank-one updates, which is quick enough for thousands of candidates.</summary>
    public int[] ChooseByUpdates(int count)
    {
        double[][] rows = _covariance.ToRowArrays();
        List<int> chosen = [];
        while (chosen.Count < count)
        {
            int best = _candidates.Except(chosen).MaxBy(candidate =>
            {
                double sum = 0;
                for (int t = 0; t < _targets.Length; t++)
                {
                    sum += _weights[t] * rows[candidate][_targets[t]] * rows[candidate][_targets[t]];
                }

                return sum / (rows[candidate][candidate] + _noise[candidate]);
            });
            double[] column = [.. rows[best]];
            for (int i = 0; i < rows.Length; i++)
            {
                (double[] row, double share) = (rows[i], column[i] / (column[best] + _noise[best]));
                for (int j = 0; j < row.Length; j++)
                {
                    row[j] -= share * column[j];
                }
            }

            chosen.Add(best);
        }

        return [.. chosen];
    }

    public double Sd(int[] chosen)
    {
        Vector<double> explained = chosen.Length == 0 ? Vector<double>.Build.Dense(_targets.Length)
            : Block(chosen, _targets).PointwiseMultiply(Readings(chosen).Solve(Block(chosen, _targets))).ColumnSums();
        return Math.Sqrt(_targets.Select((target, t) => _weights[t] * (_covariance[target, target] - explained[t])).Sum() / _weights.Sum());
    }

    /// <summary>The value of a set of sensors: greater is better.</summary>
    public double Value(PlacementCriterion criterion, int[] chosen)
    {
        int[] all = [.. Enumerable.Range(0, _covariance.RowCount)];
        return criterion switch
        {
            PlacementCriterion.Variance => -Math.Pow(Sd(chosen), 2),
            PlacementCriterion.LogDeterminant => -(Block(_targets, _targets)
                - (chosen.Length == 0 ? 0 * Block(_targets, _targets) : Block(_targets, chosen) * Readings(chosen).Solve(Block(chosen, _targets)))).Cholesky().DeterminantLn,
            PlacementCriterion.Entropy => (LogDeterminant(chosen) - chosen.Sum(site => Math.Log(_noise[site]))) / 2,
            _ => (LogDeterminant(chosen) + LogDeterminant([.. all.Except(chosen)])) / 2,
        };
    }

    private double LogDeterminant(int[] sites) => sites.Length == 0 ? 0 : Readings(sites).Cholesky().DeterminantLn;

    private Matrix<double> Block(int[] rows, int[] columns) => Matrix<double>.Build.Dense(rows.Length, columns.Length, (i, j) => _covariance[rows[i], columns[j]]);

    private Matrix<double> Readings(int[] sites) => Block(sites, sites) + Matrix<double>.Build.DenseOfDiagonalArray(Array.ConvertAll(sites, site => _noise[site]));
}
