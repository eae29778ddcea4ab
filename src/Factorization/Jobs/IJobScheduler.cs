namespace Geostat.Factorization;

/// <summary>Runs batches of independent jobs. A host implements it to keep all work on its own threads.</summary>
public interface IJobScheduler
{
    /// <summary>The most jobs that run at once. Scratch memory is kept per worker.</summary>
    int WorkerCount { get; }

    /// <summary>Runs every job once, in any order, and returns when all have ended. Results do not depend on the order.</summary>
    /// <param name="count">The number of jobs.</param>
    /// <param name="job">
    /// Takes a job index below <paramref name="count"/> and a worker index below <see cref="WorkerCount"/>. Jobs of one
    /// batch that run at the same time must have different worker indices. An exception must reach the caller.
    /// </param>
    void Run(int count, Action<int, int> job);
}
