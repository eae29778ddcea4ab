using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class SecondaryModelTests
{
    private static readonly SpatialModel Alone = new(Kernel.Exponential, 1, 30, 0.1);

    [Fact]
    public void TypesGiveAndShowWhatAModelFileHolds()
    {
        SpatialModel read = SpatialModel.FromJson("""
            {"format": "geostat-model", "version": 2, "structures": [{"kernel": "exponential", "variance": 1, "range": 30}], "nugget": 0.1,
             "with": [{"name": "a", "sills": [[0.7, 2]], "nugget": [0.05, 0.3]}, {"name": "b", "sills": [[0.1, 0.2, 3]], "nugget": [0, 0, 0.4]}]}
            """);
        Assert.Equal(read, Alone.WithSecondary(new("a", [new(2, 0.7)], new(0.3, 0.05)), new("b", [new(3, 0.1, 0.2)], new(0.4, 0, 0))));
        Assert.Equal(("b", 3, 0.2), (read.Secondary[1].Name, read.Secondary[1].Structures[0].Variance, read.Secondary[1].Structures[0].Cross[1]));
        Assert.Equal(read, Alone.WithSecondary(read.Secondary));
        Assert.Equal(Alone, read.WithSecondary());

        SpatialModel typed = Alone.WithSecondary(new SecondaryModel("a", [new(2, 0.7)], new(0.3, 0)) { BoxCox = 0 }) with
        {
            Instruments = new("good", [new("poor", Nugget: 0.5, Gain: 2)]),
        };
        Assert.Equal(typed, SpatialModel.FromJson(typed.ToJson()));
    }

    [Fact]
    public void SillsThatAreNoCovarianceAreRefused()
    {
        string Refusal(params Sills[] sills) => Assert.Throws<InputException>(() => Alone.WithSecondary(new SecondaryModel("a", sills, new(0.1, 0)))).Message;
        Assert.Contains("more than perfectly correlated", Refusal(new Sills(1, 2)), StringComparison.Ordinal);
        Assert.Contains("needs 2 sills", Refusal(new Sills(1)), StringComparison.Ordinal);
        Assert.Contains("sills for 0 structure", Refusal(), StringComparison.Ordinal);
    }
}
