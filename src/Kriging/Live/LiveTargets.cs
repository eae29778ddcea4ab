using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Where a live map is kriged, and the caller's buffers that show it.</summary>
internal sealed class LiveTargets
{
    private readonly Memory<float> _mean, _sd;
    private readonly ValueTransform _transform;
    private readonly Sites _sites;
    private StandardizedData _frame;

    /// <param name="frame">The sensors. Sites with no time get the middle of theirs.</param>
    /// <param name="sites">The targets.</param>
    /// <param name="mean">Receives the means.</param>
    /// <param name="sd">Receives the sds, unless it is empty.</param>
    /// <param name="execution">Where to prepare.</param>
    public LiveTargets(StandardizedData frame, Sites sites, Memory<float> mean, Memory<float> sd, Execution execution)
    {
        (_frame, _mean, _sd, _transform) = (frame, mean, sd, frame.Model.Transform);
        execution.Checkpoint();
        _sites = frame.Adopt(sites.HasTime ? sites : frame.AtMiddleTime(sites));
        execution.Checkpoint();
        Points = frame.Space.Embed(_sites);
        execution.Checkpoint();
        Columns = frame.Basis.Columns(_sites);
    }

    public int Count => _mean.Length;

    public PointSet Points { get; }

    /// <summary>The trend's columns, in the frame that was last followed.</summary>
    public double[][] Columns { get; private set; }

    /// <summary>A mean that is transformed back depends on the sd.</summary>
    public bool NeedsSd => !_sd.IsEmpty || !_transform.IsIdentity;

    /// <summary>The trend's columns in a frame.</summary>
    public double[][] ColumnsOf(StandardizedData frame) => frame.Basis.Columns(_sites);

    /// <summary>Takes the offset and the trend of other sensors.</summary>
    public void Follow(StandardizedData frame)
    {
        // A lone constant is the same column for any sensors.
        bool isSame = frame.Basis == _frame.Basis || (frame.Basis.Count == 1 && Columns.Length == 1 && frame.Model.Trend.Mean is null);
        (_frame, Columns) = (frame, isSame ? Columns : ColumnsOf(frame));
    }

    /// <summary>The mean and sd on the user's scale, from standardized moments.</summary>
    [MethodImpl(Simd.Inline)]
    public (double Mean, double Sd) Restore(double mean, double variance)
    {
        (double center, double spread) = (_frame.Offset + (_frame.Unit * mean), _frame.Unit * Math.Sqrt(variance));
        return _transform.IsIdentity ? (center, spread) : _transform.Moments(center, spread);
    }

    /// <summary>Shows the moments of a run of targets. With no variances, the sds stay as they are.</summary>
    [MethodImpl(Simd.Hot)]
    public void Show(int first, ReadOnlySpan<double> means, ReadOnlySpan<double> variances)
    {
        Span<float> mean = _mean.Span[first..], sd = variances.IsEmpty || _sd.IsEmpty ? [] : _sd.Span[first..];
        for (int i = 0; i < means.Length; i++)
        {
            (double center, double spread) = Restore(means[i], variances.IsEmpty ? 0 : variances[i]);
            mean[i] = (float)center;
            if (!sd.IsEmpty)
            {
                sd[i] = (float)spread;
            }
        }
    }
}
