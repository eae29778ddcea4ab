using System.Runtime.InteropServices;

namespace Geostat.Cli;

/// <summary>Turns Ctrl-C, SIGTERM and a hang-up into cancellation. A signal that is ignored, as under nohup, stays so.</summary>
internal sealed class Interrupts : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly Lock _lock = new();
    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;
    private readonly TextWriter _errors;
    private bool _hasEnded;

    public Interrupts(TextWriter errors)
    {
        _errors = errors;
        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP];
        _registrations = Array.ConvertAll(signals, signal => PosixSignalRegistration.Create(signal, Handle));
    }

    public CancellationToken Token => _source.Token;

    /// <summary>
    /// Also cancels when standard input ends. That is how a program stops the tool cleanly on Windows, which has no signal for it,
    /// and how the tool learns that the program has died.
    /// </summary>
    public void WatchInput() => new Thread(() =>
    {
        Console.OpenStandardInput().CopyTo(Stream.Null);
        Cancel();
    })
    { IsBackground = true }.Start();

    public void Dispose()
    {
        foreach (PosixSignalRegistration registration in _registrations)
        {
            registration.Dispose();
        }

        lock (_lock)
        {
            _hasEnded = true;
            _source.Dispose();
        }
    }

    private void Handle(PosixSignalContext signal)
    {
        signal.Cancel = true;
        Cancel();
    }

    private void Cancel()
    {
        lock (_lock)
        {
            if (!_hasEnded && !_source.IsCancellationRequested)
            {
                new Thread(StopAfterGrace) { IsBackground = true }.Start();
                _source.Cancel();
            }
        }
    }

    // Work that waits on a pipe, or is deep in a library, never sees the token.
    private void StopAfterGrace()
    {
        Thread.Sleep(Grace);
        if (FrontEnd.AbandonJobs())
        {
            _errors.WriteLine("\n" + CommandLine.InterruptedMessage);
            Environment.Exit(CommandLine.Interrupted);
        }
    }
}
