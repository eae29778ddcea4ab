using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Classes of distance within classes of direction within classes of time lag.</summary>
/// <param name="Cutoff">The greatest distance.</param>
/// <param name="Width">Of a class of distance.</param>
/// <param name="Sectors">The horizontal directions.</param>
/// <param name="HasVertical">
/// True if the vertical is one more direction, after those. Pairs that are neither level nor upright are left out.
/// </param>
/// <param name="TimeCutoff">The greatest lag.</param>
/// <param name="TimeWidth">Of a class of lag.</param>
internal sealed record PairClasses(double Cutoff, double Width, int Sectors, bool HasVertical, double TimeCutoff, double TimeWidth)
{
    /// <summary>The sine of 22.5°, the angle within which a pair counts as level or as upright.</summary>
    public const double SineOfTolerance = 0.38268343236508978;

    public int Distances { get; } = Number(Cutoff, Width);

    public int Directions { get; } = Sectors + (HasVertical ? 1 : 0);

    public int Lags { get; } = double.IsFinite(TimeCutoff) ? Number(TimeCutoff, TimeWidth) : 1;

    public double Count => (double)Distances * Directions * Lags;

    public double? Azimuth(int index) => Sectors == 1 || IsVertical(index) ? null : 180.0 * (index / Distances % Directions) / Sectors;

    public double? Dip(int index) => HasVertical ? 90 * (index / Distances % Directions / Sectors) : null;

    /// <summary>A class includes its upper edge, and the first includes zero.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Place(double value, double width, int count) =>
        Math.Clamp(double.ConvertToIntegerNative<int>(Math.Ceiling(value / width)) - 1, 0, count - 1);

    private static int Number(double cutoff, double width) => (int)Math.Clamp(Math.Ceiling((cutoff / width) - 1e-9), 1, int.MaxValue);

    private bool IsVertical(int index) => index / Distances % Directions == Sectors;
}
