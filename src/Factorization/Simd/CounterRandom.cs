namespace Geostat.Factorization;

/// <summary>Random numbers addressed by index, so that any worker can draw any of them (SplitMix64; Steele, Lea and Flood 2014).</summary>
internal readonly struct CounterRandom(long seed, long stream = 0)
{
    private readonly ulong _key = Mix(Mix((ulong)seed + 1) + (ulong)stream);

    public ulong Bits(long index) => Mix(_key + (((ulong)index + 1) * 0x9E3779B97F4A7C15));

    /// <summary>Uniform on (0, 1).</summary>
    public double Uniform(long index) => ((Bits(index) >> 12) + 0.5) / (1UL << 52);

    /// <summary>Standard normal, by the Box–Muller transform.</summary>
    public double Normal(long index) => Math.Sqrt(-2 * Math.Log(Uniform(2 * index))) * double.CosPi(2 * Uniform((2 * index) + 1));

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
