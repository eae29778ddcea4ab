using System.Globalization;

namespace Geostat.Factorization;

/// <summary>A correlation as a function of distance, with distance measured in ranges.</summary>
public abstract unsafe class Kernel : IEquatable<Kernel>
{
    internal const double LeastSmoothness = 0.05;
    internal const double GreatestSmoothness = 20;

    private protected Kernel(string name, double smoothness) => (Name, Smoothness, IsCustom) = (name, smoothness, this is CustomKernel);

    /// <summary>exp(−r): Matérn with smoothness 1/2.</summary>
    public static Kernel Exponential { get; } = new ClosedFormKernel<ExponentialForm>("exponential", 0.5);

    /// <summary>(1 + √3 r) exp(−√3 r).</summary>
    public static Kernel Matern32 { get; } = new ClosedFormKernel<Matern32Form>("matern32", 1.5);

    /// <summary>(1 + √5 r + 5r²/3) exp(−√5 r).</summary>
    public static Kernel Matern52 { get; } = new ClosedFormKernel<Matern52Form>("matern52", 2.5);

    /// <summary>exp(−r²/2): the limit of Matérn kernels as smoothness grows.</summary>
    public static Kernel Gaussian { get; } = new ClosedFormKernel<GaussianForm>("gaussian", double.PositiveInfinity);

    /// <summary>1 − 3r/2 + r³/2 up to r = 1, then zero. It is positive definite in at most three dimensions.</summary>
    public static Kernel Spherical { get; } = new ClosedFormKernel<SphericalForm>("spherical", 0.5);

    /// <summary>The name that <see cref="Parse"/> reads.</summary>
    public string Name { get; }

    /// <summary>The smoothness ν of the Matérn kernel that behaves like this one near zero.</summary>
    public double Smoothness { get; }

    /// <summary>Hot loops ask this, and a test of the type would walk the base classes.</summary>
    internal bool IsCustom { get; }

    /// <summary>True if it can be computed in singles.</summary>
    internal virtual bool HasSingles => false;

    internal int GreatestDimension => ReferenceEquals(this, Spherical) ? 3 : int.MaxValue;

    /// <summary>The distance beyond which the correlation is below 10⁻¹³; infinite where that is far off or unknown.</summary>
    internal double Reach => Name switch
    {
        "spherical" => 1,
        "gaussian" => 8,
        "exponential" or "matern32" or "matern52" => 30,
        _ => double.PositiveInfinity,
    };

    /// <summary>The Matérn kernel with the argument √(2ν)·r.</summary>
    /// <param name="smoothness">ν, from 0.05 to 20.</param>
    public static Kernel Matern(double smoothness) => smoothness switch
    {
        0.5 => Exponential,
        1.5 => Matern32,
        2.5 => Matern52,
        >= LeastSmoothness and <= GreatestSmoothness => new TabulatedMatern(smoothness),
        _ => throw new ArgumentOutOfRangeException(nameof(smoothness), smoothness, "Matérn smoothness must be from 0.05 to 20."),
    };

    /// <summary>Reads <c>exponential</c>, <c>matern32</c>, <c>matern52</c>, <c>matern:NU</c>, <c>gaussian</c> or <c>spherical</c>.</summary>
    /// <exception cref="FormatException">The name is none of these.</exception>
    public static Kernel Parse(string name)
    {
        string key = name.Trim().ToLowerInvariant();
        if (key.StartsWith("matern:", StringComparison.Ordinal))
        {
            return double.TryParse(key.AsSpan(7), NumberStyles.Float, CultureInfo.InvariantCulture, out double smoothness)
                && smoothness is >= LeastSmoothness and <= GreatestSmoothness
                ? Matern(smoothness)
                : throw new FormatException($"The smoothness in '{name}' must be a number from 0.05 to 20.");
        }

        if (key.StartsWith(CustomKernel.Prefix, StringComparison.Ordinal))
        {
            throw new FormatException($"The kernel '{name}' is a type in the program that made this model, so only that program can build it.");
        }

        return Array.Find([Exponential, Matern32, Matern52, Gaussian, Spherical], kernel => kernel.Name == key)
            ?? throw new FormatException($"'{name}' is not a kernel. Use exponential, matern32, matern52, matern:NU, gaussian or spherical.");
    }

    /// <summary>The correlation at a distance in ranges.</summary>
    public double Correlation(double distance)
    {
        double* tile = stackalloc double[2 * Simd.Tile];
        tile[0] = distance * distance;
        Add(tile, 1, tile + Simd.Tile, Simd.Tile);
        return tile[Simd.Tile];
    }

    /// <inheritdoc/>
    public bool Equals(Kernel? other) => IsCustom ? ReferenceEquals(this, other) : other?.Name == Name;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Kernel);

    /// <inheritdoc/>
    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>sum += variance · k(s) for whole tiles of squared distances s.</summary>
    internal abstract void Add(double* squared, double variance, double* sum, int count);

    /// <summary>The same in singles, for whole vectors of them, to about 10⁻⁷. It serves only to choose neighbours.</summary>
    internal virtual void Add(float* squared, double variance, float* sum, int count) => throw new NotSupportedException();

    /// <summary>k(s) and dk/ds for whole tiles. The slope is finite at s = 0, where it has no meaning.</summary>
    internal abstract void Differentiate(double* squared, double* values, double* slopes, int count);
}
