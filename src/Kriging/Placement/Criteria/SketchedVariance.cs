using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Estimates every reach from 64 numbers per candidate. The targets are pooled in cells so small that a column of the
/// covariance hardly changes within one, and the cells are coloured like tiles, so that those of one colour are far apart. A
/// candidate's covariance with a colour then comes from its nearest cell, and the squares over the colours add up to the reach.
/// Random signs make the farther cells of a colour add noise in place of bias.
/// </summary>
internal sealed class SketchedVariance : VarianceCriterion
{
    private const int Colors = 64;

    /// <summary>New cells keep this share of a column's reach.</summary>
    private const double FreshShare = 0.93;

    /// <summary>Columns narrow as sensors are added. The cells are made again when they keep less than this share.</summary>
    private const double StaleShare = 0.8;

    /// <summary>The scores are rough anyway, so a shortlist gives more sensors while they gain this share of what its first did.</summary>
    private const double NearlyAsGood = 0.95;

    /// <summary>The ratio between the sides of cells that are tried.</summary>
    private const double Shrink = 1.4;

    /// <summary>The slopes of a loss that is not linear are taken again when it has fallen to this share.</summary>
    private const double StaleLoss = 0.8;

    /// <summary>
    /// A step along each axis moves the colour by this much: 8 × 8 tiles in a plane, and a lattice beyond. Further axes use them again.
    /// </summary>
    private static readonly int[] ColorSteps = [1, 8, 27, 20, 45, 11, 38, 53];

    private readonly PointSet _targets, _candidates;
    private readonly float[] _sketch;
    private double _side, _share, _weighedAt;
    private int[] _cells = [], _colors = [], _neighborhoods = [];

    /// <summary>For each cell, a random sign over the root of its weight.</summary>
    private double[] _scales = [];
    private double[] _pooled = [];

    public SketchedVariance(Study study, Design design)
        : base(study, design)
    {
        double[] metric = study.Network.Data.Problem.Metric;
        (_targets, _candidates) = (study.Targets.Points.Points.Transform(metric), study.Candidates.Points.Transform(metric));
        (_sketch, _side) = (new float[(long)Reaches.Length * Colors], 2);
        Restart();
    }

    public override bool AreRivals(int first, int second) => _neighborhoods[first] == _neighborhoods[second];

    public override bool IsGoodEnough(double merit, double first, Func<double> best) => merit >= NearlyAsGood * first;

    /// <summary>The least known candidates of eight parts of the list are like those that will be chosen.</summary>
    public override void Restart()
    {
        Reweigh();
        _weighedAt = Design.Aim;
        int[] typical =
        [
            .. Enumerable.Range(0, Reaches.Length)
                .Chunk((Reaches.Length + Panel.Lanes - 1) / Panel.Lanes)
                .Select(part => part.MaxBy(candidate => Design.Covariance.Diagonal[Design.CandidateRows[candidate]])),
        ];
        Design.Load(typical);
        double[] column = new double[Design.Covariance.Count];
        Rebuild(() => Enumerable.Range(0, typical.Length).Average(lane =>
        {
            Design.Covariance.Columns.CopyLane(lane, 1, column);
            return Pool(column).Share;
        }));
    }

    public override void Score(double[] scores)
    {
        if (!Study.Aim.IsLinear && Design.Aim < StaleLoss * _weighedAt)
        {
            Restart();
        }
        else if (_share < StaleShare)
        {
            _side /= Shrink;
            Rebuild(() => Pool(Design.Covariance.Change).Share);
        }

        base.Score(scores);
    }

    [MethodImpl(Simd.Hot)]
    protected override void Follow(int sign)
    {
        double[] change = Design.Covariance.Change;
        (double[] pooled, double share) = Pool(change);
        _share = double.Lerp(_share, share, 0.3);
        float[] sums = new float[Colors];
        for (int cell = 0; cell < pooled.Length; cell++)
        {
            sums[_colors[cell]] += (float)pooled[cell];
        }

        double size = sums.Sum(sum => (double)sum * sum);
        ReadOnlySpan<Vector<float>> step = MemoryMarshal.Cast<float, Vector<float>>(sums);
        (int[] rows, double[] reaches) = (Design.CandidateRows, Reaches);
        for (int other = 0; other < reaches.Length; other++)
        {
            // Most candidates are too far away to change.
            double covariance = change[rows[other]];
            if (covariance * covariance * size > 1e-7 * reaches[other])
            {
                reaches[other] = Move(other, step, (float)(sign * covariance));
            }
        }
    }

