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
