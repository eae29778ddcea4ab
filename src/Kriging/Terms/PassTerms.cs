using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>An error that all the rows of one pass share.</summary>
internal sealed record OffsetTerm : Term
{
    public Parameter Variance => new(this, "overpass variance", Measure.Variance)
    {
        Value = model => model.OverpassVariance,
        With = (model, value) => model with { OverpassVariance = value },
        UsualPrior = scales => scales.NoisePrior(),
        Steps = StepKind.Linear,
    };

    /// <summary>Its metric is zero, so any kernel is 1 throughout the pass.</summary>
    public override TermCovariance? Covariance(SpatialModel model, ModelSpace space) => model.OverpassVariance > 0
        ? new(Kernel.Gaussian, new double[space.Dimension * space.Dimension],
        OfMappedVariable(model, model.OverpassVariance), WithinPass: true)
        : null;
}

/// <summary>The term of a <see cref="PassDrift"/>.</summary>
internal sealed record DriftTerm : Term
{
    public Parameter Variance => new(this, "drift variance", Measure.Variance)
    {
        Value = model => model.Drift!.Variance,
        With = (model, value) => model with { Drift = new(value, model.Drift?.TimeRange ?? 1) },
        UsualPrior = scales => scales.NoisePrior(),
    };

    public Parameter TimeRange => new(this, "drift time range", Measure.Duration)
    {
        Value = model => model.Drift!.TimeRange,
        With = (model, value) => model with { Drift = new(model.Drift?.Variance ?? 1, value) },
        UsualPrior = scales => new(1e-3 * scales.Duration, 2, 1e-9 * scales.Duration, scales.Duration),
    };

    public override TermCovariance? Covariance(SpatialModel model, ModelSpace space)
    {
        if (model.Drift is not { } drift)
        {
            return null;
        }

        double[] onlyTime = new double[space.Dimension * space.Dimension];
        onlyTime[^1] = 1 / drift.TimeRange;
        return new(PassDrift.Kernel, onlyTime, OfMappedVariable(model, drift.Variance), WithinPass: true);
    }
}
