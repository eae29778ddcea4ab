using System.Diagnostics;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>One thread's regression of a point on the sites that greedy selection picks for it.</summary>
internal sealed unsafe class PointColumn
{
    /// <summary>A point in a map leans on the targets around it. One on its own needs more sites to be as accurate.</summary>
    private const int Effort = 2;

    /// <summary>Selection stops at a pick that would lower the variance by less than this share.</summary>
    private const double Tolerance = 1e-6;

    private readonly SiteFactors _factors;
    private readonly StackedFactor? _stacked;
    private readonly int _neighbors;
    private readonly MultiScaleCandidates _candidates;
    private readonly VarianceWalk<float>? _walk;

    /// <summary>The candidates and then the point are copied into this small matrix, whose arrays are scratch.</summary>
    private readonly KernelSum _local;
    private readonly int[] _places;
    private readonly MatrixBlock _block;
    private readonly Selector _selector;
    private readonly TiledCholesky _cholesky = new();
    private readonly Panel _panel;
    private readonly int[] _rows;
    private readonly double[] _weights;
    private int _count;
    private double _residual;

    public PointColumn(SiteFactors factors, StackedFactor? stacked, int neighbors)
    {
        (_factors, _stacked, _neighbors) = (factors, stacked, Effort * neighbors);
        (_candidates, _walk) = (new MultiScaleCandidates(factors.Sites, null), stacked is null ? null : new VarianceWalk<float>(stacked));
        int room = (4 * _neighbors) + 1, dimension = factors.Covariance.Points.Dimension;
        PointSet points = PointSet.Wrap(new double[room * dimension], dimension);
        _local = factors.Covariance with { Points = points, Noise = new double[room], Batches = new int[room] };
        (_places, _rows, _weights, _panel, _block) =
            (Arrays.Indices(room), new int[room], new double[room], new Panel(room), _local.CreateBlock());
        _selector = new Selector(_block);
    }

    /// <param name="point">In the model's space.</param>
    /// <param name="scaled">In the space in which the sites are ordered.</param>
    /// <param name="site">The site that it lies on, or −1.</param>
    public void Regress(ReadOnlySpan<double> point, ReadOnlySpan<double> scaled, int site)
    {
        if (site >= 0)
        {
            (_rows[0], _weights[0], _count, _residual) = (_factors.Sites.Ranks[site], 1, 1, 0);
            return;
        }

        ReadOnlySpan<int> ranks = _candidates.FindAround(scaled, _neighbors);
        Debug.Assert(ranks.Length < _places.Length, "The candidates and the point fit the scratch matrix.");
        KernelSum sites = _factors.Covariance;
        for (int place = 0; place < ranks.Length; place++)
        {
            Copy(place, sites.Points[ranks[place]], sites.Noise?[ranks[place]] ?? 0, sites.Batches?[ranks[place]] ?? -1);
        }

        Copy(ranks.Length, point, 0, -1);
        _selector.Start([ranks.Length], _places.AsSpan(0, ranks.Length), _neighbors);
        for (_count = 0; _count < _neighbors && _selector.NextGain > Tolerance; _count++)
        {
            _rows[_count] = _selector.Pick();
        }

        _rows[_count] = ranks.Length;
        _block.Gather(_rows.AsSpan(0, _count + 1));
        _cholesky.Load(_block, _count + 1);
        if (_cholesky.Factor() is >= 0 and int failed)
        {
            throw new NotPositiveDefiniteException(failed);
        }

        _cholesky.InverseColumns([_count], _panel.Pointer);
        double diagonal = _panel[_count, 0];
        _residual = 1 / (diagonal * diagonal);
        for (int i = 0; i < _count; i++)
        {
            (_rows[i], _weights[i]) = (ranks[_rows[i]], -_panel[i, 0] / diagonal);
        }
    }

    /// <summary>The point's value, from the sites' values by rank.</summary>
    public double Krige(double[] values)
    {
        double sum = 0;
        for (int i = 0; i < _count; i++)
        {
            sum += _weights[i] * values[_rows[i]];
        }

        return sum;
    }

    /// <summary>Adds a multiple of the point's eight values, from eight of each site by rank.</summary>
    public void Krige(float[] values, double multiple, Span<double> sums)
    {
        for (int i = 0; i < _count; i++)
        {
            ReadOnlySpan<float> row = values.AsSpan(_rows[i] * Panel.Lanes, Panel.Lanes);
            for (int lane = 0; lane < row.Length; lane++)
            {
                sums[lane] += multiple * _weights[i] * row[lane];
            }
        }
    }

    /// <summary>The regression's residual variance, plus what the sites' own uncertainty passes on.</summary>
    public double Variance()
    {
        if (_walk is null)
        {
            return _residual;
        }

        double largest = _residual;
        for (int i = 0; i < _count; i++)
        {
            _walk.Add(0, _rows[i], _weights[i]);
            largest = Math.Max(largest, Math.Min(1, _weights[i] * _weights[i]) * _stacked!.RoughVariances[_rows[i]]);
        }

        Span<double> walked = stackalloc double[1];
        _walk.Run([0.1 * TargetFactor.Negligible * largest], walked);
        return _residual + walked[0];
    }

    private void Copy(int place, ReadOnlySpan<double> point, double noise, int batch)
    {
        point.CopyTo(_local.Points.Coordinates.AsSpan(place * point.Length));
        (_local.Noise![place], _local.Batches![place]) = (noise, batch);
    }
}
