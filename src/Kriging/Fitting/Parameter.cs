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

    /// <summary>Lowers the long axis.</summary>
    Dip,

    /// <summary>Turns the structure about its long axis.</summary>
    Roll,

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

    public bool IsAnisotropy => Kind is ParameterKind.Stretch || IsAngle;

    /// <summary>True for a turn, which has no bounds and which no prior pulls at.</summary>
    public bool IsAngle => Kind is ParameterKind.Shear or ParameterKind.Dip or ParameterKind.Roll;

    /// <summary>True for a variance that has no kernel. Its steps are linear.</summary>
    public bool IsNoise => Kind is ParameterKind.Nugget or ParameterKind.Overpass or ParameterKind.Scarcity or ParameterKind.OwnNugget;

    /// <summary>The kernel term that it belongs to, or −1.</summary>
    public int Term(SpatialModel model) => Kind switch
    {
        ParameterKind.DriftVariance or ParameterKind.DriftTime => model.Structures.Count,
        _ => IsNoise ? -1 : Structure,
    };

    /// <summary>
    /// The derivative of the squared scaled distance, as a sum of products of two scaled axes; empty if the metric does not change.
    /// </summary>
    public (int First, int Second, double Factor)[] MetricSlope(ModelSpace space, CovarianceStructure structure) => Kind switch
    {
        ParameterKind.Range => [.. Enumerable.Range(0, space.Horizontal).Select(axis => (axis, axis, -2.0))],
        ParameterKind.TimeRange or ParameterKind.DriftTime => [(space.Dimension - 1, space.Dimension - 1, -2)],
        ParameterKind.VerticalRange => [(space.Horizontal, space.Horizontal, -2)],
        ParameterKind.Stretch when space.IsSphere => [(0, 0, Zonal(structure)), (1, 1, Zonal(structure)), (2, 2, -Zonal(structure))],
        ParameterKind.Stretch => [(0, 0, 1), (1, 1, -1)],
        ParameterKind.Shear => [(0, 1, 2)],
        ParameterKind.Dip => [(0, 2, 2 * Flatness(structure))],
        ParameterKind.Roll => [(1, 2, -2 * Flatness(structure))],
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
        ParameterKind.Dip => model.Structures[Structure].Dip,
        ParameterKind.Roll => model.Structures[Structure].Roll,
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
        _ when IsAngle => 1,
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

    /// <summary>The degrees of a unit step in a dip or a roll. The flatter a structure is, the less of a turn changes it as much.</summary>
    public double DegreesPerStep(CovarianceStructure structure) =>
        double.RadiansToDegrees(1 / (Aspect(structure) + (1 / Aspect(structure))));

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
            Averaging = model.Averaging is { } averaging
                ? averaging with { Scarcity = averaging.Scarcity * (1 + Step(ParameterKind.Scarcity)) }
                : null,
            Drift = model.Drift is not { } drift ? null
                : new(
                    drift.Variance * Math.Exp(Step(ParameterKind.DriftVariance)),
                    drift.TimeRange * Math.Exp(Step(ParameterKind.DriftTime))),
            Structures = [.. model.Structures.Select((structure, k) => Reshape(structure, model.Crs.IsGeographic, kind => Step(kind, k)))
                .Select((structure, k) => structure with
                {
                    Kernel = Step(ParameterKind.Smoothness, k) is not 0 and double step
                        ? new TabulatedMatern(structure.Kernel.Smoothness * Math.Exp(step))
                        : structure.Kernel,
                    Variance = structure.Variance * Math.Exp(Step(ParameterKind.Variance, k)),
                    Range = structure.Range * Math.Exp(Step(ParameterKind.Range, k)),
                    TimeRange = structure.TimeRange * Math.Exp(Step(ParameterKind.TimeRange, k)),
                    VerticalRange = structure.VerticalRange * Math.Exp(Step(ParameterKind.VerticalRange, k)),
                })],
        };
        return LabelParameters.Move(model, moved, parameters, steps);
    }

    private static double Zonal(CovarianceStructure structure) => structure.Azimuth % 180 != 0 ? 1 : -1;

    /// <summary>The range along the axis that a dip or a roll tilts, over the vertical range.</summary>
    private double Aspect(CovarianceStructure structure) =>
        structure.Range * (Kind == ParameterKind.Roll ? structure.Ratio : 1) / structure.VerticalRange!.Value;

    /// <summary>From −1 for an upright structure, through 0 for one that tilting does not change, to 1 for a flat one.</summary>
    private double Flatness(CovarianceStructure structure) => Math.Tanh(Math.Log(Aspect(structure)));

    /// <summary>A structure after its steps in anisotropy, which are all taken in its old axes.</summary>
    private static CovarianceStructure Reshape(CovarianceStructure old, bool sphere, Func<ParameterKind, double> step)
    {
        double Degrees(ParameterKind kind) => step(kind) == 0 ? 0 : step(kind) * new Parameter(kind).DegreesPerStep(old);
        (double dip, double roll) = (Degrees(ParameterKind.Dip), Degrees(ParameterKind.Roll));
        (double stretch, double shear) = (step(ParameterKind.Stretch), step(ParameterKind.Shear));
        CovarianceStructure deformed = Deform(old, sphere, stretch, shear);
        if ((stretch, shear, roll) == (0, 0, 0) && (dip == 0 || old is { Roll: 0, Ratio: not 1 }))
        {
            // A given azimuth stays as it was written.
            return old with { Dip = Math.IEEERemainder(old.Dip + dip, 180) };
        }

        if ((dip, roll) == (0, 0) && !old.IsTilted)
        {
            return deformed;
        }

        double turn = (stretch, shear) == (0, 0) ? 0 : deformed.Azimuth - Orientation.Heading(old);
        return Orientation.Of(old).Tilted(dip, roll).Turned(turn).ApplyTo(deformed);
    }

    /// <summary>The metric Tᵀ exp([[a, b], [b, −a]]) T, back in the form of a range, a ratio and an azimuth.</summary>
    private static CovarianceStructure Deform(CovarianceStructure structure, bool sphere, double a, double b)
    {
        if (a == 0 && b == 0)
        {
            return structure;
        }

        // In the old principal axes, and in units of the old ranges' geometric mean, the metric has determinant 1.
        double size = double.Hypot(a, b), slope = Math.Sinh(size) / size;
        double along = structure.Ratio * (Math.Cosh(size) + (slope * a));
        double across = (Math.Cosh(size) - (slope * a)) / structure.Ratio;
        double mixed = slope * b;
        double ratio = Math.Min(1, 1 / (((along + across) / 2) + double.Hypot((across - along) / 2, mixed)));
        double turn = double.RadiansToDegrees(Math.Atan2(2 * mixed, across - along) / 2);
        double azimuth = sphere ? structure.Azimuth + Math.Round(turn) : Orientation.Heading(structure) + turn;
        return structure with
        {
            Range = structure.Range * Math.Sqrt(structure.Ratio / ratio),
            Ratio = ratio,
            Azimuth = (azimuth + 360) % 180,
        };
    }
}
