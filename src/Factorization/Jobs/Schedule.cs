namespace Geostat.Factorization;

/// <summary>
/// Ranks cut into consecutive chunks, and chunks into consecutive waves. A column depends only on earlier waves and on
/// its own chunk, so the chunks of one wave are independent jobs in every triangular sweep.
/// </summary>
/// <param name="ChunkStarts">The first rank of each chunk, then the end.</param>
/// <param name="WaveStarts">The first chunk of each wave, then the number of chunks.</param>
internal sealed record Schedule(int[] ChunkStarts, int[] WaveStarts)
{
    public int ChunkCount => ChunkStarts.Length - 1;

    public int WaveCount => WaveStarts.Length - 1;

    /// <summary>One chunk, for a pattern with no known independence.</summary>
    public static Schedule Sequential(int count) => new([0, count], [0, 1]);

    /// <summary>The waves that lie below a rank at which a wave starts.</summary>
    public Schedule Prefix(int count)
    {
        int chunks = Array.IndexOf(ChunkStarts, count);
        return new(ChunkStarts[..(chunks + 1)], WaveStarts[..(Array.IndexOf(WaveStarts, chunks) + 1)]);
    }

    /// <summary>The ranks below a rank's chunk that run beside it, and that it therefore may not depend on.</summary>
    public (int Start, int End) Concurrent(int rank)
    {
        int chunk = Containing(ChunkStarts, rank);
        return (ChunkStarts[WaveStarts[Containing(WaveStarts, chunk)]], ChunkStarts[chunk]);
    }

    private static int Containing(int[] starts, int value)
    {
        int found = Array.BinarySearch(starts, value);
        return found >= 0 ? found : ~found - 1;
    }
}

/// <summary>Runs a job over the chunks of a <see cref="Schedule"/>. It can be run again without allocating.</summary>
internal sealed class Sweep
{
    private readonly Schedule _schedule;
    private readonly Action<int, int> _chunk;
    private int _firstChunk;

    /// <param name="schedule">The chunks.</param>
    /// <param name="job">Takes the chunk's first rank, its end, and the worker.</param>
    public Sweep(Schedule schedule, Action<int, int, int> job)
    {
        _schedule = schedule;
        _chunk = (index, worker) => job(schedule.ChunkStarts[_firstChunk + index], schedule.ChunkStarts[_firstChunk + index + 1], worker);
    }

    public void CoarseToFine(Execution execution)
    {
        for (int wave = 0; wave < _schedule.WaveCount; wave++)
        {
            RunWave(wave, execution);
        }
    }

    public void FineToCoarse(Execution execution)
    {
        for (int wave = _schedule.WaveCount - 1; wave >= 0; wave--)
        {
            RunWave(wave, execution);
        }
    }

    public void InAnyOrder(Execution execution)
    {
        _firstChunk = 0;
        execution.For(_schedule.ChunkCount, _chunk);
    }

    private void RunWave(int wave, Execution execution)
    {
        _firstChunk = _schedule.WaveStarts[wave];
        execution.For(_schedule.WaveStarts[wave + 1] - _firstChunk, _chunk);
    }
}
