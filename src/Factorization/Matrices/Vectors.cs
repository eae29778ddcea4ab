using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

internal static class Vectors
{
    /// <summary>Refuses a vector of the wrong length, or with an entry that would spoil every result.</summary>
    public static void Require(ReadOnlySpan<double> vector, int length, [CallerArgumentExpression(nameof(vector))] string? name = null)
    {
        if (vector.Length != length)
        {
            throw new ArgumentException($"The vector has {vector.Length} entries, and needs {length}.", name);
        }

        for (int i = 0; i < vector.Length; i++)
        {
            if (!double.IsFinite(vector[i]))
            {
                throw new ArgumentException($"Entry {i} of the vector is {vector[i]}.", name);
            }
        }
    }
}
