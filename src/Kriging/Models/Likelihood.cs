namespace Geostat.Kriging;

/// <summary>How a row relates to the field.</summary>
public enum Likelihood
{
    /// <summary>A row is the field plus Gaussian noise.</summary>
    Gaussian,

    /// <summary>
    /// The noise has Student's t distribution with four degrees of freedom. Its squared scale is the nugget plus the row's squared
    /// error. A row that the others contradict then counts for little.
    /// </summary>
    Student,

    /// <summary>
    /// A row is a count whose mean is its exposure times the exponential of the field. Results are rates per unit of exposure.
    /// </summary>
    Poisson,

    /// <summary>A row is a number of cases among its trials, and the field is their log odds. Results are probabilities.</summary>
    Binomial,
}
