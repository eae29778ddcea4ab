using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Decides whether the noise is so small that the field is as good as known at the sites.</summary>
internal static class NegligibleNoise
{
    /// <summary>Noise below this share of the least conditional variance moves no mean by more than about this share of an sd.</summary>
    private const double Share = 1e-3;

    /// <summary>The ranks are dealt into this many hands, and the finest site of each is tried.</summary>
    private const int Trials = 32;

    /// <summary>So many neighbours give a conditional variance to well within the margin of <see cref="Share"/>.</summary>
    private const int Neighbors = 24;

    /// <summary>The finest sites have the least variance given the others, so they decide.</summary>
    public static bool Holds(SiteFactors factors, double[] noise)
    {
        (OrderedPoints sites, double greatest) = (factors.Sites, noise.Max());
        var selector = new Selector(factors.Covariance.CreateBlock());
        var search = new NeighborSearch();
        for (int trial = 0, trials = Math.Min(Trials, sites.Count); trial < trials && greatest > 0; trial++)
        {
            int rank = Finest(sites, trial, trials);
            selector.Start([rank], search.Nearest(sites.Tree, sites.Points[rank], Neighbors, rank), Neighbors);
            double logVariance = 0;
            for (; selector.NextGain > 0; selector.Pick())
            {
                logVariance -= selector.NextGain;
            }

            if (greatest > Share * Math.Exp(logVariance))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The rank of least length scale among those that leave a remainder when divided by a number.</summary>
    private static int Finest(OrderedPoints sites, int remainder, int divisor)
    {
        int finest = remainder;
        for (int rank = remainder; rank < sites.Count; rank += divisor)
        {
            finest = sites.Scales[rank] < sites.Scales[finest] ? rank : finest;
        }

        return finest;
    }
}
