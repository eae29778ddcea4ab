using System.Globalization;
using System.IO.Compression;
using Geostat.Factorization;

namespace Geostat.Benchmarks;

/// <summary>Section 6.4 of Huan et al. (2023), on the 8 × 8 UCI digits that Debian's python3-sklearn ships in place of MNIST.</summary>
internal static class DigitsExperiment
{
    private const string DigitsFile = "/usr/lib/python3/dist-packages/sklearn/datasets/data/digits.csv.gz";
    private const int Pixels = 64, Training = 1000, Tests = 100, Splits = 100, MostNeighbors = 32;

    /// <summary>The paper's range of 1,024, for 8 pixels a side in place of 28 and for levels up to 16 in place of 255.</summary>
    private const double Range = 1024 * (8.0 / 28) * (16.0 / 255);

    public static void Run()
    {
        (PointSet images, int[] labels) = Read();
        int[] nearestRight = new int[MostNeighbors + 1], conditionalRight = new int[MostNeighbors + 1];
        for (int split = 0; split < Splits; split++)
        {
            int[] order = Experiments.Shuffled(images.Count, split), training = order[..Training], tests = order[Training..(Training + Tests)];
            int[] known = labels.Take(training);
            int[][] conditional = new ConditionalNeighbors(images.Subset(training), Kernel.Matern32, Range).Find(images.Subset(tests), MostNeighbors);
            for (int test = 0; test < Tests; test++)
            {
                int[] nearest = [.. Enumerable.Range(0, Training).OrderBy(i => PointSet.SquaredDistance(images[training[i]], images[tests[test]])).Take(MostNeighbors)];
                for (int k = 1; k <= MostNeighbors; k++)
                {
                    nearestRight[k] += ConditionalNeighbors.Vote(known, nearest[..k]) == labels[tests[test]] ? 1 : 0;
                    conditionalRight[k] += ConditionalNeighbors.Vote(known, conditional[test][..k]) == labels[tests[test]] ? 1 : 0;
                }
            }
        }

        static double Percent(int right) => 100.0 * right / (Splits * Tests);
        var plot = new Plot("neighbours k", "accuracy, %");
        for (int k = 1; k <= MostNeighbors; k++)
        {
            plot.Add("k-NN", k, Percent(nearestRight[k]));
            plot.Add("conditional k-NN", k, Percent(conditionalRight[k]));
        }

        int[] shown = [1, 3, 5, 8, 12, 16, 24, 32];
        Bench.Header(["k", .. shown.Select(k => $"{k}")]);
        Bench.Row(["k-NN", .. shown.Select(k => $"{Percent(nearestRight[k]):F1}")]);
        Bench.Row(["conditional k-NN", .. shown.Select(k => $"{Percent(conditionalRight[k]):F1}")]);
        Plot.Save("digits", plot);
    }

    private static (PointSet Images, int[] Labels) Read()
    {
        using var text = new StreamReader(new GZipStream(
            File.Exists(DigitsFile) ? File.OpenRead(DigitsFile) : throw new SkippedException("Debian's python3-sklearn is not installed."), CompressionMode.Decompress));
        double[][] rows = [.. text.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))];
        return (new PointSet([.. rows.SelectMany(row => row[..Pixels])], Pixels), [.. rows.Select(row => (int)row[Pixels])]);
    }
}
