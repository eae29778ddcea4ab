using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>A block scaled to a unit diagonal. That changes no gain of a selection, and makes it safe in any units.</summary>
internal sealed unsafe class CorrelationBlock(MatrixBlock covariance) : MatrixBlock
{
    private readonly AlignedBuffer _scales = new();
    private int _stride;

    [MethodImpl(Simd.Hot)]
    public override void Gather(ReadOnlySpan<int> indices)
    {
        covariance.Gather(indices);
        double* scales = _scales.Reserve(_stride = Simd.Pad(indices.Length));
        covariance.Diagonal(scales);
        for (int i = 0; i < _stride; i++)
        {
            if (i < indices.Length && !(scales[i] > 0))
            {
                throw new NotPositiveDefiniteException(indices[i]);
            }

            scales[i] = i < indices.Length ? 1 / Math.Sqrt(scales[i]) : 0;
        }
    }

    public override void Diagonal(double* destination) => new Span<double>(destination, _stride).Fill(1);

    [MethodImpl(Simd.Hot)]
    public override void Column(int column, int start, int end, double* destination)
    {
        covariance.Column(column, start, end, destination);
        double* scales = _scales.Pointer;
        for (int i = start; i < end; i += NativeLanes<double>.Count)
        {
            NativeLanes<double> scaled = NativeLanes<double>.Load(destination + i) * NativeLanes<double>.Load(scales + i);
            NativeLanes<double>.Store(destination + i, scaled * NativeLanes<double>.All(scales[column]));
        }
    }
}
