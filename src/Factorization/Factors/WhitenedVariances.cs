using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>The diagonal of Lᵀ K L. It is all ones for the matrix that was factored.</summary>
internal static unsafe class WhitenedVariances
{
    public static double[] Compute(RankedFactor factor, Func<MatrixBlock> createBlock, Execution execution)
    {
        double[] variances = new double[factor.Pattern.Count];
        var blocks = new PerWorker<MatrixBlock>(execution, createBlock);
        var buffers = new PerWorker<AlignedBuffer>(execution, () => new AlignedBuffer());
        execution.ForRanges(factor.Pattern.Groups.Count, 64, (start, end, worker) =>
        {
            for (int group = start; group < end; group++)
            {
                AddGroup(factor, group, blocks[worker], buffers[worker], variances);
            }
        });
        return variances;
    }

    [MethodImpl(Simd.Hot)]
    private static void AddGroup(RankedFactor factor, int group, MatrixBlock block, AlignedBuffer buffer, double[] variances)
    {
        ReadOnlySpan<int> rows = factor.Pattern.GroupRows(group);
        int stride = Simd.Pad(rows.Length);
        double* covariances = buffer.Reserve(stride);
        block.Gather(rows);
        for (int place = 0; place < rows.Length; place++)
        {
            block.Column(place, 0, stride, covariances);
            foreach (int member in factor.Pattern.Groups[group])
            {
                ReadOnlySpan<double> column = factor.Column(member);
                variances[member] += place < column.Length
                    ? column[place] * Simd.Dot(column, new ReadOnlySpan<double>(covariances, stride))
                    : 0;
            }
        }
    }
}
