using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The exact posterior covariance of the sites and some more points. Kernel columns are computed as they are needed.</summary>
/// <param name="prior">The covariance of the sites, then the other points.</param>
/// <param name="sites">The factor of the noisy sites.</param>
internal sealed unsafe class DenseCovariance(KernelSum prior, TiledCholesky sites) : ImplicitMatrix(prior.Points.Count)
{
    /// <summary>This many rows of a panel stay in the first-level cache.</summary>
    private const int RowsPerJob = 256;

    private readonly Panel _input = new(prior.Points.Count);
    private readonly Panel _weights = new(sites.Size);
    private readonly List<Worker> _workers = [];

    protected override void MultiplyMain(Panel panel, Execution execution)
    {
        panel.Entries.CopyTo(_input.Entries);
        panel.Entries.Clear();
        AddProduct(_input, panel, execution);

        _weights.Entries.Clear();
        for (int i = 0; i < sites.Size * Panel.Lanes; i++)
        {
            _weights.Pointer[i] = -panel.Pointer[i];
        }

        sites.Solve(_weights.Pointer);
        sites.SolveTransposed(_weights.Pointer);
        AddProduct(_weights, panel, execution);
    }

    /// <summary>Adds the prior covariance times the input, whose rows are the first points.</summary>
    private void AddProduct(Panel input, Panel sum, Execution execution)
    {
        while (_workers.Count < execution.Workers)
        {
            _workers.Add(new Worker(prior.CreateBlock(), new double[Simd.Pad(Count)]));
            _workers[^1].Block.Gather(Arrays.Indices(Count));
        }

        int[] used = [.. Enumerable.Range(0, input.Rows).Where(row => !input.IsZero(row))];
        execution.ForRanges(Count, RowsPerJob, (start, end, worker) =>
        {
            (MatrixBlock block, double[] column) = _workers[worker];
            fixed (double* entries = column)
            {
                foreach (int row in used)
                {
                    block.Column(row, start, Simd.Pad(end), entries);
                    sum.AddOuter(column.AsSpan(start..end), input.Entries[(row * Panel.Lanes)..], start);
                }
            }
        });
    }

    private sealed record Worker(MatrixBlock Block, double[] Column);
}
