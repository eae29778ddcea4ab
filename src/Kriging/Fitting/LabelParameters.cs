namespace Geostat.Kriging;

/// <summary>
/// The parameters that labels add to a model. A fit moves the Cholesky factor of each matrix of sills, so that every model on its
/// way is valid. A variable loads on a factor of its own and on those of the variables before it.
/// </summary>
internal static class LabelParameters
{
    /// <summary>A loading has either sign, so it stands for its exponential here, and logarithmic steps and priors serve it too.</summary>
    public static double Value(Parameter parameter, SpatialModel model)
    {
        if (model.Instruments is { } instruments)
        {
            return instruments.Others[parameter.Label - 1].Nugget;
        }

        CovarianceStructure structure = model.Structures[parameter.Structure];
        double[] loadings = (parameter.IsOfStructure
            ? structure.Cross!.Loadings(structure.Variance)
            : model.Joint!.Nugget.Loadings(model.Nugget))![parameter.Label];
        return parameter.IsLoading ? Math.Exp(loadings[parameter.Factor]) : loadings[parameter.Label] * loadings[parameter.Label];
    }

    /// <summary>Finishes a step.</summary>
    /// <param name="before">The model before it.</param>
    /// <param name="after">The model after the steps of the parameters that have no label.</param>
    /// <param name="parameters">All the parameters.</param>
    /// <param name="steps">Their steps.</param>
    public static SpatialModel Move(
        SpatialModel before,
        SpatialModel after,
        IReadOnlyList<Parameter> parameters,
        IReadOnlyList<double> steps)
    {
        if (before is { Instruments: null, Joint: null })
        {
            return after;
        }

        Dictionary<Parameter, double> given = parameters.Zip(steps).ToDictionary();
        double Step(ParameterKind kind, int structure, int label, int factor = 0) =>
            given.GetValueOrDefault(new Parameter(kind, structure, label, factor));
        double NuggetGrowth(int label) => 1 + Step(ParameterKind.OwnNugget, 0, label);
        if (before.Instruments is { } instruments)
        {
            Instrument[] others = [.. instruments.Others.Select((other, k) => other with { Nugget = other.Nugget * NuggetGrowth(k + 1) })];
            return after with { Instruments = instruments with { Others = others } };
        }

        CrossSills OfStructure(int k) => Moved(
            before.Structures[k].Cross!.Loadings(before.Structures[k].Variance)!,
            after.Structures[k].Variance,
            label => Math.Exp(Step(ParameterKind.OwnVariance, k, label)),
            (label, factor) => Step(ParameterKind.Loading, k, label, factor));
        CrossSills nugget = Moved(
            before.Joint!.Nugget.Loadings(before.Nugget)!, after.Nugget, NuggetGrowth, (label, factor) =>
                Step(ParameterKind.NuggetLoading, 0, label, factor));
        return after with
        {
            Structures = [.. after.Structures.Select((structure, k) => structure with { Cross = OfStructure(k) })],
            Joint = before.Joint with { Nugget = nugget },
        };
    }

    /// <summary>The derivative of some numbers in a parameter. They are few and cheap, so central differences serve.</summary>
    public static double[] Slope(SpatialModel model, Parameter parameter, Func<SpatialModel, IEnumerable<double>> numbers)
    {
        const double step = 1e-5;
        IEnumerable<double> At(double shift) => numbers(Parameter.Move(model, [parameter], [shift]));
        return [.. At(step).Zip(At(-step), (above, below) => (above - below) / (2 * step))];
    }

    private static CrossSills Moved(double[][] loadings, double first, Func<int, double> growth, Func<int, int, double> shift)
    {
        loadings[0][0] = Math.Sqrt(first);
        for (int label = 1; label < loadings.Length; label++)
        {
            loadings[label][label] *= Math.Sqrt(growth(label));
            for (int factor = 0; factor < label; factor++)
            {
                loadings[label][factor] += shift(label, factor);
            }
        }

        return CrossSills.OfLoadings(loadings);
    }
}
