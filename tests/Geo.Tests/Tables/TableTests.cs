namespace Geostat.Geo.Tests;

public class TableTests
{
    private static readonly double[] Pair = [1, 2];

    [Fact]
    public void ImpossibleColumnsAreRefused()
    {
        Assert.Throws<InputException>(() => new Sites(Pair, new[] { 1.0 }));
        Assert.Throws<InputException>(() => new Sites(Pair, new[] { 1, 95.0 }, CoordinateSystem.Wgs84));
        Assert.Throws<InputException>(() => new Sites(Pair, Pair) { Time = new[] { 1, double.NaN } });
        Assert.Throws<InputException>(() => new Observations(new(Pair, Pair), Pair) { Errors = new[] { 1, -1.0 } });
        Assert.Throws<InputException>(() => new Sites(Pair, Pair).To(CoordinateSystem.Wgs84));
    }

    [Fact]
    public void SubsetCarriesEveryColumn()
    {
        Sites sites = new Sites(Pair, Pair) { Z = Pair, Time = Pair }.WithCovariate("a", Pair);

        Observations last = new Observations(sites, Pair) { Errors = Pair }.Subset([1]);

        Assert.All([last.Sites.X, last.Sites.Z, last.Sites.Time, last.Sites.Covariates["a"], last.Values, last.Errors], column => Assert.Equal([2], column.ToArray()));
    }

    [Fact]
    public void AddedColumnDoesNotOverwriteTheUsers() =>
        Assert.Equal(["Mean_input", "mean"], new Table([Column.OfNumbers("Mean", Pair)]).With(Column.OfNumbers("mean", Pair)).Columns.Select(column => column.Name), StringComparer.OrdinalIgnoreCase);
}
