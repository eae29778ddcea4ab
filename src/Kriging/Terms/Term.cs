using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// What one term adds to the covariance of two rows: its kernel at their scaled distance, times the sill of their variables.
/// </summary>
/// <param name="Kernel">The correlation.</param>
/// <param name="Transform">The square matrix that takes a <see cref="ModelSpace"/> to where the range is 1.</param>
/// <param name="Sills">By variable, on the Gaussian scales.</param>
/// <param name="WithinPass">True for an error that only the mapped variable's rows of one pass share. No target has any of it.</param>
internal sealed record TermCovariance(Kernel Kernel, double[] Transform, double[][] Sills, bool WithinPass = false);

/// <summary>
/// One Gaussian part of a row's latent value. A <see cref="SpatialModel"/> is the way to write a model down; its terms are how the fit and
/// the solver see it. A term owns its parameters, with their names, units and priors, and gives its covariance.
/// </summary>
internal abstract record Term
{
    /// <summary>Every term that a model may have. The structures come first.</summary>
    public static Term[] Of(SpatialModel model) =>
        [.. model.Structures.Select((_, k) => new StructureTerm(k)), new NoiseTerm(), new DriftTerm(), new OffsetTerm()];

    /// <summary>
    /// The covariance of some rows without their noise, with each variable in units of its own sd, as the solver takes it.
    /// </summary>
    public static KernelSum Sum(SpatialModel model, ModelSpace space, PointSet points, int[]? passes)
    {
        double[] sills = Sills(model);
        KernelTerm Scaled(TermCovariance term) => new(term.Kernel, term.Sills[0][0] / sills[0], term.Transform)
        {
            WithinBatch = term.WithinPass,
            Sills = sills.Length == 1 || term.WithinPass ? null : new VariableSills(
                space.VariableAxis,
                    [.. term.Sills.Select((row, a) => row.Select((sill, b) => sill / Math.Sqrt(sills[a] * sills[b])).ToArray())]),
        };

        // The solver holds a pass's offset as one number, since it needs no kernel.
        IEnumerable<TermCovariance> terms =
            Of(model).Where(term => term is not OffsetTerm).Select(term => term.Covariance(model, space)).OfType<TermCovariance>();
        return new KernelSum(points, [.. terms.Select(Scaled)]) { Batches = passes, BatchVariance = model.OverpassVariance / sills[0] };
    }

    /// <summary>The variance of each variable's field.</summary>
    public static double[] Sills(SpatialModel model) => model.Joint is { } joint
        ? [.. Enumerable.Range(0, joint.Count).Select(a => Coregionalization.Sill(model, a, a))]
        : [model.Variance];

    /// <summary>Null if the model has none of this term.</summary>
    public abstract TermCovariance? Covariance(SpatialModel model, ModelSpace space);

    /// <summary>What follows a parameter's key in its name.</summary>
    public virtual string Suffix(SpatialModel model) => "";

    /// <summary>The model after steps in some of this term's parameters.</summary>
    public virtual SpatialModel Move(SpatialModel model, (Parameter Parameter, double Step)[] steps) =>
        steps.Aggregate(model, (moved, one) =>
        one.Parameter.With!(moved,
            one.Parameter.Value(moved) * (one.Parameter.Steps == StepKind.Linear ? 1 + one.Step : Math.Exp(one.Step))));

    /// <summary>The sills of a term that only the mapped variable has.</summary>
    protected static double[][] OfMappedVariable(SpatialModel model, double variance) =>
        CrossSills.Of(model.Joint?.Count ?? 1, (_, _) => 0).Whole(variance);

    /// <summary>
    /// The partial correlation r of two variables in a matrix of sills. It moves as exp(atanh r), so that logarithmic steps and priors
    /// serve it too, and every model on the way is valid.
    /// </summary>
    protected Parameter Correlation(
        int a, int b, Func<SpatialModel, (CrossSills Sills, double First)> read, Func<SpatialModel, CrossSills, SpatialModel> write) =>
        new(this, $"correlation of {a} and {b}", Measure.Number)
        {
            Value = model => Math.Exp(Math.Atanh(read(model).Sills.PartialCorrelation(read(model).First, a, b))),
            With = (model, value) =>
                write(model, read(model).Sills.WithPartialCorrelation(read(model).First, a, b, Math.Tanh(Math.Log(value)))),
            UsualPrior = _ => new(1, 1.2, 0.01, 100),
            Steps = StepKind.Shape,
            IsReported = false,
        };
}
