namespace Geostat.Factorization.Tests;

public class SteppedJobTests
{
    [Fact]
    public void WorkAdvancesOnlyDuringSteps()
    {
        int done = 0;
        using var job = new SteppedJob<int>(execution =>
        {
            execution.Serial.For(5, (_, _) => done++);
            return 42;
        });
        List<int> seen = [];
        Assert.Throws<InvalidOperationException>(() => job.Result);
        while (!job.Step(TimeSpan.Zero))
        {
            Thread.Sleep(2);
            seen.Add(done);
        }

        Assert.Equal([0, 1, 2, 3, 4], seen.Distinct());
        Assert.Equal((5, 42), (done, job.Result));
        Assert.True(job.Step(TimeSpan.Zero));
    }

    [Fact]
    public void AnEndlessBudgetRunsToTheEnd()
    {
        foreach (TimeSpan budget in (TimeSpan[])[Timeout.InfiniteTimeSpan, TimeSpan.MaxValue])
        {
            using var job = new SteppedJob<bool>(execution =>
            {
                execution.For(1000, (_, _) => { });
                return true;
            });
            Assert.True(job.Step(budget));
        }
    }

    [Fact]
    public void AFailureReachesEveryLaterStep()
    {
        using var job = new SteppedJob<int>(_ => throw new FormatException());
        Assert.Throws<FormatException>(() => job.Step(TimeSpan.Zero));
        Assert.Throws<FormatException>(() => job.Step(TimeSpan.Zero));
        Assert.False(job.IsComplete);
    }

    [Fact]
    public void DisposingUnwindsPausedWork()
    {
        bool unwound = false;
        var job = new SteppedJob<int>(execution =>
        {
            try
            {
                while (true)
                {
                    execution.Checkpoint();
                }
            }
            finally
            {
                unwound = true;
            }
        });
        Assert.False(job.Step(TimeSpan.FromMilliseconds(1)));
        job.Dispose();
        job.Dispose();
        Assert.True(unwound);
        Assert.Throws<ObjectDisposedException>(() => job.Step(TimeSpan.Zero));
    }
}
