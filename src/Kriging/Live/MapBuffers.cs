using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The caller's buffers, and the map on the Gaussian scale that they show.</summary>
internal sealed class MapBuffers
{
    private const int CellsPerJob = 2048;

    private readonly Memory<float> _mean, _sd;
    private readonly ValueTransform _transform;
    private readonly Action<int, int> _show;

    public MapBuffers(Memory<float> mean, Memory<float> sd, ValueTransform transform)
    {
        (_mean, _sd, _transform, _show) = (mean, sd, transform, Show);
        sd.Span.Fill(float.NaN);
    }

    /// <summary>A mean that is transformed back depends on the sd.</summary>
    public bool NeedsSd => !_sd.IsEmpty || !_transform.IsIdentity;

    public double[] Means { get; set; } = [];

    /// <summary>Null until they are known.</summary>
    public double[]? Sds { get; set; }

    public void Show(Execution execution) => execution.For((_mean.Length + CellsPerJob - 1) / CellsPerJob, _show);

    [MethodImpl(Simd.Hot)]
    private void Show(int job, int worker)
    {
        Span<float> mean = _mean.Span, sd = Sds is null ? [] : _sd.Span;
        for (int cell = job * CellsPerJob, end = Math.Min(mean.Length, cell + CellsPerJob); cell < end; cell++)
        {
            (double center, double spread) = (Means[cell], Sds?[cell] ?? 0);
            (center, spread) = _transform.IsIdentity ? (center, spread) : _transform.Moments(center, spread);
            mean[cell] = (float)center;
            if (!sd.IsEmpty)
            {
                sd[cell] = (float)spread;
            }
        }
    }
}
