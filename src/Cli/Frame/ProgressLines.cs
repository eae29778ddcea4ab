using System.Diagnostics;
using System.Globalization;

namespace Geostat.Cli;

/// <summary>Progress for a program that runs the tool: a line such as "progress: 42 predict" at each change.</summary>
internal sealed class ProgressLines(Terminal terminal) : IProgress<StageProgress>
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private readonly Lock _lock = new();
    private (int Percent, string Stage) _last = (0, "");
    private long _lastTime;

    public void Report(StageProgress value)
    {
        (int Percent, string Stage) step = ((int)(100 * Math.Clamp(value.Fraction, 0, 1)), value.Stage);
        lock (_lock)
        {
            // A fit passes through thousands of short inner stages, whose names have a colon.
            bool isDue = !step.Stage.Contains(':', StringComparison.Ordinal) || Stopwatch.GetElapsedTime(_lastTime) >= Pause;
            if (step != _last && isDue)
            {
                (_last, _lastTime) = (step, Stopwatch.GetTimestamp());
                terminal.Tell("progress", string.Create(CultureInfo.InvariantCulture, $"{step.Percent} {step.Stage}"));
            }
        }
    }
}
