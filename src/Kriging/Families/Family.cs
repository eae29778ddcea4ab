using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The mass, mean and variance of a normal distribution after it is multiplied by a row's likelihood.</summary>
internal readonly record struct Tilted(double LogMass, double Mean, double Variance);

/// <summary>
/// How the rows of one variable depend on their latent value, which is the field plus the row's noise, if they do not simply read it.
/// A new family is one small subclass, and a line in <see cref="Of"/>.
/// </summary>
internal abstract class Family
{
    /// <summary>Null if every row reads its latent value. It refuses rows that do not suit the model.</summary>
    public static Family? Of(ValueTransform transform, Observations rows)
    {
        RowChecks.Check(transform, rows);
        return transform.Counts switch
        {
            Likelihood.Poisson => new PoissonRows(rows),
            Likelihood.Binomial => new BinomialRows(rows),
            _ => CensoredRows.Find(transform, rows),
        };
    }

    /// <summary>A rough variance of a row's first working value about its latent one; zero if the row reads it exactly.</summary>
    public abstract double FirstNoise(int row, double fieldVariance);

    /// <summary>What a row makes of a normal belief about its latent value.</summary>
    public abstract Tilted Tilt(int row, double mean, double variance);
}
