using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>Against gstat's results on the Meuse data, and SciPy's dense posterior on satellite tracks.</summary>
public class ReferenceTests
{
    [SkippableTheory]
    [InlineData("simple")]
    [InlineData("ordinary")]
    [InlineData("linear")]
    [InlineData("drift")]
    [InlineData("matern32")]
    [InlineData("matern08")]
    [InlineData("spherical")]
    [InlineData("anisotropic")]
    [InlineData("nested")]
    [InlineData("errors")]
    public void MeuseIsKrigedAsGstatDoes(string name)
    {
        Dictionary<string, double[]> rows = TestData.Columns(TestData.Shared("reference/meuse.csv"));
        Dictionary<string, double[]> expected = TestData.Columns(TestData.Shared("reference/meuse-kriged.csv"));
        static Sites SitesOf(Dictionary<string, double[]> table) =>
            new Sites(table["x"], table["y"]).WithCovariate("sqrt_dist", table["sqrt_dist"]);
        var plain = new SpatialModel(Kernel.Exponential, 0.6, 400, 0.05);
        SpatialModel model = name switch
        {
            "simple" => plain with { Trend = new Trend { Mean = 6 } },
            "linear" => plain with { Trend = new Trend { Linear = true } },
            "drift" => plain with { Trend = new Trend { Covariates = ["sqrt_dist"] } },
            "matern32" => new SpatialModel(Kernel.Matern32, 0.6, 400, 0.05),
            "matern08" => new SpatialModel(Kernel.Matern(0.8), 0.6, 400, 0.05),
            "spherical" => new SpatialModel(Kernel.Spherical, 0.6, 900, 0.05),
            "anisotropic" => plain with { Structures = [new(Kernel.Exponential, 0.6, 600) { Azimuth = 40, Ratio = 0.4 }] },
            "nested" => plain with { Structures = [new(Kernel.Exponential, 0.2, 100), new(Kernel.Spherical, 0.4, 1200)] },
            "errors" => plain with { Nugget = 0 },
            _ => plain,
        };
        var observations = new Observations(SitesOf(rows), rows["log_zinc"]) { Errors = name == "errors" ? rows["error_sd"] : null };

        Prediction exact = model.Condition(observations).Predict(SitesOf(expected));
        Prediction sparse = model.Condition(observations, Simulated.Method(KrigingMethod.Sparse)).Predict(SitesOf(expected));

        Simulated.Equal(expected[name + "_mean"], exact.Mean, 1e-6);
        Simulated.Equal(expected[name + "_sd"], exact.Sd, 1e-6);
        Assert.InRange(Simulated.Errors(sparse, exact).Mean, 0, 0.07);
        Assert.InRange(Simulated.Errors(sparse, exact).Sd, 0, 0.01);
    }

    [SkippableFact]
    public void TheSparseMethodFollowsTheDensePosteriorOnTracks()
    {
        Dictionary<string, double[]> rows = TestData.Columns(TestData.Shared("reference/tracks.csv"));
        Dictionary<string, double[]> exact = TestData.Columns(TestData.Shared("reference/tracks-exact.csv"));
        var model = new SpatialModel(Kernel.Matern32, 1, 150, 0.3) { Trend = new Trend { Mean = 0 } };

        Prediction sparse = model.Condition(Simulated.Of(rows["x"], rows["y"], rows["value"]), Simulated.Method(KrigingMethod.Sparse))
            .Predict(new Sites(exact["x"], exact["y"]));

        (double mean, double sd) = Simulated.Errors(sparse, exact["exact_mean"], exact["exact_sd"]);
        Assert.InRange(mean, 0, 0.07);
        Assert.InRange(sd, 0, 0.05);
    }
}
