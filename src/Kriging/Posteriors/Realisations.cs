using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Takes realisations of a Gaussian field to the user's scale.</summary>
internal static class Realisations
{
    /// <summary>Works in place.</summary>
    /// <param name="draw">The field.</param>
    /// <param name="readings">The model whose single readings are wanted; null for expected ones.</param>
    /// <param name="wayBack">Gives the expected ones.</param>
    /// <param name="sites">The sites.</param>
    /// <param name="localSds">The local sd there.</param>
    /// <param name="random">Gives the readings' noise.</param>
    public static void TakeBack(double[] draw, SpatialModel? readings, ExpectedReading wayBack,
        Sites sites, double[]? localSds, CounterRandom random)
    {
        if (readings is not null)
        {
            AsReadings(draw, readings, sites, localSds, random);
            return;
        }

        for (int i = 0; !wayBack.Transform.IsIdentity && i < draw.Length; i++)
        {
            draw[i] = ValueTransform.RequireFinite((wayBack with { NoiseSd = wayBack.NoiseSd * (localSds?[i] ?? 1) }).Back(draw[i]));
        }
    }

    /// <summary>Each reading has its own noise and a pass of its own, and a count has one unit of exposure.</summary>
    private static void AsReadings(double[] draw, SpatialModel model, Sites sites, double[]? localSds, CounterRandom random)
    {
        double nugget = RowGroups.Of(model)[0].Nugget + (model.Averaging?.SoundingVariance ?? 0);
        var counts = model.Transform.Counts is null
            ? null
            : (CountRows)Family.Of(model.Transform, new Observations(sites, new double[sites.Count]))!;
        for (int i = 0; i < draw.Length; i++)
        {
            // Student's noise with four degrees of freedom is a normal one over the root of the mean of two exponential variables.
            double tail = model.HasWildRows ? -2 / Math.Log(random.Uniform(~(3L * i)) * random.Uniform(~((3L * i) + 1))) : 1;
            double noise = Math.Sqrt((tail * nugget) + model.PassVariance) * (localSds?[i] ?? 1) * random.Normal(i);
            double value = ValueTransform.RequireFinite(model.Transform.Back(draw[i] + noise));
            draw[i] = counts?.Quantile(i, value, random.Uniform(~((3L * i) + 2))) ?? value;
        }
    }
}
