using System.Diagnostics;

namespace Geostat.Cli;

/// <summary>One line on a terminal, redrawn in place, with the stage, its share done and the time so far.</summary>
internal sealed class ProgressDisplay : IProgress<StageProgress>, IDisposable
{
    private const int BarWidth = 20;
    private const int MostNameWidth = 48;

    private readonly Lock _lock = new();
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly TextWriter _errors;
    private readonly Timer _timer;
    private StageProgress _step = new("", 0);
    private int _drawn;
    private bool _ended;

    public ProgressDisplay(TextWriter errors)
    {
        _errors = errors;

        // A job that ends before the first tick draws nothing.
        _timer = new Timer(_ => Draw(), null, dueTime: 300, period: 100);
    }

    public void Report(StageProgress value)
    {
        lock (_lock)
        {
            _step = value;
        }
    }

    /// <summary>Makes room for a message.</summary>
    public void Clear()
    {
        lock (_lock)
        {
            if (_drawn > 0)
            {
                _errors.Write($"\r{new string(' ', _drawn)}\r");
                _drawn = 0;
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _ended = true;
            _timer.Dispose();
            Clear();
        }
    }

    private void Draw()
    {
        lock (_lock)
        {
            if (_ended)
            {
                return;
            }

            string name = Terminal.Harmless(_step.Stage);
            string line = $"{Stopwatch.GetElapsedTime(_started).TotalSeconds,5:F1} s  {name[..Math.Min(name.Length, MostNameWidth)]}";
            if (_step.Fraction > 0)
            {
                int done = (int)(Math.Min(_step.Fraction, 1) * BarWidth);
                line += $"  {new string('█', done)}{new string('░', BarWidth - done)} {_step.Fraction * 100:F0}%";
            }

            _errors.Write("\r" + line.PadRight(_drawn));
            _drawn = line.Length;
        }
    }
}
