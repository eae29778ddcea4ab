using System.Runtime.ExceptionServices;

namespace Geostat.Factorization;

/// <summary>
/// One batch of jobs on the shared thread pool. The caller works too and waits only for jobs that have started, so a
/// busy pool slows a batch but never blocks it.
/// </summary>
internal sealed class ThreadPoolBatch : IThreadPoolWorkItem
{
    private readonly Action<int, int> _job;
    private readonly int _count;
    private int _taken;
    private int _ended;
    private int _helpers;
    private volatile ExceptionDispatchInfo? _failure;

    private ThreadPoolBatch(int count, Action<int, int> job) => (_count, _job) = (count, job);

    public static void Run(int workers, int count, Action<int, int> job)
    {
        var batch = new ThreadPoolBatch(count, job);
        for (int helper = 1; helper < Math.Min(workers, count); helper++)
        {
            ThreadPool.UnsafeQueueUserWorkItem(batch, preferLocal: false);
        }

        batch.Work(0);
        batch.Wait();
        batch._failure?.Throw();
    }

    void IThreadPoolWorkItem.Execute() => Work(Interlocked.Increment(ref _helpers));

    private void Work(int worker)
    {
        for (int index; (index = Interlocked.Increment(ref _taken) - 1) < _count;)
        {
            try
            {
                if (_failure is null)
                {
                    _job(index, worker);
                }
            }
            catch (Exception error)
            {
                _failure ??= ExceptionDispatchInfo.Capture(error);
            }

            if (Interlocked.Increment(ref _ended) == _count)
            {
                lock (this)
                {
                    Monitor.Pulse(this);
                }
            }
        }
    }

    private void Wait()
    {
        // Most jobs take microseconds, which is less than a sleep and a wake-up.
        for (int spin = 0; spin < 200 && Volatile.Read(ref _ended) < _count; spin++)
        {
            Thread.SpinWait(8);
        }

        lock (this)
        {
            while (Volatile.Read(ref _ended) < _count)
            {
                Monitor.Wait(this);
            }
        }
    }
}
