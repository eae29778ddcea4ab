namespace Geostat.Factorization;

/// <summary>A partition of columns into groups that share their rows and one dense factorization.</summary>
/// <param name="Starts">Where each group starts in <paramref name="Members"/>, then the end.</param>
/// <param name="Members">Ranks, ascending within a group.</param>
internal sealed record Supernodes(int[] Starts, int[] Members)
{
    public int Count => Starts.Length - 1;

    public ReadOnlySpan<int> this[int group] => Members.AsSpan(Starts[group], Starts[group + 1] - Starts[group]);

    /// <summary>Each of the ranks from <paramref name="first"/> on in a group of its own.</summary>
    public static Supernodes Singletons(int first, int count) => new([.. Enumerable.Range(0, count + 1)], [.. Enumerable.Range(first, count)]);
}
