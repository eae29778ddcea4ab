using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>A model with the parameters that a fit may move, and their priors.</summary>
internal sealed record Candidate(SpatialModel Model, (Parameter Parameter, Prior Prior)[] Priors)
{
    /// <summary>The log of the odds against its features before the data are seen.</summary>
    public double Price { get; init; }

    /// <summary>The likelihood and the priors at the model, once it is fitted.</summary>
    public Evaluation? Fit { get; init; }

    public bool Converged { get; init; }

    /// <summary>The likelihood that it was fitted on.</summary>
    public VecchiaLikelihood? FittedOn { get; init; }

    /// <summary>
    /// The log of its probability given the data, but for a constant: the parameters are integrated out, and the price is paid.
    /// </summary>
    public double Evidence { get; init; } = double.NegativeInfinity;

    public Parameter[] Free => Array.ConvertAll(Priors, free => free.Parameter);

    public bool IsFree(ParameterKind kind, int structure = 0) => Free.Contains(new Parameter(kind, structure));

    /// <summary>The same, not yet fitted, with another model to start from, and perhaps other priors or more parameters.</summary>
    public Candidate With(SpatialModel model, params (Parameter Parameter, Prior Prior)[] priors) =>
        new(model, [.. Priors.Where(old => !priors.Any(free => free.Parameter == old.Parameter)), .. priors]) { Price = Price };

    /// <summary>The same with a feature that has a price.</summary>
    public Candidate Costing(double price) => this with { Price = Price + price };

    /// <summary>The same with a free anisotropy in each structure whose range is free.</summary>
    public Candidate WithAnisotropy(DataScales scales)
    {
        ParameterKind[] kinds = Model.Crs.IsGeographic ? [ParameterKind.Stretch] : [ParameterKind.Stretch, ParameterKind.Shear];
        return With(Model, [..
            from range in Free
            where range.Kind == ParameterKind.Range
            from kind in kinds
            select (range with { Kind = kind }, scales.Prior(kind))]);
    }

    /// <summary>The same with a free dip wherever there is a vertical range, and a free direction unless a long axis is given.</summary>
    public Candidate WithDip(ModelSpec spec, DataScales scales)
    {
        ParameterKind[] kinds = spec.Anisotropy is { Ratio: not 1 } ? [ParameterKind.Dip] : [ParameterKind.Dip, ParameterKind.Roll];
        return With(Model, [..
            from structure in Model.Structures.Index()
            where structure.Item.VerticalRange is not null
            from kind in kinds
            select (new Parameter(kind, structure.Index), scales.Prior(kind))]);
    }

    /// <summary>
    /// The same with another kernel in the first structure, and a range at which it starts about as correlated at short distances.
    /// </summary>
    public Candidate WithKernel(Kernel kernel)
    {
        static double Reach(Kernel kernel) => kernel.Smoothness <= 0.5 ? 1 : Math.Min(2.6, 1.2 + (kernel.Smoothness / 2));
        CovarianceStructure old = Model.Structures[0];
        double Factor(ParameterKind kind) => IsFree(kind) ? Reach(old.Kernel) / Reach(kernel) : 1;
        CovarianceStructure changed = old with
        {
            Kernel = kernel,
            Range = old.Range * Factor(ParameterKind.Range),
            TimeRange = old.TimeRange * Factor(ParameterKind.TimeRange),
            VerticalRange = old.VerticalRange * Factor(ParameterKind.VerticalRange),
        };

        // A smoother field leaves more to the nugget, and a nugget near zero is slow to grow.
        double nugget = IsFree(ParameterKind.Nugget) ? Math.Max(Model.Nugget, 1e-3 * old.Variance) : Model.Nugget;
        return With(Model with { Structures = [changed, .. Model.Structures.Skip(1)], Nugget = nugget });
    }

    /// <summary>Adds the priors to a likelihood.</summary>
    public Evaluation? AddPriors(Evaluation? likelihood)
    {
        if (likelihood is null)
        {
            return null;
        }

        double objective = likelihood.Objective;
        foreach ((int p, (Parameter parameter, Prior prior)) in Priors.Index())
        {
            (double logDensity, double slope, double information) = prior.At(parameter.Size(likelihood.Model));
            objective += logDensity;
            if (likelihood.Gradient.Length > 0)
            {
                likelihood.Gradient[p] += slope;
                likelihood.Information[p, p] += information;
            }
        }

        return likelihood with { Objective = objective };
    }
}
