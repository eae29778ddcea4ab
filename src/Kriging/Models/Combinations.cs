using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The features of a model, its rows and its results that some other feature contradicts.</summary>
[Flags]
internal enum Feature
{
    None = 0,
    Counts = 1 << 0,
    Bounds = 1 << 1,
    Circular = 1 << 2,
    Transform = 1 << 3,
    CensorBelow = 1 << 4,
    CensoredCells = 1 << 5,
    Student = 1 << 6,
    OutlierLimit = 1 << 7,
    Errors = 1 << 8,
    KnownMean = 1 << 9,
    Secondary = 1 << 10,
    Latent = 1 << 11,
    Readings = 1 << 12,
    Means = 1 << 13,
    Averaging = 1 << 14,
    Footprints = 1 << 15,
    Live = 1 << 16,
    Removal = 1 << 17,
    Threshold = 1 << 18,
    PlanOverTime = 1 << 19,
}

/// <summary>The pairs of features that have no meaning together. Every other pair works. The manual shows this table.</summary>
internal static class Combinations
{
    public static IReadOnlyList<(Feature One, Feature Others, string Reason)> Refused { get; } =
    [
        (Feature.Counts, Feature.Transform | Feature.Bounds | Feature.Circular | Feature.CensorBelow | Feature.CensoredCells,
            "A count has its own scale, and no limit"),
        (Feature.Counts, Feature.Errors, "A count's error follows from the count itself"),
        (Feature.Bounds, Feature.Transform | Feature.Circular | Feature.CensorBelow, "Each sets the scale of the field"),
        (Feature.Circular, Feature.Transform | Feature.CensorBelow | Feature.CensoredCells, "A direction has no least value"),
        (Feature.Circular, Feature.KnownMean | Feature.Secondary | Feature.Latent | Feature.Live,
            "A direction is two fields, its sine and its cosine"),
        (Feature.Circular, Feature.Threshold | Feature.PlanOverTime, "Directions wrap around, so they have no order and no plain mean"),
        (Feature.Averaging, Feature.Live | Feature.Removal, "Soundings that are averaged along tracks come from no stations"),
        (Feature.Footprints, Feature.Live, "A sensor reads at a point"),
        (Feature.Student, Feature.OutlierLimit, "Each says how far a stray row counts"),
        (Feature.Readings, Feature.Means | Feature.Latent, "A reading is taken at one point, on the scale of the values"),
    ];

    public static Feature Of(SpatialModel model) => Of(model.Likelihood, model.BoxCox is not null)
        | If(model.Bounds is not null, Feature.Bounds) | If(model.Circular is not null, Feature.Circular)
        | If((model.CensorBelow ?? model.Floor) is not null, Feature.CensorBelow) | If(model.OutlierLimit is not null, Feature.OutlierLimit)
        | If(model.Trend.Mean is not null, Feature.KnownMean) | If(model.Joint is not null, Feature.Secondary)
        | If(model.Averaging is not null, Feature.Averaging);

    public static Feature Of(Likelihood? likelihood, bool hasPower) => If(hasPower, Feature.Transform)
        | If(likelihood is Likelihood.Poisson or Likelihood.Binomial,
        Feature.Counts) | If(likelihood == Likelihood.Student, Feature.Student);

    public static Feature Of(Observations rows) => If(!rows.Below.IsEmpty || !rows.Above.IsEmpty, Feature.CensoredCells)
        | If(!rows.Errors.IsEmpty, Feature.Errors) | If(rows.Secondary.Count > 0, Feature.Secondary);

    public static Feature If(bool condition, Feature feature) => condition ? feature : Feature.None;

    /// <summary>Refuses the first pair of the table that is among some features.</summary>
    public static void Check(Feature features)
    {
        foreach ((Feature one, Feature others, string reason) in Refused)
        {
            if ((features & one) != 0 && (int)(features & others) is not 0 and int met)
            {
                throw new InputException($"{Name(one)} cannot be used with {Name((Feature)(met & -met))}. {reason}.");
            }
        }
    }

    private static Wording Name(Feature feature) => feature switch
    {
        Feature.Counts => $"`Likelihood` poisson or binomial",
        Feature.Bounds => $"`Bounds`",
        Feature.Circular => $"`Circular`",
        Feature.Transform => $"a transform",
        Feature.CensorBelow => $"`CensorBelow`",
        Feature.CensoredCells => $"rows that lie beyond a limit, as in <5",
        Feature.Student => $"`Likelihood` student",
        Feature.OutlierLimit => $"`OutlierLimit`",
        Feature.Errors => $"the rows' errors, which `Error` none leaves out",
        Feature.KnownMean => $"a known `Mean`",
        Feature.Secondary => $"`With`",
        Feature.Latent => $"`Latent`",
        Feature.Readings => $"`Readings`",
        Feature.Averaging => $"`Averaging`",
        Feature.Footprints => $"Rows that are means over areas, which `Footprint` none takes as points,",
        Feature.Live => $"a live map",
        Feature.Removal => $"`Remove`",
        Feature.Threshold => $"`Criterion` threshold",
        Feature.PlanOverTime => $"a plan for a period",
        _ => (Wording)$"means over blocks, regions or periods",
    };
}
