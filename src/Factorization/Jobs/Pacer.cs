using System.Diagnostics;

namespace Geostat.Factorization;

/// <summary>
/// Makes a thread into a coroutine: it and its host take turns, and never run at once. The thread only keeps the stack of the
/// paused work, which lets every algorithm be written as plain loops.
/// </summary>
internal sealed class Pacer
{
    private readonly object _gate = new();
    private readonly Thread _thread;
    private bool _isWorkersTurn, _isAbandoned;
    private long _deadline;

    /// <param name="work">It must not throw.</param>
    public Pacer(Action work) => _thread = new Thread(() =>
    {
        work();
        HasEnded = true;
        Hand(toWorker: false);
    })
    { IsBackground = true, Name = "Geostat stepped job" };

    public bool HasStarted { get; private set; }

    public bool HasEnded { get; private set; }

    /// <summary>Lets the work run up to its first checkpoint after a timestamp.</summary>
    public void RunUntil(long deadline)
    {
        _deadline = deadline;
        Hand(toWorker: true);
        if (!HasStarted)
        {
            HasStarted = true;
            _thread.Start();
        }

        Await(workersTurn: false);
    }

    /// <summary>Unwinds work that is paused.</summary>
    public void Abandon()
    {
        _isAbandoned = true;
        if (HasStarted && !HasEnded)
        {
            RunUntil(0);
        }
    }

    public void PauseIfDue()
    {
        if (Stopwatch.GetTimestamp() < _deadline || Thread.CurrentThread != _thread)
        {
            return;
        }

        if (!_isAbandoned)
        {
            Hand(toWorker: false);
            Await(workersTurn: true);
        }

        if (_isAbandoned)
        {
            throw new OperationCanceledException();
        }
    }

    private void Hand(bool toWorker)
    {
        lock (_gate)
        {
            _isWorkersTurn = toWorker;
            Monitor.Pulse(_gate);
        }
    }

    private void Await(bool workersTurn)
    {
        lock (_gate)
        {
            while (_isWorkersTurn != workersTurn)
            {
                Monitor.Wait(_gate);
            }
        }
    }
}
