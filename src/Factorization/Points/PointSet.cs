namespace Geostat.Factorization;

/// <summary>Points in any dimension, with Euclidean distance.</summary>
public sealed class PointSet
{
    /// <summary>Copies points that are given one after another: x₀, y₀, x₁, y₁, …</summary>
    /// <exception cref="ArgumentException">A coordinate is not finite, or the last point is incomplete.</exception>
    public PointSet(ReadOnlySpan<double> coordinates, int dimension)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(dimension, 1);
        if (coordinates.Length % dimension != 0)
        {
            throw new ArgumentException($"{coordinates.Length} numbers are not whole points of dimension {dimension}.", nameof(coordinates));
        }

        for (int i = 0; i < coordinates.Length; i++)
        {
            if (!double.IsFinite(coordinates[i]))
            {
                throw new ArgumentException($"Point {i / dimension} has the coordinate {coordinates[i]}.", nameof(coordinates));
            }
        }

        (Coordinates, Dimension) = (coordinates.ToArray(), dimension);
    }

    private PointSet(int dimension, double[] coordinates) => (Coordinates, Dimension) = (coordinates, dimension);

    /// <summary>The number of coordinates of a point.</summary>
    public int Dimension { get; }

    /// <summary>The number of points.</summary>
    public int Count => Coordinates.Length / Dimension;

    internal double[] Coordinates { get; }

    /// <summary>The coordinates of one point.</summary>
    public ReadOnlySpan<double> this[int index] => Coordinates.AsSpan(index * Dimension, Dimension);

    /// <summary>Takes over finite coordinates without a copy.</summary>
    internal static PointSet Wrap(double[] coordinates, int dimension) => new(dimension, coordinates);

    internal PointSet Subset(ReadOnlySpan<int> indices)
    {
        double[] source = Coordinates, result = LargePages.Uninitialized<double>(indices.Length * Dimension);
        for (int i = 0, next = 0; i < indices.Length; i++)
        {
            for (int axis = 0; axis < Dimension; axis++)
            {
                result[next++] = source[(indices[i] * Dimension) + axis];
            }
        }

        return Wrap(result, Dimension);
    }

    internal PointSet Subset(int[] indices, Execution execution) => Wrap(Coordinates.Take(indices, execution, Dimension), Dimension);

    /// <summary>One coordinate of every point.</summary>
    internal double[] Axis(int axis)
    {
        double[] values = new double[Count];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = Coordinates[(i * Dimension) + axis];
        }

        return values;
    }

    internal PointSet Prefix(int count) => count == Count ? this : Wrap(Coordinates[..(count * Dimension)], Dimension);

    internal PointSet Concat(PointSet other)
    {
        double[] both = Coordinates.Extended(other.Coordinates.Length);
        other.Coordinates.CopyTo(both, Coordinates.Length);
        return Wrap(both, Dimension);
    }

    /// <summary>The images of the points under a matrix, given row by row.</summary>
    internal PointSet Transform(double[] matrix)
    {
        int rows = matrix.Length / Dimension, count = Count;
        double[] source = Coordinates, result = LargePages.Uninitialized<double>(count * rows);
        for (int i = 0; i < count; i++)
        {
            for (int row = 0; row < rows; row++)
            {
                double sum = 0;
                for (int axis = 0; axis < Dimension; axis++)
                {
                    sum += matrix[(row * Dimension) + axis] * source[(i * Dimension) + axis];
                }

                result[(i * rows) + row] = sum;
            }
        }

        return Wrap(result, rows);
    }

    internal static double SquaredDistance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int axis = 0; axis < a.Length; axis++)
        {
            sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
        }

        return sum;
    }
}
