using System.Globalization;
using CsCheck;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters.Tests;

public sealed class CsvTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void NumbersReadBackExactly()
    {
        var random = new Random(1);
        IEnumerable<double> edges = Enumerable.Range(-20, 75).Select(power => Math.Pow(2, power)).Concat(Enumerable.Range(-6, 24).Select(power => Math.Pow(10, power)));
        double[] values =
        [
            .. edges.SelectMany(edge => new[] { edge, Math.BitIncrement(edge), Math.BitDecrement(edge) }),
            .. Enumerable.Range(0, 300_000).Select(_ => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-6, 18))),
            double.MinValue, double.Epsilon, 0,
        ];
        Assert.DoesNotContain(values, value => double.Parse(NumberText.Format(value), CultureInfo.InvariantCulture) != value);
    }

    [Fact]
    public void ShortDecimalsStayAsTheyWereTyped() => Gen.Select(Gen.Long[-99_999_999_999_999, 99_999_999_999_999], Gen.Int[0, 4]).Sample(
        (digits, decimals) =>
        {
            string typed = (digits / (decimal)Math.Pow(10, decimals)).ToString("0.####", CultureInfo.InvariantCulture);
            return NumberText.Format(double.Parse(typed, CultureInfo.InvariantCulture)) == typed;
        },
        seed: "0N0XIzNsQ0O2",
        iter: 20_000);

    [Fact]
    public void TextStaysTextAndNullsAreEmpty()
    {
        var table = new Table(
        [
            Column.OfText("=name", new[] { "=1+1", "a,\"b\"\nc", "-5", null, "@SUM(A1)", "-" }),
            Column.OfNumbers("n", new[] { -1.5, double.NaN, 1e-7, 0.0001, 1e20, 100 }),
            Column.OfIntegers("id", new long?[] { long.MaxValue, null, -3, 0, 1, 2 }),
            Column.OfTimes("t", new[] { 0, 1.5, double.NaN, 60, 60, 60 }),
        ]);
        Assert.Equal(
            """"
            '=name,n,id,t
            '=1+1,-1.5,9223372036854775807,1970-01-01T00:00:00Z
            "a,""b""
            c",,,1970-01-01T00:00:01.5Z
            -5,1E-07,-3,
            ,0.0001,0,1970-01-01T00:01:00Z
            '@SUM(A1),1E+20,1,1970-01-01T00:01:00Z
            -,100,2,1970-01-01T00:01:00Z

            """",
            File.ReadAllText(Maps.Write(_folder["a.csv"], file => CsvFile.Write(file, table))));
    }

    [Fact]
    public void ALargeGridKeepsItsOrderAndDropsEmptyCells()
    {
        Grid grid = Maps.Utm(700, 400);
        string path = Maps.Write(_folder["a.csv"], file => TableFormats.Write(file, Features.Of(Maps.Sloping(grid)), new Execution { Threads = 2 }));
        Dictionary<string, double[]> columns = TestData.Columns(path);
        Assert.Equal(["x", "y", "mean", "sd"], columns.Keys);
        Assert.Equal(Maps.Fill(grid, (x, y) => Maps.Slope(grid, x, y)).Where((_, cell) => cell != 1), columns["mean"]);
        Assert.Equal(columns["mean"], columns["x"].Zip(columns["y"], (x, y) => Maps.Slope(grid, x, y)));
    }
}
