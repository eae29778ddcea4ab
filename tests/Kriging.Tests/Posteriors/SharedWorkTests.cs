using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>Work that targets or members share must leave their results as dense algebra has them. The values are simulated.</summary>
public class SharedWorkTests
{
    [Theory]
    [InlineData("exponential", 20, 0.0, false)]
    [InlineData("exponential", 60, 3.0, true)]
    [InlineData("matern52", 15, 1e-4, false)]
    [InlineData("gaussian", 8, 0.01, true)]
    [InlineData("spherical", 40, 0.1, false)]
    public void PatchesOfManyTargetsHaveTheExactSds(string kernel, double range, double nugget, bool onTracks)
    {
        var model = new SpatialModel(Kernel.Parse(kernel), 1, range, nugget) { Trend = new Trend { Linear = true } };
        Observations rows = Simulated.Observe(model, onTracks ? Simulated.Tracks(4, 70, 1) : Simulated.Uniform(280, 1), 2);
        Sites cells = Simulated.Lattice(125);

        Prediction shared = model.Condition(rows).Predict(cells);
        Prediction exact = model.Condition(rows, Simulated.Method(KrigingMethod.Exact)).Predict(cells);

        double[] ratios = [.. shared.Sd.ToArray().Zip(exact.Sd.ToArray(), (sd, truth) => sd / truth)];
        Simulated.Equal(exact.Mean, shared.Mean, 1e-9);
        Assert.InRange(ratios.Min(), 1 - 1e-6, 1.01);
        Assert.InRange(ratios.Max(), 1 + 1e-12, 1.01);
    }

    [Fact]
    public void MembersThatShareAPatternMatchTheirExactMixture()
    {
        var best = new SpatialModel(Kernel.Matern32, 1, 12, 0.05);
        SpatialModel stretched = best with { Structures = [new(Kernel.Matern32, 1.4, 18) { Ratio = 0.7 }], Nugget = 0.02 };
        SpatialModel model = best.Among([(0.4, best), (0.3, stretched), (0.3, new SpatialModel(Kernel.Exponential, 1.2, 30, 0.01))]);
        (Observations rows, Sites cells) = (Simulated.Observe(best, Simulated.Uniform(900, 3), 4), Simulated.Lattice(40));
        Posterior Sparse() => model.Condition(rows, Simulated.Method(KrigingMethod.Sparse));

        Posterior posterior = Sparse();
        posterior.Predict(Simulated.Lattice(7));
        Prediction sparse = posterior.Predict(cells);

        Assert.Single(posterior.Members.Select(member => member.Field.Solutions.Selected(Execution.Default)).Distinct());
        (double mean, double sd) = Simulated.Errors(sparse, model.Condition(rows, Simulated.Method(KrigingMethod.Exact)).Predict(cells));
        Assert.InRange(mean, 0, 0.04);
        Assert.InRange(sd, 0, 0.03);
        Simulated.Equal(sparse.Mean, Sparse().Predict(cells, new Execution { Threads = 1 }).Mean, 0);
    }

    [Fact]
    public void APredictionDoesNotKeepItsFactors()
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        static (Prediction, WeakReference) Predict()
        {
            var model = new SpatialModel(Kernel.Exponential, 1, 20, 0.1);
            Posterior posterior = model.Condition(Simulated.Observe(model, Simulated.Uniform(50, 1), 1));
            return (posterior.Predict(Simulated.Lattice(2), new Execution { Threads = 1 }), new WeakReference(posterior.Central));
        }

        (Prediction prediction, WeakReference field) = Predict();
        GC.Collect();

        Assert.False(field.IsAlive);
        Assert.InRange(prediction.Explained(0), 0, 1);
    }

    [Theory]
    [InlineData("exponential", 1.0)]
    [InlineData("matern32", 2.0)]
    public void SmallBlocksOfLogValuesHaveTheSdsOfTheirRealisations(string kernel, double side)
    {
        var gaussian = new SpatialModel(Kernel.Parse(kernel), 1, 15, 0.05);
        Observations logs = Simulated.Observe(gaussian, Simulated.Uniform(120, 5), 6);
        Posterior posterior =
            (gaussian with { BoxCox = 0 }).Condition(new Observations(logs.Sites, Array.ConvertAll(logs.Values.ToArray(), Math.Exp)));
        var blocks = Support.Blocks(Simulated.Lattice(3), _ => (side, side), 3);

        double[][] draws = Array.ConvertAll(posterior.Simulate(blocks.Points, 20_000, 1), blocks.Apply);

        Assert.All(blocks.Predict(posterior, Execution.Default).Sd.ToArray().Index(), block =>
            Assert.Equal(1, block.Item / Math.Sqrt(DataScales.VarianceOf([.. draws.Select(draw => draw[block.Index])], null)), 0.05));
    }
}
