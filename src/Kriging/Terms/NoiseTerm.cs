using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// How each group of rows reads the field: its nugget and its gain. Most of a nugget lies on the diagonal. What the nuggets of several
/// variables share at one site is variation below the sampling's scale, and is this term's covariance.
/// </summary>
internal sealed record NoiseTerm : Term
{
    /// <summary>The range of what the nuggets share, as a share of the shortest range: it correlates only points that coincide.</summary>
    private const double FinestScale = 1e-7;

    public Parameter Nugget => Noise("nugget", 0, model => model.Nugget, (model, value) => model with
    {
        Nugget = value,
        Joint = model is { Nugget: > 0, Joint: { } joint }
            ? joint with { Nugget = joint.Nugget.Scaled(0, value / model.Nugget) }
            : model.Joint,
    });

    /// <summary>The common factor of the errors of pooled rows.</summary>
    public Parameter Scarcity => Noise(
        "scarcity", 0, model => model.Averaging!.Scarcity, (model, value) =>
            model with { Averaging = model.Averaging! with { Scarcity = value } });

    /// <summary>The nugget of each of a model's groups.</summary>
    public static Parameter[] Nuggets(SpatialModel model)
    {
        var term = new NoiseTerm();
        return [term.Nugget, .. model.Instruments?.Others.Select(term.NuggetOf)
            ?? [], .. model.SecondaryNames.Select((name, k) => term.NuggetOf(k + 1, name))];
    }

    /// <summary>Of an instrument other than the reference.</summary>
    public Parameter NuggetOf(Instrument instrument) => Noise(
        $"nugget of {instrument.Name}", 0, model => Find(model, instrument).Nugget, (model, value) =>
            Put(model, Find(model, instrument) with { Nugget = value }));

    /// <summary>Of a secondary variable.</summary>
    public Parameter NuggetOf(int variable, string name) => Noise(
        $"nugget of {name}",
        variable,
        model => model.Joint!.Nugget.Rows[variable - 1][variable],
        (model, value) => Put(model, model.Joint!.Nugget.Scaled(variable, value / model.Joint.Nugget.Rows[variable - 1][variable])));

    public Parameter GainOf(Instrument instrument) => new(this, $"gain of {instrument.Name}", Measure.Number)
    {
        Value = model => Find(model, instrument).Gain,
        With = (model, value) => Put(model, Find(model, instrument) with { Gain = value }),
        UsualPrior = _ => new(1, 0.4, 1e-3, 1e3),
        Steps = StepKind.Shape,
    };

    public Parameter Correlation(int a, int b) => Correlation(a, b, model => (model.Joint!.Nugget, model.Nugget), Put);

    public override TermCovariance? Covariance(SpatialModel model, ModelSpace space)
    {
        if (model.Joint?.Nugget is not { IsShared: true } nugget)
        {
            return null;
        }

        // A power of two does not follow a small step in a range, so the likelihood has no derivative to find here.
        static double? Finest(double? range) => range is null ? null : Math.ScaleB(1, Math.ILogB(FinestScale * range.Value));
        var finest = new CovarianceStructure(Kernel.Spherical, 1, Finest(model.Structures.Min(structure => structure.Range))!.Value)
        {
            TimeRange = Finest(model.Structures.Min(structure => structure.TimeRange)),
            VerticalRange = Finest(model.Structures.Min(structure => structure.VerticalRange)),
        };
        double[] own = nugget.OwnNoise(model.Nugget);
        return new(
            finest.Kernel,
            space.Transform(finest),
            [.. nugget.Whole(model.Nugget).Select((row, a) => row.Select((sill, b) => a == b ? sill - own[a] : sill).ToArray())]);
    }

    private static Instrument Find(SpatialModel model, Instrument like) =>
        model.Instruments!.Others.First(other => other.Name == like.Name);

    private static SpatialModel Put(SpatialModel model, Instrument changed) => model with
    {
        Instruments = model.Instruments! with
        {
            Others =
            [.. model.Instruments.Others.Select(other => other.Name == changed.Name ? changed : other)]
        },
    };

    private static SpatialModel Put(SpatialModel model, CrossSills nuggets) =>
        model with { Joint = model.Joint! with { Nugget = nuggets } };

    private Parameter Noise(string key, int variable, Func<SpatialModel, double> value, Func<SpatialModel, double, SpatialModel> with) =>
        new(this, key, Measure.Variance)
        {
            Value = value,
            With = with,
            UsualPrior = scales =>
            scales.NoisePrior(variable),
            Steps = StepKind.Linear
        };
}
