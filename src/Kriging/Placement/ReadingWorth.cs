using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// What each reading of a network is worth to some targets. With P the readings' precision after the trend is projected out,
/// and G the weighted mean of λ λᵀ over the targets' kriging weights λ, losing reading k adds G_kk / P_kk to the mean variance.
/// Its weight then passes to the readings that predict it, which updates both matrices.
/// </summary>
internal sealed unsafe class ReadingWorth
{
    private const int Lanes = Panel.Lanes;
    private const int TargetsAtOnce = 256;

    private readonly double[][] _precision, _gram;

    /// <summary>A precision below this means that the other readings cannot fix the trend.</summary>
    private readonly double[] _least;

    /// <param name="solution">With a <see cref="DenseField"/>.</param>
    /// <param name="targets">The targets, whose weights set the unit of a loss.</param>
    /// <param name="execution">Where to run.</param>
    public ReadingWorth(Solution solution, TargetSet targets, Execution execution)
    {
        var field = (DenseField)solution.Field;
        int count = field.Cholesky.Size;
        double[][] trend = Network.TrendErrors(solution.Trend, field.ColumnWeights[..^1]);
        (_precision, _gram, _least) =
            (Matrix(count, count), Matrix(count, count), Array.ConvertAll(solution.Data.Problem.Noise, noise => 1e-6 / (1 + noise)));
        var panels = new PerWorker<Panel>(execution, () => new Panel(count));
        execution.ForRanges(count, Lanes, (start, end, worker) =>
        {
            panels[worker].SetUnits([.. Enumerable.Range(start, end - start)]);
            Solve(field, panels[worker]);
            for (int row = start; row < end; row++)
            {
                panels[worker].CopyLane(row - start, 1, _precision[row]);
                Array.ForEach(trend, vector => AddScaled(_precision[row], vector, -vector[row]));
            }
        });
        AddTargets(solution, targets, trend, panels, execution);
    }

    private ReadingWorth(ReadingWorth source, int[] rows) => (_precision, _gram, _least) =
        (
            Array.ConvertAll(rows, row => source._precision[row].Take(rows)),
            Array.ConvertAll(rows, row => source._gram[row].Take(rows)),
            source._least.Take(rows));

    public int Count => _least.Length;

    public ReadingWorth Copy() => new(this, Arrays.Indices(Count));

    /// <summary>What the loss of some readings would add to the mean variance; infinite if the trend needs them.</summary>
    public double Loss(int[] readings) => new ReadingWorth(this, readings).Remove(Arrays.Indices(readings.Length));

    /// <summary>Removes readings, and gives what that adds to the mean variance.</summary>
    public double Remove(int[] readings)
    {
        double loss = 0;
        foreach (int gone in readings)
        {
            (double pivot, double own) = (_precision[gone][gone], _gram[gone][gone]);
            if (!(pivot > _least[gone]))
            {
                return double.PositiveInfinity;
            }

            loss += Math.Max(0, own) / pivot;
            double[] shares = Array.ConvertAll(_precision[gone], entry => entry / pivot), passed = [.. _gram[gone]];
            AddScaled(passed, shares, -own / 2);
            for (int row = 0; row < shares.Length; row++)
            {
                AddScaled(_precision[row], shares, -shares[row] * pivot);
                AddScaled(_gram[row], shares, -passed[row]);
                AddScaled(_gram[row], passed, -shares[row]);
            }
        }

        return loss;
    }

    private static double[][] Matrix(int rows, int columns) => [.. Enumerable.Range(0, rows).Select(_ => new double[columns])];

    private static void Solve(DenseField field, Panel panel)
    {
        field.Cholesky.Solve(panel.Pointer);
        field.Cholesky.SolveTransposed(panel.Pointer);
    }

    [MethodImpl(Simd.Hot)]
    private static void AddScaled(double[] sum, double[] vector, double scale)
    {
        fixed (double* target = sum, source = vector)
        {
            Simd.AddScaled<NativeLanes<double>>(target, source, scale, sum.Length);
        }
    }

    private void AddTargets(Solution solution, TargetSet targets, double[][] trend, PerWorker<Panel> panels, Execution execution)
    {
        KernelSum joint = solution.Data.Problem.Covariance.Concat(targets.Points.Points, null);
        var nodes = new NodeSums([.. Enumerable.Range(Count, targets.Count)]);
        var crosses = new PerWorker<CrossCovariance>(execution, () => new CrossCovariance(joint, Count));
        double[][] trendAtTargets = Network.TrendErrors(solution.Trend, targets.Points.Columns), weights = Matrix(Count, TargetsAtOnce);
        for (int first = 0; first < targets.Count; first += TargetsAtOnce)
        {
            execution.Report("weights", (double)first / targets.Count);
            int size = Math.Min(TargetsAtOnce, targets.Count - first);
            execution.ForRanges(size, Lanes, (start, end, worker) =>
            {
                (Panel panel, CrossCovariance cross) = (panels[worker], crosses[worker]);
                double[][] unexplained = Matrix(trend.Length, Lanes);
                panel.Entries.Clear();
                cross.Gather(nodes, first + start, first + end);
                for (int lane = 0; lane < end - start; lane++)
                {
                    ReadOnlySpan<double> covariances = cross.WithSites(first + start + lane);
                    double root = Math.Sqrt(targets.Weights[first + start + lane]);
                    for (int row = 0; row < Count; row++)
                    {
                        panel[row, lane] = root * covariances[row];
                    }

                    for (int k = 0; k < trend.Length; k++)
                    {
                        unexplained[k][lane] = root * (trendAtTargets[k][first + start + lane] - Simd.Dot(covariances, trend[k]));
                    }
                }

                Solve((DenseField)solution.Field, panel);
                for (int k = 0; k < trend.Length; k++)
                {
                    panel.AddOuter(trend[k], unexplained[k]);
                }

                for (int row = 0; row < Count; row++)
                {
                    panel.Entries.Slice(row * Lanes, Lanes).CopyTo(weights[row].AsSpan(start));
                }
            });
            execution.For(Count, (row, _) =>
            {
                for (int column = 0; column <= row; column++)
                {
                    _gram[row][column] += Simd.Dot(weights[row].AsSpan(0, size), weights[column]);
                }
            });
        }

        for (int row = 0; row < Count; row++)
        {
            for (int column = 0; column < row; column++)
            {
                _gram[column][row] = _gram[row][column];
            }
        }
    }
}
