using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Where a live map is kriged, and the caller's buffers that show it.</summary>
internal sealed class LiveTargets
{
    private readonly Memory<float> _mean, _sd;
    private readonly ExpectedReading _wayBack;
    private readonly double[]? _localSds;
    private readonly Sites _sites;
    private StandardizedData _frame;
    private AnomalyEffects? _anomalies;

    /// <param name="frame">The sensors. Sites with no time get the middle of theirs.</param>
    /// <param name="sites">The targets.</param>
    /// <param name="mean">Receives the means.</param>
    /// <param name="sd">Receives the sds, unless it is empty.</param>
    /// <param name="execution">Where to prepare.</param>
    public LiveTargets(StandardizedData frame, Sites sites, Memory<float> mean, Memory<float> sd, Execution execution)
    {
        (_frame, _mean, _sd, _wayBack) = (frame, mean, sd, Member.WayBackOf(frame.Model));
        execution.Checkpoint();
        _sites = frame.Adopt(sites.HasTime ? sites : frame.AtMiddleTime(sites)).InGroups(null);
        execution.Checkpoint();
        (Points, _localSds) = (frame.Space.Embed(_sites), frame.LocalSds(_sites));
        execution.Checkpoint();
        Columns = frame.Basis.Columns(_sites);
    }

    public int Count => _sites.Count;

    public PointSet Points { get; }

    /// <summary>The trend's columns, in the frame that was last followed.</summary>
    public double[][] Columns { get; private set; }

    /// <summary>A mean that is transformed back depends on the sd.</summary>
    public bool NeedsSd => !_sd.IsEmpty || !_wayBack.Transform.IsIdentity;

    /// <summary>The trend's columns in a frame.</summary>
    public double[][] ColumnsOf(StandardizedData frame) => frame.Basis.Columns(_sites);

    /// <summary>Takes the offset and the trend of other sensors.</summary>
    public void Follow(StandardizedData frame)
    {
        // A lone constant is the same column for any sensors.
        bool isSame = frame.Basis == _frame.Basis || (frame.Basis.Count == 1 && Columns.Length == 1 && frame.Model.Trend.Mean is null);
        (_frame, Columns) = (frame, isSame ? Columns : ColumnsOf(frame));
    }

    /// <summary>Takes what the suspects among some rows add to the map.</summary>
    public void Expect(LiveRows rows, Execution execution) => _anomalies = rows.Anomalies?.At(_sites, execution);

    /// <summary>
    /// The mean and sd of a target's expected reading, from its standardized moments, as <see cref="Member"/> gives them.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public (double Mean, double Sd) Restore(int target, double mean, double variance)
    {
        double local = _localSds?[target] ?? 1, unit = _frame.Unit * local;
        double center = _frame.Offset + (_frame.Unit * mean) + _frame.Model.NoiseMean + (_anomalies?.Shifts[target] ?? 0);
        double spread = Math.Sqrt((variance * unit * unit) + (_anomalies?.Variances[target] ?? 0)), doubt = _anomalies?.Doubts[target] ?? 0;
        if (_wayBack.Transform.IsIdentity && doubt == 0)
        {
            return (center, spread);
        }

        ExpectedReading way = _wayBack with { NoiseSd = _wayBack.NoiseSd * local };
        (double expected, double sd, _) = way.Describe(center, spread);
        if (doubt != 0)
        {
            // A lone suspect may be right, which widens the sd and leaves the mean.
            (double other, double otherSd, _) = way.Describe(center + doubt, spread);
            sd = Math.Sqrt(double.Lerp(sd * sd, (otherSd * otherSd) + Math.Pow(other - expected, 2), Anomalies.Chance));
        }

        return (expected, sd);
    }

    /// <summary>Shows the moments of a run of targets. With no variances, the sds stay as they are.</summary>
    [MethodImpl(Simd.Hot)]
    public void Show(int first, ReadOnlySpan<double> means, ReadOnlySpan<double> variances)
    {
        Span<float> mean = _mean.Span[first..], sd = variances.IsEmpty || _sd.IsEmpty ? [] : _sd.Span[first..];
        for (int i = 0; i < means.Length; i++)
        {
            (double center, double spread) = Restore(first + i, means[i], variances.IsEmpty ? 0 : variances[i]);
            mean[i] = (float)center;
            if (!sd.IsEmpty)
            {
                sd[i] = (float)spread;
            }
        }
    }
}
