namespace Geostat.Factorization;

/// <summary>
/// A factor that is seldom needed once its first work is done. Its values take under half the time that choosing its pattern did, and
/// most of the memory, so a large one can be let go and computed again. It is safe to share between threads.
/// </summary>
/// <param name="factor">The factor.</param>
/// <param name="matrix">What it is the factor of, by rank.</param>
internal sealed class SpareFactor(RankedFactor factor, KernelSum matrix)
{
    /// <summary>The values of a smaller one take under 64 MB.</summary>
    private const int LeastNonzeros = 1 << 23;

    private readonly Lock _lock = new();
    private RankedFactor? _held = factor;
    private bool _wasLetGo;

    public SparsityPattern Pattern { get; } = factor.Pattern;

    public KernelSum Matrix => matrix;

    /// <summary>The factor, with the same bits whether or not it was let go.</summary>
    public RankedFactor Get(Execution execution)
    {
        lock (_lock)
        {
            return _held ??= RankedFactor.Compute(Pattern, matrix.CreateBlock, execution.Silent);
        }
    }

    /// <summary>It acts only once, since a factor that was asked for again is likely to be asked for often.</summary>
    public void LetGo(int leastNonzeros = LeastNonzeros)
    {
        lock (_lock)
        {
            if (!_wasLetGo && Pattern.NonzeroCount >= leastNonzeros)
            {
                (_held, _wasLetGo) = (null, true);
                Pattern.ForgetTranspose();
            }
        }
    }
}
