using Geostat.Factorization;

namespace Geostat.Kriging.Tests;

public sealed class TriangulationTests
{
    /// <summary>Points of a small lattice are often in line or on one circle, which is where a triangulation goes wrong.</summary>
    [Fact]
    public void TrianglesTileThePlaneAndKeepEverySegment()
    {
        const int Step = Triangulation.Side / 16;
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            (int X, int Y)[] points = [.. Enumerable.Range(0, 10 + (5 * seed)).Select(_ => (Step * random.Next(17), Step * random.Next(17))).Distinct()];

            // Rays from one point never cross, but they overlap, and run through other points.
            int[] ends = [.. Enumerable.Range(0, 8).Select(_ => random.Next(1, points.Length))];
            var mesh = new Triangulation(points, ends.Select((end, k) => (0, end, 1 << k)), Execution.Default);
            long[] areas = [.. Enumerable.Range(0, mesh.Count).Select(t => Triangulation.Turn(mesh.Corner(3 * t), mesh.Corner((3 * t) + 1), mesh.Corner((3 * t) + 2)))];
            Assert.All(areas, area => Assert.True(area > 0));
            Assert.Equal(18L * Triangulation.Side * Triangulation.Side, areas.Sum());

            static double Length((int X, int Y) a, (int X, int Y) b) => double.Hypot(a.X - b.X, a.Y - b.Y) / Step;
            foreach ((int k, int end) in ends.Index())
            {
                IEnumerable<int> marked = Enumerable.Range(0, 3 * mesh.Count).Where(edge => (mesh.Mark(edge) & (1 << k)) != 0);
                Assert.Equal(2 * Length(points[0], points[end]), marked.Sum(edge => Length(mesh.Corner(edge), mesh.Corner(Triangulation.Next(edge)))), 1e-9);
            }

            (int, int) sought = (random.Next(Triangulation.Side), random.Next(Triangulation.Side));
            Assert.All(
                Enumerable.Range(3 * mesh.Locate(sought), 3),
                edge => Assert.True(Triangulation.Turn(mesh.Corner(edge), mesh.Corner(Triangulation.Next(edge)), sought) >= 0));
        }
    }
}
