namespace Geostat.Factorization;

/// <summary>
/// The base of a correlation of your own, which need be neither isotropic nor stationary. It serves wherever a <see cref="Kernel"/>
/// does, with the sparse method too, but a model file cannot hold it. It must be positive definite and safe to call from many threads.
/// </summary>
public abstract unsafe class CustomKernel : Kernel
{
    /// <summary>What a custom kernel's <see cref="Kernel.Name"/> starts with, so that it can never be read back as another kernel.</summary>
    internal const string Prefix = "custom:";

    /// <summary>The most axes that a model has: three of the sphere, z and time.</summary>
    private const int MostAxes = 5;

    /// <summary>The relative step of a central difference, which balances its error of 10⁻¹⁰ against rounding.</summary>
    private const double Step = 1e-5;

    /// <summary>Names the kernel and says how it behaves.</summary>
    /// <param name="name">A name for messages.</param>
    /// <param name="smoothness">
    /// That of the Matérn kernel which behaves like it near zero: 0.5 for a corner, more for a round top. It tunes the effort.
    /// </param>
    /// <param name="isRadial">True if it depends on the distance between the points alone. Only then can a model with it be fitted.</param>
#pragma warning disable RS0022 // Kernel has no protected member for this constructor to expose.
    protected CustomKernel(string name, double smoothness, bool isRadial = false)
#pragma warning restore RS0022
        : base(Prefix + name, smoothness)
    {
        IsRadial = smoothness > 0 ? isRadial : throw new ArgumentOutOfRangeException(nameof(smoothness), smoothness, "It must be above 0.");
    }

    internal bool IsRadial { get; }

    /// <summary>
    /// The correlation of two points, which is 1 if they are the same. Their coordinates are in ranges: along and across the structure's
    /// long axis (x and y if it is isotropic, and three axes on the sphere), then z and time if the model has them. Neighbours are sought
    /// by distance in these coordinates.
    /// </summary>
    protected abstract double Between(ReadOnlySpan<double> first, ReadOnlySpan<double> second);

    /// <summary><see cref="Between"/>, refusing what no correlation can be.</summary>
    internal double Checked(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        const double rounding = 1e-9;
        double value = Between(first, second);
        return Math.Abs(value) <= 1 + rounding && (value >= 1 - rounding || !first.SequenceEqual(second)) ? value : throw new ArgumentException(
            $"The kernel {Name} gives {value} for ({string.Join(", ", first.ToArray())}) and ({string.Join(", ", second.ToArray())}). "
            + "A correlation is from -1 to 1, and is 1 for a point with itself.");
    }

    internal sealed override void Add(double* squared, double variance, double* sum, int count)
    {
        for (int i = 0; i < count; i++)
        {
            sum[i] += variance * AlongFirstAxis(squared[i]);
        }
    }

    internal sealed override void Differentiate(double* squared, double* values, double* slopes, int count)
    {
        if (!IsRadial)
        {
            throw new NotSupportedException($"The kernel {Name} is not radial, so a model with it cannot be fitted. Give all its parameters.");
        }

        for (int i = 0; i < count; i++)
        {
            double step = Step * squared[i];
            values[i] = AlongFirstAxis(squared[i]);
            slopes[i] = step > 0 ? (AlongFirstAxis(squared[i] + step) - AlongFirstAxis(squared[i] - step)) / (2 * step) : 0;
        }
    }

    /// <summary>Where only a distance is known, as in a variogram, it is taken from the origin along the first axis.</summary>
    private double AlongFirstAxis(double squared)
    {
        Span<double> points = stackalloc double[2 * MostAxes];
        points[MostAxes] = Math.Sqrt(squared);
        return Checked(points[..MostAxes], points[MostAxes..]);
    }
}
