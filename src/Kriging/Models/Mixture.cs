using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// An error that drifts along a pass: rows of one overpass share it as far as they are close in time. No map includes it.
/// </summary>
internal sealed record PassDrift(double Variance, double TimeRange)
{
    /// <summary>That of a track's field, so that only crossings and priors tell the two apart, and not a nicer fit of the shape.</summary>
    public static Kernel Kernel => Kernel.Matern32;
}

/// <summary>The parameters in which the members of a mixture differ. All else is the model's.</summary>
internal sealed record Variant(IReadOnlyList<CovarianceStructure> Structures, double Nugget, double OverpassVariance, PassDrift? Drift)
{
    public Instruments? Instruments { get; init; }

    public static Variant Of(SpatialModel model) =>
        new(model.Structures, model.Nugget, model.OverpassVariance, model.Drift) { Instruments = model.Instruments };

    public SpatialModel ApplyTo(SpatialModel model) => model with
    {
        Structures = Structures,
        Nugget = Nugget,
        OverpassVariance = OverpassVariance,
        Drift = Drift,
        Instruments = Instruments,
        Mixture = null,
    };

    public bool Equals(Variant? other) => other is not null && Structures.SequenceEqual(other.Structures)
        && (Nugget, OverpassVariance, Drift, Instruments) == (other.Nugget, other.OverpassVariance, other.Drift, other.Instruments);

    public override int GetHashCode() => HashCode.Combine(Structures.Count, Nugget);
}

/// <summary>Doubt about a model's parameters, as a few other values of them with weights.</summary>
/// <param name="Around">
/// The best guess that it was made for. A model that is given other values drops its mixture, since what is given is fixed.
/// </param>
/// <param name="Members">The weights add up to 1.</param>
internal sealed record Mixture(Variant Around, IReadOnlyList<(double Weight, Variant Variant)> Members)
{
    public bool Equals(Mixture? other) => other is not null && Around == other.Around && Members.SequenceEqual(other.Members);

    public override int GetHashCode() => Around.GetHashCode();
}
