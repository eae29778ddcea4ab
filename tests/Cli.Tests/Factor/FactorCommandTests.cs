using System.Globalization;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Cli.Tests;

public sealed class FactorCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("--pattern ball --rho 100 --crs none")]
    [InlineData("--pattern knn --neighbors 40 --aggregate 1.5")]
    [InlineData("--pattern select --rho 100 --maximin-p 2 --rank 5 --pivots kl-row")]
    [InlineData("--pattern global --neighbors 40 --rank 5 --pivots rpcholesky")]
    public void AFullFactorInvertsTheMatrixInTheInputsNumbering(string options)
    {
        var random = new Random(1);
        Matrix<double> points = Matrix<double>.Build.Dense(40, 4, (_, _) => random.NextDouble());
        string input = _folder.Write("p.csv", "name,a,b,c,d\n" + string.Concat(points.EnumerateRows().Select(row => $"p,{string.Join(',', row)}\n")));
        JsonNode json = Tool.Json([
            "factor", input, "--columns", "a,b,c,d", "--kernel", "exponential+gaussian", "--variance", "2,3", "--range", "0.5,0.7", "--nugget", "0.1", "--out", _folder["L.mtx"], .. options.Split(' ')]);

        Matrix<double> l = Read(_folder["L.mtx"]), k = Matrix<double>.Build.Dense(40, 40, (a, b) =>
        {
            double distance = (points.Row(a) - points.Row(b)).L2Norm();
            return (2 * Math.Exp(-distance / 0.5)) + (3 * Math.Exp(-distance * distance / (2 * 0.49))) + (a == b ? 0.1 : 0);
        });
        Assert.InRange(((l * l.Transpose() * k) - Matrix<double>.Build.DenseIdentity(40)).InfinityNorm(), 0, 1e-6);
        Assert.Equal(l.Enumerate().Count(value => value != 0), (int)json["nonzeros"]!);
        Assert.Equal(k.Cholesky().DeterminantLn, (double)json["score"]!, 1e-8);
    }

    [Theory]
    [InlineData("planar")]
    [InlineData("sphere")]
    public void LongitudesAndLatitudesAreMeasuredOnTheEarth(string metric)
    {
        // One degree of longitude at 60° north is 55.7 km.
        string input = _folder.Write("p.csv", "lon,lat\n10,60\n11,60\n");
        Tool.Succeed("factor", input, "--kernel", "exponential", "--range", "55.7km", "--metric", metric, "--out", _folder["L.mtx"]);
        Matrix<double> l = Read(_folder["L.mtx"]);
        Assert.Equal((1, 0), (l[0, 0], l[1, 0]));
        Assert.Equal(Math.Exp(-1), -l[0, 1] / l[1, 1], 0.002);
        Assert.Contains("degrees", Tool.Succeed("factor", input, "--columns", "lon,lat", "--kernel", "exponential", "--range", "1").Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("0,0\n1,0\n2,2\n1,0\n", "", "index 3 (data rows count from 0). That point repeats the one at index 1")]
    [InlineData("0,0\n1,0\n1,1e-12\n", "", "not positive definite at index")]
    [InlineData("0,0\n1,\n2,2\n", "", "'y' is not a finite number")]
    [InlineData("0,0\n", "--columns x,why", "no column 'why'")]
    [InlineData("0,0\n", "--columns x,x", "each coordinate once")]
    [InlineData("0,0\n", "--columns x,y --crs EPSG:4326", "plain numbers")]
    [InlineData("0,0\n", "--rho 0.5", "--rho must be at least 1")]
    [InlineData("0,0\n", "--rho 2 --neighbors 3", "cannot be used together")]
    [InlineData("0,0\n", "--pattern ball --neighbors 3", "takes --rho")]
    [InlineData("0,0\n", "--pattern selct", "select")]
    [InlineData("0,0\n", "--pivots greedy", "needs --rank")]
    [InlineData("0,0\n", "--variance 0", "--variance must be")]
    [InlineData("0,0\n", "--variance 1,5", "decimals take a point")]
    [InlineData("0,0\n", "--nugget -1", "--nugget is a variance")]
    public void BadInputIsRefusedWithItsCause(string rows, string options, string cause)
    {
        string message = Tool.Refuse([
            "factor", _folder.Write("p.csv", "x,y\n" + rows), "--kernel", "matern52", "--range", "1", "--out", _folder["L.mtx"], .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.False(File.Exists(_folder["L.mtx"]));
    }

    private static Matrix<double> Read(string path)
    {
        Assert.Equal("%%MatrixMarket matrix coordinate real general", File.ReadLines(path).First());
        double[][] lines = [.. File.ReadLines(path).Where(line => line[0] != '%').Select(line => Array.ConvertAll(line.Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture)))];
        Assert.Equal(lines[0][2], lines.Length - 1);
        return Matrix<double>.Build.DenseOfIndexed((int)lines[0][0], (int)lines[0][1], lines.Skip(1).Select(line => ((int)line[0] - 1, (int)line[1] - 1, line[2])));
    }
}
