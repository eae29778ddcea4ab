using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A model with the parameters that a fit may move, and their priors.</summary>
/// <param name="Model">The first guess, or once it is fitted the best.</param>
/// <param name="Scales">What the usual priors are stated in.</param>
internal sealed record Candidate(SpatialModel Model, DataScales Scales)
{
    public (Parameter Parameter, Prior Prior)[] Priors { get; init; } = [];

    /// <summary>What sets it apart from the plainest model, in words.</summary>
    public string[] Features { get; init; } = [];

    /// <summary>The log of the odds against its features before the data are seen.</summary>
    public double Price { get; init; }

    /// <summary>The likelihood and the priors at the model, once it is fitted.</summary>
    public Evaluation? Fit { get; init; }

    public bool Converged { get; init; }

    /// <summary>The likelihood that it was fitted on.</summary>
    public VecchiaLikelihood? FittedOn { get; init; }

    /// <summary>The rows of that.</summary>
    public Observations? Rows { get; init; }

    /// <summary>
    /// The log of its probability given the data, but for a constant: the parameters are integrated out, and the price is paid.
    /// </summary>
    public double Evidence { get; init; } = double.NegativeInfinity;

    public Parameter[] Free => Array.ConvertAll(Priors, free => free.Parameter);

    /// <summary>True if its rows are so few that their likelihood is exact.</summary>
    public bool IsExact => FittedOn!.Pattern.Order.Length <= RowPattern.FewRows;

    /// <summary>True if they are so few that the doubt about its parameters shows in a map.</summary>
    public bool IsDoubtful => FittedOn!.Pattern.Order.Length <= 2 * RowPattern.FewRows;

    public bool IsFree(Parameter parameter) => Priors.Any(free => free.Parameter == parameter);

    public Prior PriorOf(Parameter parameter) => Array.Find(Priors, free => free.Parameter == parameter).Prior;

    /// <summary>The same, not yet fitted, with another model to start from.</summary>
    public Candidate With(SpatialModel model) => new(model, Scales) { Priors = Priors, Features = Features, Price = Price };

    /// <summary>The same with a feature that has a name and a price.</summary>
    public Candidate Adding(string feature, double price) => this with { Features = [.. Features, feature], Price = Price + price };

    /// <summary>The same with a parameter free, under its usual prior or another. It starts where it is.</summary>
    public Candidate Freeing(Parameter parameter, Prior? prior = null) =>
        With(Model) with
        {
            Priors =
            [.. Priors.Where(free => free.Parameter != parameter), (parameter, prior ?? parameter.UsualPrior(Scales))]
        };

    /// <summary>The same with a new parameter, which starts at the centre of its prior.</summary>
    public Candidate Starting(Parameter parameter, Prior? prior = null) =>
        With(parameter.With!(Model, (prior ?? parameter.UsualPrior(Scales)).Start)).Freeing(parameter, prior);

    /// <summary>The same with some parameters held where they are.</summary>
    public Candidate Holding(Func<Parameter, bool> isHeld) =>
        With(Model) with { Priors = Array.FindAll(Priors, free => !isHeld(free.Parameter)) };

    /// <summary>The same with a free anisotropy in each structure whose range is free.</summary>
    public Candidate WithAnisotropy() => Structures.Where(term => IsFree(term.Range))
        .SelectMany(term => Model.Crs.IsGeographic ? [term.Stretch] : new[] { term.Stretch, term.Shear })
        .Aggregate(this, (candidate, parameter) => candidate.Freeing(parameter));

    /// <summary>The same with a free dip wherever there is a vertical range, and a free direction unless a long axis is given.</summary>
    public Candidate WithDip(ModelSpec spec) => Structures.Where(term => Model.Structures[term.Index].VerticalRange is not null)
        .SelectMany(term => spec.Anisotropy is { Ratio: not 1 } ? [term.Dip] : new[] { term.Dip, term.Roll })
        .Aggregate(this, (candidate, parameter) => candidate.Freeing(parameter));

    public IEnumerable<StructureTerm> Structures => Term.Of(Model).OfType<StructureTerm>();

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
