using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Geostat.Factorization;

/// <summary>
/// Runs any work that takes an <see cref="Execution"/> a slice at a time, such as a fit or a prediction inside a frame loop.
/// The work uses one core, only while <see cref="Step"/> runs, and gives the same result as it does in one go. An instance
/// serves one caller at a time. Dispose of it to drop work that has not ended.
/// </summary>
/// <typeparam name="T">The work's result.</typeparam>
public sealed class SteppedJob<T> : IDisposable
{
    private readonly Pacer _pacer;
    private ExceptionDispatchInfo? _failure;
    private T _result = default!;
    private bool _isDisposed;

    /// <summary>Prepares the work. Nothing runs before the first step.</summary>
    /// <param name="work">It must pass its argument on to the library's calls, since they pause through it.</param>
    /// <param name="execution">Its cancellation and progress apply.</param>
    public SteppedJob(Func<Execution, T> work, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(work);
        _pacer = new Pacer(() =>
        {
            try
            {
                Execution paced = (execution ?? Execution.Default) with { Scheduler = null, Threads = 1, Pacer = _pacer };
                paced.Cancellation.ThrowIfCancellationRequested();
                _result = work(paced);
            }
            catch (Exception error)
            {
                _failure = ExceptionDispatchInfo.Capture(error);
            }
        });
    }

    /// <summary>True once the work has given its result.</summary>
    public bool IsComplete => _pacer.HasEnded && _failure is null;

    /// <summary>The work's result.</summary>
    /// <exception cref="InvalidOperationException">The work is not complete.</exception>
    public T Result => IsComplete ? _result : throw new InvalidOperationException("The job is not complete.");

    /// <summary>Works until the first chance to pause after the budget is spent. What the work throws is thrown here.</summary>
    /// <param name="budget">Zero still makes progress, and <see cref="Timeout.InfiniteTimeSpan"/> runs to the end.</param>
    /// <returns><see cref="IsComplete"/>.</returns>
    public bool Step(TimeSpan budget)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        if (!_pacer.HasEnded)
        {
            // The conversion saturates. A budget that a late frame has made negative is as good as zero.
            double ticks = budget == Timeout.InfiniteTimeSpan ? double.PositiveInfinity : budget.TotalSeconds * Stopwatch.Frequency;
            _pacer.RunUntil((long)(Stopwatch.GetTimestamp() + ticks));
        }

        _failure?.Throw();
        return IsComplete;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        _isDisposed = true;
        _pacer.Abandon();
    }
}
