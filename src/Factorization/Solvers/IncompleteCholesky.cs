using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// The incomplete Cholesky factor of L Lᵀ + diag(precisions) on the pattern of L: the posterior precision of a field that is
/// observed with noise (Schäfer, Katzfuss and Owhadi 2021, section 4.1).
/// </summary>
internal sealed unsafe class IncompleteCholesky
{
    private readonly RankedFactor _prior;
    private readonly double[] _precisions;
    private readonly double[] _values;
    private readonly int[] _useStarts;
    private readonly RowUse[] _uses;

    /// <summary>The sum of each column of both factors; null if row sums are not kept.</summary>
    private readonly (double Prior, double Posterior)[]? _sums;

    private IncompleteCholesky(RankedFactor prior, double[] precisions, bool keepRowSums)
    {
        // A vector load may run into a column that is yet to be computed, so the values start as zeros.
        (_prior, _precisions, _values) = (prior, precisions, LargePages.Zeros<double>(prior.Values.Length));
        _sums = keepRowSums ? new (double, double)[precisions.Length] : null;
        (_useStarts, _uses) = prior.Pattern.Transpose;
    }

    /// <param name="prior">L.</param>
    /// <param name="precisions">The diagonal to add.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="keepRowSums">
    /// Moves each dropped entry to the diagonal (Gustafsson's modified factor), which makes the factor exact on a constant. That is what
    /// counts where many noisy points are averaged, but it can be unstable for very smooth fields.
    /// </param>
    public static RankedFactor Compute(RankedFactor prior, double[] precisions, Execution execution, bool keepRowSums = false)
    {
        Debug.Assert(prior.Pattern.First == 0 && precisions.Length == prior.Pattern.Count, "Every column needs a precision.");
        var state = new IncompleteCholesky(prior, precisions, keepRowSums);
        var scratch = new PerWorker<double[]>(execution, () => LargePages.Zeros<double>(prior.Pattern.Count));
        new Sweep(prior.Pattern.Schedule, (start, end, worker) =>
        {
            if (Simd.Wide)
            {
                state.Factor<WideLanes<double>>(start, end, scratch[worker], execution);
            }
            else
            {
                state.Factor<NativeLanes<double>>(start, end, scratch[worker], execution);
            }
        }).FineToCoarse(execution);
        return new RankedFactor(prior.Pattern, state._values);
    }

    /// <summary>
    /// The product L Lᵀ is never formed. Column j of the Schur complement is its own prior term and its own precision, plus
    /// what the finer columns k pass on: the sum of L_jk L_:k − L̃_jk L̃_:k.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private void Factor<T>(int start, int end, double[] scratch, Execution execution)
        where T : unmanaged, ILanes<T>
    {
        SparsityPattern pattern = _prior.Pattern;
        Debug.Assert(scratch.Length == pattern.Count && _values.Length >= pattern.NonzeroCount + Simd.Tile, "Vector loads need a spare tile.");
        double* lanes = stackalloc double[Simd.Tile];
        fixed (double* prior = _prior.Values, posterior = _values, passed = scratch)
        fixed (int* allRows = pattern.Rows, members = pattern.Groups.Members)
        fixed (ColumnLayout* columns = pattern.Columns)
        {
            for (int j = end - 1; j >= start; j--)
            {
                execution.CheckpointEvery(j);

                // Sums for rows outside the pattern land in the scratch too, and are never read.
                ColumnLayout column = columns[j];
                int* rows = allRows + column.RowStart;
                for (int i = 0; i < column.Length; i++)
                {
                    passed[rows[i]] = 0;
                }

                // Each use is a group that has j among its rows. Its members finer than j are done, and pass on their entries up to j's
                // place. What falls outside j's own rows is the dropped fill: the whole error of this factor, which Defect measures.
                double rowSum = 0;
                foreach (RowUse use in _uses.AsSpan(_useStarts[j], _useStarts[j + 1] - _useStarts[j]))
                {
                    int* first = members + pattern.Groups.Starts[use.Group], last = members + pattern.Groups.Starts[use.Group + 1];
                    while (first < last && *first <= j)
                    {
                        first++;
                    }

                    int* groupRows = allRows + pattern.GroupStarts[use.Group];
                    int place = use.Entry - pattern.GroupStarts[use.Group];
                    for (int* member = first; _sums is not null && member < last; member++)
                    {
                        int entry = columns[*member].ValueStart + place;
                        rowSum += (prior[entry] * _sums[*member].Prior) - (posterior[entry] * _sums[*member].Posterior);
                    }

                    for (int i = 0; i <= place && first < last; i += T.Count)
                    {
                        // The columns of a group follow one another in memory.
                        T gained = default, lost = default;
                        int values = columns[*first].ValueStart;
                        for (int* member = first; member < last; values += columns[*member++].Length)
                        {
                            gained = T.MulAdd(T.Load(prior + values + i), T.All(prior[values + place]), gained);
                            lost = T.MulAdd(T.Load(posterior + values + i), T.All(posterior[values + place]), lost);
                        }

                        // A load may run past the place into other entries. Only the lanes up to it are used.
                        T.Store(lanes, gained - lost);
                        for (int lane = 0, count = Math.Min(T.Count, place + 1 - i); lane < count; lane++)
                        {
                            passed[groupRows[i + lane]] += lanes[lane];
                        }
                    }
                }

                if (_sums is not null)
                {
                    // The diagonal takes whatever the kept entries leave of the row's sum.
                    passed[j] = rowSum;
                    for (int i = 0; i < column.Length - 1; i++)
                    {
                        passed[j] -= passed[rows[i]];
                    }
                }

                // Without dropped entries, finer points could only add information. Where they seem to take some away, they are ignored.
                double trust = passed[j] > 0 ? 1 : 0, diagonal = prior[column.ValueStart + column.Length - 1];
                double pivot = Math.Sqrt((diagonal * diagonal) + _precisions[j] + (trust * passed[j])), reciprocal = 1 / pivot;
                for (int i = 0; i < column.Length - 1; i++)
                {
                    posterior[column.ValueStart + i] = ((prior[column.ValueStart + i] * diagonal) + (trust * passed[rows[i]])) * reciprocal;
                }

                posterior[column.ValueStart + column.Length - 1] = pivot;
                for (int i = 0; _sums is not null && i < column.Length; i++)
                {
                    _sums[j].Prior += prior[column.ValueStart + i];
                    _sums[j].Posterior += posterior[column.ValueStart + i];
                }
            }
        }
    }
}
