namespace Geostat.Factorization;

/// <summary>
/// The rows of a covariance matrix that tell most about some target rows, picked greedily (Huan et al. 2023, sections 3.1 and 5.2).
/// For a single target this is also the active learning Cohn rule of laGP (Gramacy and Apley 2014).
/// </summary>
public sealed class ConditionalSelection
{
    private readonly PositiveDefiniteMatrix _matrix;
    private readonly int[] _targets;

    private ConditionalSelection(PositiveDefiniteMatrix matrix, int[] targets, List<int> rows, List<double> gains) =>
        (_matrix, _targets, Rows, Gains) = (matrix, targets, rows.AsReadOnly(), gains.AsReadOnly());

    /// <summary>The picks, in their order. They are fewer than were asked for if no other candidate tells anything more.</summary>
    public IReadOnlyList<int> Rows { get; }

    /// <summary>For each pick, the fall in the log-determinant of the targets' covariance: twice the information that it adds.</summary>
    public IReadOnlyList<double> Gains { get; }

    /// <summary>Each pick is the candidate that most lowers the variance of one target, given the picks before it.</summary>
    /// <param name="matrix">The covariance of the target and the candidates.</param>
    /// <param name="target">The target's row.</param>
    /// <param name="count">The most picks.</param>
    /// <param name="candidates">The rows to pick from. The default is all the others.</param>
    /// <param name="execution">Its token stops the work, which runs on the calling thread.</param>
    /// <exception cref="NotPositiveDefiniteException">The target and the picks show that the matrix is indefinite.</exception>
    public static ConditionalSelection Select(
        PositiveDefiniteMatrix matrix, int target, int count, IEnumerable<int>? candidates = null, Execution? execution = null) =>
        Select(matrix, [target], count, candidates, execution);

    /// <summary>
    /// Each pick is the candidate that most lowers the log-determinant of the targets' covariance, given the picks before it.
    /// </summary>
    /// <param name="matrix">The covariance of the targets and the candidates.</param>
    /// <param name="targets">The targets' rows.</param>
    /// <param name="count">The most picks.</param>
    /// <param name="candidates">The rows to pick from. The default is all the others.</param>
    /// <param name="execution">Its token stops the work, which runs on the calling thread.</param>
    /// <exception cref="NotPositiveDefiniteException">
    /// One target is determined by the others, or the targets and the picks show that the matrix is indefinite.
    /// </exception>
    public static ConditionalSelection Select(
        PositiveDefiniteMatrix matrix, IEnumerable<int> targets, int count, IEnumerable<int>? candidates = null, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        execution ??= Execution.Default;
        HashSet<int> seen = [];
        int[] wanted = Checked(targets, matrix.Size, seen, nameof(targets));
        ArgumentOutOfRangeException.ThrowIfZero(wanted.Length, nameof(targets));
        int[] offered = Checked(candidates ?? Enumerable.Range(0, matrix.Size).Except(wanted), matrix.Size, seen, nameof(candidates));

        Selector selector = matrix.CreateSelector(matrix.CreateBlock());
        selector.Start(wanted, offered, count, partial: false);
        (List<int> rows, List<double> gains) = ([], []);
        while (rows.Count < count && selector.NextGain > GroupPicker.LeastGain)
        {
            execution.Checkpoint();
            gains.Add(selector.NextGain);
            rows.Add(selector.Pick());
        }

        // The selector takes a negative variance for zero, which is right for a candidate that repeats a target. Only a kernel rules out
        // the other cause.
        if (matrix is not KernelMatrix)
        {
            DirectedPrediction.RequireSemidefinite(matrix, [.. rows], wanted, execution);
        }

        return new ConditionalSelection(matrix, wanted, rows, gains);
    }

    /// <summary>The distribution of the targets given the values at the picks, under a zero mean (algorithm C.3).</summary>
    /// <param name="values">Indexed as the matrix's rows. Only those at the picks are read, so it may end after the last candidate.</param>
    public DirectedPrediction Regress(ReadOnlySpan<double> values)
    {
        foreach (int row in Rows)
        {
            if (row >= values.Length || !double.IsFinite(values[row]))
            {
                throw new ArgumentException($"Row {row} was picked, and has no finite value.", nameof(values));
            }
        }

        return DirectedPrediction.Compute(_matrix, [.. Rows], values.Take([.. Rows]), _targets);
    }

    private static int[] Checked(IEnumerable<int> rows, int size, HashSet<int> seen, string name)
    {
        ArgumentNullException.ThrowIfNull(rows, name);
        int[] copy = [.. rows];
        foreach (int row in copy)
        {
            if ((uint)row >= size)
            {
                throw new ArgumentOutOfRangeException(name, row, $"A row must be from 0 to {size - 1}.");
            }

            if (!seen.Add(row))
            {
                throw new ArgumentException($"Row {row} is given twice among the targets and the candidates.", name);
            }
        }

        return copy;
    }
}
