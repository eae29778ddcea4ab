using Xunit.Abstractions;

namespace Geostat.Kriging.Tests;

/// <summary>The sparse method and its own estimate of its error against dense algebra, on jobs that are drawn at random.</summary>
public class RandomJobTests(ITestOutputHelper output)
{
    [Fact]
    public void AFewSmallJobs() => Judge(firstSeed: 0, jobs: 20, leastRows: 400, mostRows: 900);

    [SkippableFact]
    public void ALongRun()
    {
        bool isWanted = int.TryParse(Environment.GetEnvironmentVariable("GEOSTAT_RANDOM_JOBS"), out int firstSeed);
        Skip.IfNot(isWanted, "It takes minutes. Set GEOSTAT_RANDOM_JOBS to the first seed.");
        Judge(firstSeed, jobs: 300, leastRows: 600, mostRows: 3000);
    }

    private void Judge(int firstSeed, int jobs, int leastRows, int mostRows)
    {
        // Errors below this count as this: nobody needs to know them to a factor of two.
        const double small = 0.02;
        List<(double Mean, double Sd, double Ratio, bool Warned)> results = [];
        foreach (RandomJob job in Enumerable.Range(firstSeed, jobs).Select(seed => new RandomJob(seed, leastRows, mostRows)))
        {
            Moments sparse = job.Solve(KrigingMethod.Sparse);
            (double mean, double sd) = RandomJob.Errors(sparse, job.Solve(KrigingMethod.Exact));
            bool warned = sparse.Notices.Any(notice => notice.Code == "poor-accuracy");
            results.Add((mean, sd, Math.Max(small, sparse.Accuracy!.Value) / Math.Max(small, mean), warned));
            output.WriteLine($"mean {mean:F3}, estimated {sparse.Accuracy:F3}, sd {sd:F3}{(warned ? ", warned" : "")}; {job.Description}");
        }

        (int means, int sds) = (results.Count(one => one.Mean <= 0.07), results.Count(one => one.Sd <= 0.08));
        int estimates = results.Count(one => one.Ratio is >= 0.5 and <= 2);
        output.WriteLine(
            $"Of {jobs}: {means} means within 0.07 sd (worst {results.Max(one => one.Mean):F3}), {sds} with 95% of sds within 8%, "
            + $"{estimates} estimates within a factor of 2.");
        Assert.InRange(means, 0.95 * jobs, jobs);
        Assert.InRange(sds, 0.9 * jobs, jobs);
        Assert.InRange(estimates, 0.9 * jobs, jobs);
        Assert.DoesNotContain(results, one => !(one.Mean <= 0.2) && !one.Warned);
    }
}
