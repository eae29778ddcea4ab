using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The term of one <see cref="CovarianceStructure"/>: a field in space, and perhaps in height, time and the season.</summary>
/// <param name="Index">The structure's place in the model.</param>
internal sealed record StructureTerm(int Index) : Term
{
    // The field has about the values' variance and a range of about a fifth of the extent. Either may well be off several times over.
    public Parameter Variance => Plain(
        "variance",
        Measure.Variance,
        one => one.Variance,
        (one, value) => one with { Variance = value, Cross = one.Cross?.Scaled(0, value / one.Variance) },
        scales => scales.FieldPrior());

    /// <summary>Its prior is about the geometric mean of the two ranges, which a stretch leaves alone.</summary>
    public Parameter Range => Plain(
        "range", Measure.Length, one => one.Range, (one, value) => one with { Range = value },
        scales => new(0.2 * scales.Width, 0.9, 1e-6 * scales.Width, 20 * scales.Width)) with
    {
        Size = model => In(model).Range * Math.Sqrt(In(model).Ratio),
    };

    public Parameter TimeRange => Plain(
        "time range", Measure.Duration, one => one.TimeRange!.Value, (one, value) => one with { TimeRange = value },
        scales => new(0.5 * scales.Duration, 2, Math.Max(1e-6 * scales.Duration, scales.ShortestTime), 1e3 * scales.Duration));

    public Parameter VerticalRange => Plain(
        "vertical range", Measure.Height, one => one.VerticalRange!.Value, (one, value) => one with { VerticalRange = value },
        scales => new(0.2 * scales.Height, 1.5, 1e-6 * scales.Height, 1e3 * scales.Height));

    public Parameter SeasonRange => Plain(
        "season range", Measure.Number, one => one.SeasonRange!.Value, (one, value) =>
            one with { SeasonRange = value }, _ => new(1.5, 0.6, 0.1, 10));

    public Parameter Smoothness => Plain(
        "smoothness", Measure.Number, one => one.Kernel.Smoothness, (one, value) => one with { Kernel = new TabulatedMatern(value) },
        _ => new(1, 0.8, 0.1, 6)) with
    {
        Steps = StepKind.Shape,
    };

    /// <summary>Shortens the long axis and lengthens the short one.</summary>
    public Parameter Stretch => new(this, "ratio", Measure.Number)
    {
        Value = model => In(model).Ratio,
        UsualPrior = _ => new(1, 0.6, 0.02, double.PositiveInfinity),
        Steps = StepKind.Shape,
    };

    /// <summary>Does the same at 45° to those axes, which turns them.</summary>
    public Parameter Shear => Turn("azimuth", one => one.Azimuth, 0.6);

    /// <summary>Lowers the long axis.</summary>
    public Parameter Dip => Turn("dip", one => one.Dip, 1.5);

    /// <summary>Turns the structure about its long axis.</summary>
    public Parameter Roll => Turn("roll", one => one.Roll, 1.5);

    /// <summary>The sill of a secondary variable.</summary>
    public Parameter VarianceOf(int variable) => Plain(
        $"variance of {variable}",
        Measure.Variance,
        one => one.Cross!.Rows[variable - 1][variable],
        (one, value) => one with { Cross = one.Cross!.Scaled(variable, value / one.Cross.Rows[variable - 1][variable]) },
        scales => scales.FieldPrior(variable)) with
    {
        IsReported = false,
    };

    public Parameter Correlation(int a, int b) =>
        Correlation(a, b, model => (In(model).Cross!, In(model).Variance), (model, sills) => Put(model, In(model) with { Cross = sills }));

    /// <summary>Every parameter of this term in a model, whether or not a fit moves it.</summary>
    public IEnumerable<Parameter> Parameters(SpatialModel model) =>
        [Variance, Range, TimeRange, VerticalRange, SeasonRange, Smoothness, Stretch, Shear, Dip, Roll, .. OfSecondaryVariables(model)];

    public IEnumerable<Parameter> OfSecondaryVariables(SpatialModel model) => Enumerable.Range(1, model.Joint?.Variables.Count ?? 0)
        .SelectMany(a => Enumerable.Range(0, a).Select(b => Correlation(a, b)).Prepend(VarianceOf(a)));

    public override TermCovariance Covariance(SpatialModel model, ModelSpace space) =>
        new(In(model).Kernel, space.Transform(In(model)), In(model).Cross?.Whole(In(model).Variance) ?? [[In(model).Variance]]);

    public override string Suffix(SpatialModel model) => model.Structures.Count > 1 ? $" {Index + 1}" : "";

    /// <summary>The steps in anisotropy are all taken in the structure's old axes, so they are taken together.</summary>
    public override SpatialModel Move(SpatialModel model, (Parameter Parameter, double Step)[] steps)
    {
        double Step(Parameter parameter) => Array.Find(steps, one => one.Parameter == parameter).Step;
        if (steps.Any(one => one.Parameter.With is null))
        {
            model = Put(model, Anisotropy.Reshape(In(model), model.Crs.IsGeographic, Step(Stretch), Step(Shear), Step(Dip), Step(Roll)));
        }

        return base.Move(model, Array.FindAll(steps, one => one.Parameter.With is not null));
    }

    private CovarianceStructure In(SpatialModel model) => model.Structures[Index];

    private SpatialModel Put(SpatialModel model, CovarianceStructure changed) =>
        model with { Structures = [.. model.Structures.Select((structure, k) => k == Index ? changed : structure)] };

    private Parameter Plain(
        string key,
        Measure measure,
        Func<CovarianceStructure, double> read,
        Func<CovarianceStructure, double, CovarianceStructure> write,
        Func<DataScales, Prior> prior) =>
        new(this, key, measure)
        {
            Value = model => read(In(model)),
            With = (model, value) =>
            Put(model, write(In(model), value)),
            UsualPrior = prior
        };

    private Parameter Turn(string key, Func<CovarianceStructure, double> read, double spread) => new(this, key, Measure.Angle)
    {
        Value = model => read(In(model)),
        UsualPrior = _ => new(1, spread, 0, double.PositiveInfinity),
        Steps = StepKind.Turn,
    };
}
