using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli.Tests;

/// <summary>Simulated fields, and the running of jobs in tiles.</summary>
public abstract class TileFixture : MapFixture
{
    /// <summary>A small job that is solved exactly.</summary>
    protected string[] Small => ["krige", Plane(), "--value", "z", .. PlaneModel, "--cell", "1", "--extent", "0,0,14,6"];

    /// <summary>The root mean square and the greatest difference of two means, in the first map's sd.</summary>
    protected static (double Rms, double Most) Difference(string whole, string other)
    {
        (Raster expected, Raster actual) = (RasterFile.Read(whole), RasterFile.Read(other));
        Assert.Equal(expected.Grid, actual.Grid);
        (float[] mean, float[] sd) = (expected.Bands[0].Values.ToArray(), expected.Bands[1].Values.ToArray());
        Assert.Equal(mean.Select(float.IsNaN), actual.Bands[0].Values.ToArray().Select(float.IsNaN));
        int[] cells = [.. Enumerable.Range(0, mean.Length).Where(cell => !float.IsNaN(mean[cell]))];
        Assert.InRange(Math.Sqrt(cells.Average(cell => Math.Pow(actual.Bands[1].Values.Span[cell] / sd[cell] - 1, 2))), 0, 0.03);
        double[] errors = [.. cells.Select(cell => (double)Math.Abs(actual.Bands[0].Values.Span[cell] - mean[cell]) / sd[cell])];
        return (Math.Sqrt(errors.Average(error => error * error)), errors.Max());
    }

    /// <summary>A sum of waves with the spectrum of a Matérn field of variance 1, plus noise, at places in 0..100 by 0..100.</summary>
    protected string Field(int count, Func<Random, (double X, double Y)> place, double range, double smoothness, double noise)
    {
        const int Waves = 200;
        var random = new Random(3);
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());
        (double East, double North, double Phase)[] waves =
        [
            .. Enumerable.Range(0, Waves).Select(_ => range * Math.Sqrt(Enumerable.Range(0, (int)(2 * smoothness)).Average(_ => Math.Pow(Normal(), 2))))
                .Select(length => (Normal() / length, Normal() / length, Math.Tau * random.NextDouble())),
        ];
        string Row((double X, double Y) at) => FormattableString.Invariant(
            $"{at.X:F4},{at.Y:F4},{Math.Sqrt(2.0 / Waves) * waves.Sum(wave => Math.Cos(wave.East * at.X + wave.North * at.Y + wave.Phase)) + noise * Normal():F4}\n");
        return Folder.Write("field.csv", "x,y,value\n" + string.Concat(Enumerable.Range(0, count).Select(_ => Row(place(random)))));
    }

    /// <summary>Computes every tile of a job, last first, and gives their files.</summary>
    protected string[] Tiles(string[] job, int count, string prefix = "t")
    {
        string[] files = [.. Enumerable.Range(0, count).Select(index => Folder[$"{prefix}{index}.tif"])];
        for (int index = count - 1; index >= 0; index--)
        {
            Tool.Succeed([.. job, "--tile", $"{index}/{count}", "--out", files[index]]);
        }

        return files;
    }

    /// <summary>The difference of a job's mosaic from its whole map.</summary>
    protected (double Rms, double Most) MosaicError(string[] job, int count)
    {
        Tool.Succeed([.. job, "--out", Folder["whole.tif"]]);
        Tool.Succeed(["mosaic", .. Tiles(job, count), "--out", Folder["mosaic.tif"]]);
        return Difference(Folder["whole.tif"], Folder["mosaic.tif"]);
    }
}
