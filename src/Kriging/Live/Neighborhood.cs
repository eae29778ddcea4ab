using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Kriging from the rows nearest to one place, with a trend of its own. The rows move, so they are searched one by one, with no tree.
/// </summary>
internal sealed class Neighborhood
{
    /// <summary>The rows that are used, and how many of the nearest a change at the place disturbs the map among.</summary>
    private const int Used = 128, Disturbed = 32;

    private readonly SensorSystem _system;
    private readonly double[] _metric, _distances = new double[Used];
    private readonly int[] _nearest = new int[Used], _batch = new int[PatchKriger.Size];
    private int _count;

    public Neighborhood(LiveRows rows)
    {
        (_system, _metric) = (new(rows.Data.Covariance), TermFamily.CommonMetric(rows.Data.Covariance, rows.Data.Metric));
        Kriger = new(_system);
    }

    public PatchKriger Kriger { get; }

    /// <summary>Makes the kriger's system that of the rows nearest to a place.</summary>
    [MethodImpl(Simd.Hot)]
    public void MoveTo(LiveRows rows, ReadOnlySpan<double> place)
    {
        _count = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            double distance = SquaredDistance(rows.Points[row], place);
            if (_count < Used || distance < _distances[^1])
            {
                int at = Math.Min(_count, Used - 1);
                for (; at > 0 && _distances[at - 1] > distance; at--)
                {
                    (_distances[at], _nearest[at]) = (_distances[at - 1], _nearest[at - 1]);
                }

                (_distances[at], _nearest[at], _count) = (distance, row, Math.Min(Used, _count + 1));
            }
        }

        _system.Follow(rows, _nearest.AsSpan(0, _count));
        Kriger.Prepare();
    }

    /// <summary>Kriges again the targets that a change at a place disturbs, and shows them.</summary>
    [MethodImpl(Simd.Hot)]
    public void Mend(LiveRows rows, ReadOnlySpan<double> place, LiveTargets targets)
    {
        MoveTo(rows, place);
        double reach = _count < Used ? double.PositiveInfinity : _distances[Disturbed];
        for (int target = 0, count = 0; target < targets.Count; target++)
        {
            if (SquaredDistance(targets.Points[target], place) <= reach)
            {
                Kriger.Load(targets.Points, targets.Columns, target, count, 1);
                _batch[count++] = target;
            }

            if (count == _batch.Length || (count > 0 && target + 1 == targets.Count))
            {
                Kriger.Krige();
                while (count > 0)
                {
                    count--;
                    targets.Show(_batch[count], Kriger.Means.AsSpan(count, 1), Kriger.Variances.AsSpan(count, 1));
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private double SquaredDistance(ReadOnlySpan<double> point, ReadOnlySpan<double> place)
    {
        double sum = 0;
        for (int row = 0; row < _metric.Length; row += point.Length)
        {
            double along = 0;
            for (int axis = 0; axis < point.Length; axis++)
            {
                along += _metric[row + axis] * (point[axis] - place[axis]);
            }

            sum += along * along;
        }

        return sum;
    }
}
