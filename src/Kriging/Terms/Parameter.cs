namespace Geostat.Kriging;

/// <summary>How a step changes a parameter.</summary>
internal enum StepKind
{
    /// <summary>It multiplies the value by the exponential of the step.</summary>
    Logarithmic,

    /// <summary>
    /// It multiplies the value by one plus the step. The best value of a noise is often near zero, which this reaches sooner.
    /// </summary>
    Linear,

    /// <summary>A logarithmic step that is kept short, because the likelihood is far from quadratic in a shape.</summary>
    Shape,

    /// <summary>A turn, which has no bounds and which no prior pulls at.</summary>
    Turn,
}

/// <summary>
/// A direction in which a fit may move a model. It says only how to read and change its number. The derivatives of the covariance
/// follow from that, so a parameter needs no code of its own in the likelihood.
/// </summary>
/// <param name="Owner">The term that it belongs to.</param>
/// <param name="Key">Its name within that term.</param>
/// <param name="Measure">Its kind of unit.</param>
internal sealed record Parameter(Term Owner, string Key, Measure Measure)
{
    public required Func<SpatialModel, double> Value { get; init; }

    /// <summary>The model with another value; null if the owner moves this parameter together with others.</summary>
    public Func<SpatialModel, double, SpatialModel>? With { get; init; }

    /// <summary>What is believed of it before the data are seen.</summary>
    public required Func<DataScales, Prior> UsualPrior { get; init; }

    public StepKind Steps { get; init; }

    /// <summary>What its prior is about: the quantity whose logarithm moves with a step in this parameter, and in no other.</summary>
    public Func<SpatialModel, double> Size { get => field ?? (Steps == StepKind.Turn ? _ => 1 : Value); init; }

    /// <summary>False for one that means little alone. Its term reports what follows from it.</summary>
    public bool IsReported { get; init; } = true;

    /// <summary>The model after a step in each of some parameters.</summary>
    public static SpatialModel Move(SpatialModel model, IReadOnlyList<Parameter> parameters, IReadOnlyList<double> steps)
    {
        foreach (var own in parameters.Zip(steps).Where(pair => pair.Second != 0).GroupBy(pair => pair.First.Owner))
        {
            model = own.Key.Move(model, [.. own]);
        }

        return model;
    }

    /// <summary>The same with logarithmic steps for the noise too.</summary>
    public static SpatialModel MoveInLogs(SpatialModel model, IReadOnlyList<Parameter> parameters, IReadOnlyList<double> steps) =>
        Move(model, parameters, [.. parameters.Zip(steps, (one, step) => one.Steps == StepKind.Linear ? double.ExpM1(step) : step)]);

    public string Name(SpatialModel model) => Key + Owner.Suffix(model);

    /// <summary>The step that takes the value to <paramref name="target"/>.</summary>
    public double StepTo(SpatialModel model, double target) =>
        Steps == StepKind.Linear ? (target / Value(model)) - 1 : Math.Log(target / Value(model));

    public bool Equals(Parameter? other) => other is not null && Owner == other.Owner && Key == other.Key;

    public override int GetHashCode() => HashCode.Combine(Owner, Key);
}
