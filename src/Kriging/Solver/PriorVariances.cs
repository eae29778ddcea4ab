using System.Runtime.InteropServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The variances that weighted sums of the field have before any observation. Averaging alone makes them smaller than a point's.
/// </summary>
internal static unsafe class PriorVariances
{
    /// <summary>A longer sum is estimated from this many columns of its covariance, which is good to about 2%.</summary>
    private const int MostColumns = 128;

    /// <param name="model">The model.</param>
    /// <param name="points">The points of all the sums, one sum after another.</param>
    /// <param name="starts">The first point of each sum, then the number of points.</param>
    /// <param name="weights">The weight of each point.</param>
    /// <param name="execution">Where to run.</param>
    public static double[] Of(SpatialModel model, Sites points, int[] starts, double[] weights, Execution execution)
    {
        var space = new ModelSpace(model);
        var covariance = new KernelSum(space.Embed(space.Adopt(points)), space.Terms(model.Structures, 1));
        double[] variances = new double[starts.Length - 1];
        var workers = new PerWorker<Worker>(execution, () => new Worker(covariance.CreateBlock(), new AlignedBuffer(), []));
        execution.ForRanges(
            variances.Length, Math.Max(1, (int)(1024L * variances.Length / Math.Max(1, weights.Length))), (first, end, worker) =>
        {
            for (int sum = first; sum < end; sum++)
            {
                variances[sum] = workers[worker].Variance(starts[sum], weights.AsSpan(starts[sum]..starts[sum + 1]));
            }
        });
        return variances;
    }

    private sealed record Worker(MatrixBlock Block, AlignedBuffer Column, List<int> Rows)
    {
        public double Variance(int first, ReadOnlySpan<double> weights)
        {
            double size = 0, sampledSize = 0, sampled = 0;
            Rows.Clear();
            foreach (double weight in weights)
            {
                Rows.Add(first + Rows.Count);
                size += Math.Abs(weight);
            }

            Block.Gather(CollectionsMarshal.AsSpan(Rows));
            double* column = Column.Reserve(Simd.Pad(weights.Length));
            var random = new CounterRandom(0);
            for (int k = 0, count = Math.Min(MostColumns, weights.Length); k < count; k++)
            {
                // One from each equal run of points, at random, so that the sample does not fall in step with a lattice.
                int j = count == weights.Length ? k : (int)((k + random.Uniform(k)) * weights.Length / count);
                Block.Column(j, 0, Simd.Pad(weights.Length), column);
                sampled += weights[j] * Simd.Dot(weights, new ReadOnlySpan<double>(column, weights.Length));
                sampledSize += Math.Abs(weights[j]);
            }

            return sampledSize > 0 ? sampled * size / sampledSize : 0;
        }
    }
}
