namespace Geostat.Factorization;

internal static class Arrays
{
    /// <summary>The entries at some indices, in their order.</summary>
    public static T[] Take<T>(this T[] source, int[] indices)
        where T : unmanaged => ((ReadOnlySpan<T>)source).Take(indices);

    /// <inheritdoc cref="Take{T}(T[], int[])"/>
    public static T[] Take<T>(this ReadOnlySpan<T> source, int[] indices)
        where T : unmanaged
    {
        T[] result = LargePages.Uninitialized<T>(indices.Length);
        for (int i = 0; i < indices.Length; i++)
        {
            result[i] = source[indices[i]];
        }

        return result;
    }

    public static int[] Indices(int count) => [.. Enumerable.Range(0, count)];

    public static double[] Filled(int count, double value)
    {
        double[] result = LargePages.Uninitialized<double>(count);
        Array.Fill(result, value);
        return result;
    }
}
