namespace Geostat.Factorization.Tests.Core;

public class OrderingTests
{
    [Fact]
    public void SearchFindsTheNearestBelowALabelWithinARadius() => Samples.ForSeeds(40, random =>
    {
        int dimension = random.Next(1, 6), count = random.Next(1, 80), limit = random.Next(1, 900);
        double radius = random.Next(2) == 0 ? double.PositiveInfinity : random.NextDouble();
        PointSet points = Samples.Points(random, random.Next(1, 700), dimension, clustered: true), query = Samples.Points(random, 1, dimension);
        double Distance(int i) => Samples.Distance(points, i, query, 0);

        int[] found = new NeighborSearch().Nearest(new KdTree(points, points.Count, Execution.Default), query[0], count, limit, radius).ToArray();

        double[] expected = [.. Enumerable.Range(0, Math.Min(limit, points.Count)).Select(Distance).Where(distance => distance <= radius).Order().Take(count)];
        Assert.Equal(expected.Length, found.Distinct().Count());
        Assert.All(expected.Zip(found.Select(Distance).Order()), pair => Assert.Equal(pair.First, pair.Second, 1e-6 * pair.First));
    });

    [Fact]
    public void EachPointIsTheFarthestFromThoseBeforeIt() => Samples.ForSeeds(12, random =>
    {
        (int dimension, int p) = (random.Next(1, 4), random.Next(1, 4));
        PointSet points = Samples.Points(random, random.Next(1, 130), dimension, clustered: true), start = Samples.Points(random, random.Next(2) * 20, dimension);
        OrderedPoints? initial = start.Count == 0 ? null : MaximinOrdering.Order(start, 1, null, Execution.Default);

        OrderedPoints ordered = MaximinOrdering.Order(points, p, initial, Execution.Default);

        Assert.Equal(Enumerable.Range(0, points.Count), ordered.Order.Order());
        Assert.True(initial is not null || ordered.Order[0] == 0);
        List<double>[] distances = [.. ordered.Order.Select(i => Enumerable.Range(0, start.Count).Select(j => Samples.Distance(points, i, start, j)).ToList())];
        for (int rank = 0; rank < points.Count; rank++)
        {
            double Scale(List<double> all) => all.Order().Skip(p - 1).DefaultIfEmpty(double.PositiveInfinity).First();
            Assert.Equal(Scale(distances[rank]), ordered.Scales[rank], 1e-12);
            Assert.Equal(distances[rank..].Max(Scale), ordered.Scales[rank], 1e-12);
            for (int later = rank + 1; later < points.Count; later++)
            {
                distances[later].Add(Samples.Distance(ordered.Points, later, ordered.Points, rank));
            }
        }
    });

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void BlockedOrderingStartsEachChunkWithinItsBandRatioOfTheFarthestPoint(int dimension)
    {
        PointSet points = Samples.Points(new Random(dimension), 9000, dimension, clustered: true);

        OrderedPoints ordered = BlockedOrdering.Order(points, 1, null, Execution.Default);

        Assert.Equal(Enumerable.Range(0, points.Count), ordered.Order.Order());
        Assert.True(ordered.Schedule.ChunkCount > ordered.Schedule.WaveCount, "Some chunks should run side by side.");
        Assert.Equal(ordered.Order, BlockedOrdering.Order(points, 1, null, new Execution { Threads = 1 }).Order);
        double farthestLater = 0;
        for (int rank = points.Count - 1; rank > 0; rank--)
        {
            double nearest = double.PositiveInfinity;
            for (int earlier = 0; earlier < rank; earlier++)
            {
                nearest = Math.Min(nearest, PointSet.SquaredDistance(ordered.Points[rank], ordered.Points[earlier]));
            }

            Assert.Equal(Math.Sqrt(nearest), ordered.Scales[rank], 1e-12);
            Assert.True(!ordered.Schedule.ChunkStarts.Contains(rank) || farthestLater <= BlockedOrdering.BandRatio * ordered.Scales[rank] * (1 + 1e-12));
            farthestLater = Math.Max(farthestLater, ordered.Scales[rank]);
        }
    }

    [Fact]
    public void CoincidentPointsAreAllOrdered()
    {
        var points = new PointSet([.. Enumerable.Range(0, 10_000).Select(i => (double)(i / 2 % 3))], 2);

        OrderedPoints ordered = BlockedOrdering.Order(points, 1, null, Execution.Default);

        Assert.Equal(Enumerable.Range(0, points.Count), ordered.Order.Order());
        Assert.Equal(3, ordered.Scales.Count(scale => scale > 0));
    }
}
