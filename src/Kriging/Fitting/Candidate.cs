using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>A model with the parameters that a fit may move.</summary>
internal sealed record Candidate(SpatialModel Model, Parameter[] Free)
{
    /// <summary>The likelihood at the model, once it is fitted.</summary>
    public Evaluation? Fit { get; init; }

    public bool Converged { get; init; }

    /// <summary>The likelihood that it was fitted on.</summary>
    public Likelihood? Likelihood { get; init; }

    public double LogLikelihood => Fit?.LogLikelihood ?? double.NegativeInfinity;

    public double Objective => Fit?.Objective ?? double.NegativeInfinity;

    /// <summary>The number of fitted parameters, with the trend's.</summary>
    public int Size => Free.Length + (Fit?.Trend.Coefficients.Length ?? 0);

    public bool IsFree(ParameterKind kind, int structure = 0) => Free.Contains(new Parameter(kind, structure));

    /// <summary>The same with another model to start from, and perhaps more parameters.</summary>
    public Candidate With(SpatialModel model, params IEnumerable<Parameter> more) => new(model, [.. Free.Union(more)]);

    public Candidate With(int index, CovarianceStructure structure, params IEnumerable<Parameter> more) =>
        With(Model with { Structures = [.. Model.Structures.Select((old, k) => k == index ? structure : old)] }, more);

    /// <summary>The same with a free anisotropy in each structure whose range is free.</summary>
    public Candidate WithAnisotropy()
    {
        ParameterKind[] kinds = Model.Crs.IsGeographic ? [ParameterKind.Stretch] : [ParameterKind.Stretch, ParameterKind.Shear];
        return With(Model, Free.Where(parameter => parameter.Kind == ParameterKind.Range).SelectMany(range => kinds.Select(kind => range with { Kind = kind })));
    }

    /// <summary>The same with another kernel, and a range at which it starts about as correlated at short distances.</summary>
    public Candidate WithKernel(int index, Kernel kernel)
    {
        static double Reach(Kernel kernel) => kernel == Kernel.Spherical ? 0.45 : kernel.Smoothness <= 0.5 ? 1 : Math.Min(2.6, 1.2 + (kernel.Smoothness / 2));
        CovarianceStructure old = Model.Structures[index];
        double factor = Reach(old.Kernel) / Reach(kernel);
        Candidate changed = With(index, old with
        {
            Kernel = kernel,
            Range = old.Range * (IsFree(ParameterKind.Range, index) ? factor : 1),
            TimeRange = old.TimeRange * (IsFree(ParameterKind.TimeRange, index) ? factor : 1),
            VerticalRange = old.VerticalRange * (IsFree(ParameterKind.VerticalRange, index) ? factor : 1),
        });

        // A smoother field leaves more to the nugget, and a nugget near zero is slow to grow.
        return IsFree(ParameterKind.Nugget) ? changed.With(changed.Model with { Nugget = Math.Max(Model.Nugget, 1e-3 * Model.Variance) }) : changed;
    }
}