    /// <summary>Takes a multiple of a step from a candidate's numbers, and gives the sum of their squares.</summary>
    [MethodImpl(Simd.Inline)]
    private double Move(int candidate, ReadOnlySpan<Vector<float>> step, float multiple)
    {
        Span<Vector<float>> own = MemoryMarshal.Cast<float, Vector<float>>(_sketch.AsSpan(candidate * Colors, Colors));
        Vector<float> squares = default;
        for (int i = 0; i < own.Length; i++)
        {
            own[i] -= step[i] * multiple;
            squares += own[i] * own[i];
        }

        return Vector.Sum(squares);
    }

    /// <param name="keptShare">Finds the share of a typical column's reach that the cells keep.</param>
    [MethodImpl(Simd.Hot)]
    private void Rebuild(Func<double> keptShare)
    {
        // Cells of one target keep everything, so this ends unless targets differ only where the metric is blind.
        for (int attempt = 0; attempt < 40; attempt++, _side /= Shrink)
        {
            MakeCells();
            _share = keptShare();
            if (_share >= FreshShare)
            {
                break;
            }
        }

        _neighborhoods = Coarsening.Cells(_candidates, _side).Labels;
        Array.Clear(Reaches);
        (Panel panel, int[] targetRows, int[] rows, double[] weights) =
            (Design.Covariance.Columns, Design.TargetRows, Design.CandidateRows, Weights);
        for (int first = 0; first < Colors; first += Panel.Lanes)
        {
            panel.Entries.Clear();
            for (int target = 0; target < targetRows.Length; target++)
            {
                if (_colors[_cells[target]] - first is >= 0 and < Panel.Lanes and int lane)
                {
                    panel[targetRows[target], lane] += weights[target] * _scales[_cells[target]];
                }
            }

            Design.Covariance.Multiply(panel);
            for (int candidate = 0; candidate < rows.Length; candidate++)
            {
                for (int lane = 0; lane < Panel.Lanes; lane++)
                {
                    double entry = panel[rows[candidate], lane];
                    _sketch[(candidate * Colors) + first + lane] = (float)entry;
                    Reaches[candidate] += entry * entry;
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MakeCells()
    {
        DistinctPoints cells = Coarsening.Cells(_targets, _side);
        (_cells, _colors, _scales) = (cells.Labels, new int[cells.Points.Count], new double[cells.Points.Count]);
        for (int target = 0; target < _cells.Length; target++)
        {
            _scales[_cells[target]] += Weights[target];
        }

        _pooled = new double[_scales.Length];
        var random = new CounterRandom(0);
        for (int cell = 0; cell < _colors.Length; cell++)
        {
            long color = 0;
            for (int axis = 0; axis < _targets.Dimension; axis++)
            {
                color += (long)cells.Points[cell][axis] * ColorSteps[axis % ColorSteps.Length];
            }

            _colors[cell] = _colors.Length <= Colors ? cell : (int)(color & (Colors - 1));
            _scales[cell] = ((random.Bits(cell) & 1) == 0 ? 1 : -1) / Math.Sqrt(Math.Max(_scales[cell], double.Epsilon));
        }
    }

    /// <summary>A column's scaled sum in each cell, and the share of its reach that those keep.</summary>
    [MethodImpl(Simd.Hot)]
    private (double[] Pooled, double Share) Pool(double[] column)
    {
        (double[] pooled, double[] weights, int[] rows) = (_pooled, Weights, Design.TargetRows);
        Array.Clear(pooled);
        double reach = 0;
        for (int target = 0; target < rows.Length; target++)
        {
            double weighted = weights[target] * column[rows[target]];
            pooled[_cells[target]] += weighted * _scales[_cells[target]];
            reach += weighted * column[rows[target]];
        }

        return (pooled, reach > 0 ? Simd.Dot(pooled, pooled) / reach : 1);
    }
}
