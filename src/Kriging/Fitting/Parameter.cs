using Geostat.Factorization;

namespace Geostat.Kriging;

internal enum ParameterKind
{
    Variance,
    Range,
    TimeRange,
    VerticalRange,
    Smoothness,

    /// <summary>Shortens the long axis and lengthens the short one.</summary>
    Stretch,

    /// <summary>Does the same at 45° to those axes, which turns them.</summary>
    Shear,

    /// <summary>In a structure, what a secondary variable has of its own, and how it loads on an earlier variable's factor.</summary>
    OwnVariance,
    Loading,
    Nugget,
    Overpass,

    /// <summary>The same two in the nugget. The first is also the nugget of a source.</summary>
    OwnNugget,
    NuggetLoading,

    /// <summary>The common factor of the errors of stretches of track.</summary>
    Scarcity,
    DriftVariance,
    DriftTime,
}

/// <summary>
/// A direction in which a fit may move a model. Steps are relative to the current model: logarithmic for a structure, and
/// linear for noise variances, whose best value is often near zero. Anisotropy moves in the structure's own scaled axes, which,
/// unlike an angle and a ratio, is smooth at isotropy.
/// </summary>
/// <param name="Kind">What it changes.</param>
/// <param name="Structure">In which structure.</param>
/// <param name="Label">For which source or variable, if it is one of the <see cref="LabelParameters"/>.</param>
/// <param name="Factor">The variable whose factor a loading is on.</param>
internal readonly record struct Parameter(ParameterKind Kind, int Structure = 0, int Label = 0, int Factor = 0)
{
    public bool IsLoading => Kind is ParameterKind.Loading or ParameterKind.NuggetLoading;

    public bool IsOfStructure => Kind < ParameterKind.Nugget;

    public bool IsAnisotropy => Kind is ParameterKind.Stretch or ParameterKind.Shear;

    /// <summary>True for a variance that has no kernel. Its steps are linear.</summary>
    public bool IsNoise => Kind is ParameterKind.Nugget or ParameterKind.Overpass or ParameterKind.Scarcity or ParameterKind.OwnNugget;

    /// <summary>The kernel term that it belongs to, or −1.</summary>
    public int Term(SpatialModel model) => Kind switch
    {
        ParameterKind.DriftVariance or ParameterKind.DriftTime => model.Structures.Count,
        _ => IsNoise ? -1 : Structure,
    };

    /// <summary>The derivative of the squared scaled distance, as a sum of products of two scaled axes; empty if the metric does not change.</summary>
    public (int First, int Second, double Factor)[] MetricSlope(ModelSpace space, CovarianceStructure structure) => Kind switch
    {
        ParameterKind.Range => [.. Enumerable.Range(0, space.Horizontal).Select(axis => (axis, axis, -2.0))],
        ParameterKind.TimeRange or ParameterKind.DriftTime => [(space.Dimension - 1, space.Dimension - 1, -2)],
        ParameterKind.VerticalRange => [(space.Horizontal, space.Horizontal, -2)],
        ParameterKind.Stretch when space.IsSphere => [(0, 0, Zonal(structure)), (1, 1, Zonal(structure)), (2, 2, -Zonal(structure))],
        ParameterKind.Stretch => [(0, 0, 1), (1, 1, -1)],
        ParameterKind.Shear => [(0, 1, 2)],
        _ => [],
    };

    /// <summary>The current value; for anisotropy, the ratio and the azimuth.</summary>
    public double Value(SpatialModel model) => Kind switch
    {
        _ when Label > 0 => LabelParameters.Value(this, model),
        ParameterKind.Variance => model.Structures[Structure].Variance,
        ParameterKind.Range => model.Structures[Structure].Range,
        ParameterKind.TimeRange => model.Structures[Structure].TimeRange!.Value,
        ParameterKind.VerticalRange => model.Structures[Structure].VerticalRange!.Value,
        ParameterKind.Smoothness => model.Structures[Structure].Kernel.Smoothness,
        ParameterKind.Stretch => model.Structures[Structure].Ratio,
        ParameterKind.Shear => model.Structures[Structure].Azimuth,
        ParameterKind.Nugget => model.Nugget,
        ParameterKind.Overpass => model.OverpassVariance,
        ParameterKind.Scarcity => model.Averaging!.Scarcity,
        ParameterKind.DriftVariance => model.Drift!.Variance,
        _ => model.Drift!.TimeRange,
    };

    /// <summary>What its prior is about: the quantity whose logarithm moves with a step in this parameter, and in no other.</summary>
    public double Size(SpatialModel model) => Kind switch
    {
        ParameterKind.Range => Value(model) * Math.Sqrt(model.Structures[Structure].Ratio),
        ParameterKind.Shear => 1,
        _ => Value(model),
    };

    public string Name(SpatialModel model, string beforeNumber = " ") => Kind switch
    {
        ParameterKind.Nugget => "nugget",
        ParameterKind.OwnNugget => $"nugget of {RowLabels.Names(model)[Label - 1]}",
        ParameterKind.Overpass => "overpass variance",
        ParameterKind.Scarcity => "scarcity",
        ParameterKind.DriftVariance => "drift variance",
        ParameterKind.DriftTime => "drift time range",
        _ => Kind switch
        {
            ParameterKind.TimeRange => "time range",
            ParameterKind.VerticalRange => "vertical range",
            ParameterKind.Stretch => "ratio",
            ParameterKind.Shear => "azimuth",
            _ => Kind.ToString().ToLowerInvariant(),
        } + (model.Structures.Count > 1 ? $"{beforeNumber}{Structure + 1}" : ""),
    };

    /// <summary>The step that takes the value to <paramref name="target"/>.</summary>
    public double StepTo(SpatialModel model, double target) =>
        IsNoise ? (target / Value(model)) - 1 : Math.Log(target / Value(model));

    /// <summary>The same as <see cref="Move"/>, with logarithmic steps for the noise too.</summary>
    public static SpatialModel MoveInLogs(SpatialModel model, IReadOnlyList<Parameter> parameters, IReadOnlyList<double> steps) =>
        Move(model, parameters, [.. parameters.Zip(steps, (parameter, step) => parameter.IsNoise ? double.ExpM1(step) : step)]);

    /// <summary>The model after a step in each of some parameters.</summary>
    public static SpatialModel Move(SpatialModel model, IReadOnlyList<Parameter> parameters, IReadOnlyList<double> steps)
    {
        double Step(ParameterKind kind, int structure = 0) =>
            parameters.Zip(steps).FirstOrDefault(pair => pair.First == new Parameter(kind, structure)).Second;

        SpatialModel moved = model with
        {
            Nugget = model.Nugget * (1 + Step(ParameterKind.Nugget)),
            OverpassVariance = model.OverpassVariance * (1 + Step(ParameterKind.Overpass)),
            Averaging = model.Averaging is { } averaging ? averaging with { Scarcity = averaging.Scarcity * (1 + Step(ParameterKind.Scarcity)) } : null,
            Drift = model.Drift is not { } drift ? null
                : new(drift.Variance * Math.Exp(Step(ParameterKind.DriftVariance)), drift.TimeRange * Math.Exp(Step(ParameterKind.DriftTime))),
            Structures = [.. model.Structures.Select((structure, k) => Deform(structure, model.Crs.IsGeographic, Step(ParameterKind.Stretch, k), Step(ParameterKind.Shear, k)))
                .Select((structure, k) => structure with
                {
                    Kernel = Step(ParameterKind.Smoothness, k) is not 0 and double step ? new TabulatedMatern(structure.Kernel.Smoothness * Math.Exp(step)) : structure.Kernel,
                    Variance = structure.Variance * Math.Exp(Step(ParameterKind.Variance, k)),
                    Range = structure.Range * Math.Exp(Step(ParameterKind.Range, k)),
                    TimeRange = structure.TimeRange * Math.Exp(Step(ParameterKind.TimeRange, k)),
                    VerticalRange = structure.VerticalRange * Math.Exp(Step(ParameterKind.VerticalRange, k)),
                })],
        };
        return LabelParameters.Move(model, moved, parameters, steps);
    }

    private static double Zonal(CovarianceStructure structure) => structure.Azimuth % 180 != 0 ? 1 : -1;

    /// <summary>The metric Tᵀ exp([[a, b], [b, −a]]) T, back in the form of a range, a ratio and an azimuth.</summary>
    private static CovarianceStructure Deform(CovarianceStructure structure, bool sphere, double a, double b)
    {
        if (a == 0 && b == 0)
        {
            return structure;
        }

        // In the old principal axes, and in units of the old ranges' geometric mean, the metric has determinant 1.
        double size = double.Hypot(a, b), slope = Math.Sinh(size) / size;
        double along = structure.Ratio * (Math.Cosh(size) + (slope * a)), across = (Math.Cosh(size) - (slope * a)) / structure.Ratio, mixed = slope * b;
        double ratio = Math.Min(1, 1 / (((along + across) / 2) + double.Hypot((across - along) / 2, mixed)));
        double turn = double.RadiansToDegrees(Math.Atan2(2 * mixed, across - along) / 2);
        double azimuth = (structure.Ratio == 1 && !sphere ? 90 : structure.Azimuth) + (sphere ? Math.Round(turn) : turn);
        return structure with { Range = structure.Range * Math.Sqrt(structure.Ratio / ratio), Ratio = ratio, Azimuth = (azimuth + 360) % 180 };
    }
}
