namespace Geostat.Cli;

/// <summary>
/// The vector loops are compiled for the processor at run time, which is a sixth of a short job. Kriging a few made-up points on
/// a second thread gets that done while the first reads the input.
/// </summary>
internal static class WarmUp
{
    private const int Count = 80;

    /// <summary>Does nothing if the run is limited to one thread.</summary>
    public static void Start(string[] arguments)
    {
        if (Environment.ProcessorCount > 1 && arguments is ["krige" or "validate" or "simulate" or "fit" or "place", ..]
            && arguments.AsSpan().IndexOf(["--threads", "1"]) < 0)
        {
            _ = Task.Factory.StartNew(Krige, TaskCreationOptions.LongRunning);
        }
    }

    private static void Krige()
    {
        double[] x = new double[Count], y = new double[Count];
        for (int i = 0; i < Count; i++)
        {
            (x[i], y[i]) = (i % 9, i / 8.5);
        }

        var execution = new Execution { Threads = 1 };

        // With a little noise, the test of whether it is negligible is compiled too.
        new SpatialModel(Kernel.Exponential, 1, 3, 1e-9)
            .Condition(new Observations(new Sites(x, y), x), new KrigingOptions { Method = KrigingMethod.Sparse, Neighbors = 4 }, execution)
            .Predict(new Sites(y, x), execution);
    }
}
