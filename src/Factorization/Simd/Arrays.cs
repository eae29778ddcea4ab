namespace Geostat.Factorization;

internal static class Arrays
{
    /// <summary>The entries of one job, in a loop that does little for each.</summary>
    public const int JobSize = 1 << 15;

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

    /// <summary>
    /// The records of <paramref name="width"/> entries at some indices. Nearly every one is a cache miss, so all workers share them.
    /// </summary>
    public static T[] Take<T>(this T[] source, int[] indices, Execution execution, int width = 1)
        where T : unmanaged
    {
        T[] result = LargePages.Uninitialized<T>(indices.Length * width);
        execution.ForRanges(indices.Length, JobSize, (start, end, _) =>
        {
            for (int i = start; i < end; i++)
            {
                for (int k = 0; k < width; k++)
                {
                    result[(i * width) + k] = source[(indices[i] * width) + k];
                }
            }
        });
        return result;
    }

    /// <summary>The array, then zeros.</summary>
    public static T[] Extended<T>(this T[] source, int more)
        where T : unmanaged
    {
        T[] result = LargePages.Zeros<T>((long)source.Length + more);
        source.CopyTo(result, 0);
        return result;
    }

    /// <summary>Some arrays one after another. A single one is not copied.</summary>
    public static double[] Join(double[][] parts) => parts is [var only] ? only : [.. parts.SelectMany(part => part)];

    public static int[] Indices(int count, int first = 0)
    {
        int[] indices = new int[count];
        for (int i = 0; i < indices.Length; i++)
        {
            indices[i] = first + i;
        }

        return indices;
    }

    public static double[] Filled(int count, double value)
    {
        double[] result = LargePages.Uninitialized<double>(count);
        Array.Fill(result, value);
        return result;
    }
}
