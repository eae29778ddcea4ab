using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Factorization.Tests.Core;

/// <summary>Each pick against a search that tries every candidate with a dense factorization for every target.</summary>
public class SelectorTests
{
    [Fact]
    public void SingleTargetSelectionIsTheBruteForceSearch() => Samples.ForSeeds(25, random => Compare(random, targetCount: 1, partial: false));

    [Fact]
    public void MultipleTargetSelectionIsTheBruteForceSearch() => Samples.ForSeeds(15, random => Compare(random, random.Next(2, 12), partial: false));

    [Fact]
    public void PartialSelectionIsTheBruteForceSearch() => Samples.ForSeeds(25, random => Compare(random, random.Next(2, 12), partial: true));

    [Fact]
    public void SinglesPickACandidateAsGoodAsTheBest() => Samples.ForSeeds(15, random =>
    {
        PointSet points = Samples.Points(random, random.Next(30, 80), random.Next(2, 4));
        (KernelSum matrix, Matrix<double> dense) = Samples.Matern(random, points);
        int[] targets = [10, 17, 18, 25, points.Count - 1], candidates = [.. Arrays.Indices(points.Count).Except(targets)];
        double Objective(IEnumerable<int> picks) => targets.Sum(target =>
            Math.Log(Samples.ConditionalVariance(dense, target, targets.Concat(picks).Where(other => other < target))));
        var selector = new Selector<float>(matrix.CreateBlock());
        selector.Start(targets, candidates, capacity: 6);

        for (List<int> picked = []; picked.Count < 6;)
        {
            double least = candidates.Except(picked).Min(candidate => Objective([.. picked, candidate]));
            picked.Add(selector.Pick());
            Assert.Equal(least, Objective(picked), 1e-3);
        }
    });

    [Theory]
    [InlineData("exponential")]
    [InlineData("matern32")]
    [InlineData("matern52")]
    [InlineData("gaussian")]
    [InlineData("spherical")]
    [InlineData("matern:0.8")]
    public unsafe void AColumnInSinglesIsTheKernelToSixDigits(string name)
    {
        const int count = 64;
        var kernel = Kernel.Parse(name);
        double[] places = [0, .. Enumerable.Range(1, count - 1).Select(i => 1e-9 * Math.Pow(1.8, i))];
        MatrixBlock block = new KernelSum(new PointSet(places, 1), [KernelTerm.Isotropic(kernel, 1, 1, 1)]).CreateBlock();
        block.Gather(Arrays.Indices(count));
        float[] column = new float[count + Simd.Tile];

        fixed (float* destination = column)
        {
            block.SingleColumn(0, count, destination);
        }

        Assert.All(Enumerable.Range(1, count - 1), i => Assert.Equal(kernel.Correlation(places[i]), column[i], 1e-6));
    }

    [Fact]
    public void ACopyOfAPickIsNeverPicked()
    {
        var points = new PointSet([0.1, 0.1, 0.1, 0.5, 0], 1);
        var selector = new Selector(new KernelSum(points, [KernelTerm.Isotropic(Kernel.Matern32, 1, 1, 1)]).CreateBlock());
        selector.Start([4], [0, 1, 2, 3], capacity: 4);

        Assert.Equal([0, 3], new[] { selector.Pick(), selector.Pick() });
        Assert.Equal(0, selector.NextGain);
    }

    private static void Compare(Random random, int targetCount, bool partial)
    {
        PointSet points = Samples.Points(random, targetCount + random.Next(10, 30), random.Next(2, 4));
        (KernelSum matrix, Matrix<double> dense) = Samples.Matern(random, points);
        int[] shuffled = Arrays.Indices(points.Count - 1);
        random.Shuffle(shuffled);
        int[] targets = [.. shuffled[..(targetCount - 1)].Order(), points.Count - 1], candidates = shuffled[(targetCount - 1)..];
        double Objective(IEnumerable<int> picks) => targets.Sum(target => Math.Log(
            Samples.ConditionalVariance(dense, target, targets.Where(other => other < target).Concat(picks.Where(pick => !partial || pick < target)))));

        var selector = new Selector(matrix.CreateBlock());
        selector.Start(targets, candidates, capacity: 7, partial);

        List<int> picked = [];
        while (picked.Count < 7)
        {
            int best = candidates.Except(picked).MinBy(candidate => Objective([.. picked, candidate]));
            Assert.Equal(Objective(picked) - Objective([.. picked, best]), selector.NextGain, 1e-8);
            Assert.Equal(best, selector.Pick());
            picked.Add(best);
            Assert.Equal(1, selector.LastVariance / Samples.ConditionalVariance(dense, targets[^1], [.. targets[..^1], .. picked]), 1e-8);
        }
    }
}
