using System.Runtime.InteropServices;
using SkGpu.Cli.Programs;

namespace SkGpu.Cli;

/// <summary>
/// Ends the process on a signal. The job is asked to unwind, and is left behind if it does not, as when it waits on an idle pipe.
/// Either way, temporary files and simulators go with the process.
/// </summary>
internal sealed class Interruption : IDisposable
{
    // SIGXFSZ would kill the process. Without it, a write past "ulimit -f" fails as any other does.
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    private static readonly PosixSignal[] Signals =
        [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT];

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.5), LongestCleanUp = TimeSpan.FromSeconds(10);

    private static volatile bool jobCleansUp;

    private readonly CancellationTokenSource source = new();
    private readonly List<PosixSignalRegistration> registrations = [];
    private int signals;

    public Interruption()
    {
        if (UnixProcess.IsSupported)
            UnixProcess.KeepExitStatuses();
        registrations.AddRange(Signals.Select(signal => PosixSignalRegistration.Create(signal, Interrupt)));
        if (!OperatingSystem.IsWindows())
            registrations.Add(PosixSignalRegistration.Create(FileTooLarge, signal => signal.Cancel = true));
    }

    public CancellationToken Token => source.Token;

    /// <summary>Told of the interruption, if the job is left behind.</summary>
    public Terminal? Terminal { get; set; }

    /// <summary>For a job that has simulators to stop and a log to put in order. A second signal does not wait for it.</summary>
    public static void AllowTimeToCleanUp() => jobCleansUp = true;

    /// <summary>The token's source stays, since a signal may still be on its way.</summary>
    public void Dispose() => registrations.ForEach(registration => registration.Dispose());

    private void Interrupt(PosixSignalContext signal)
    {
        signal.Cancel = true;
        bool isFirst = Interlocked.Increment(ref signals) == 1;
        TimeSpan wait = isFirst && jobCleansUp ? LongestCleanUp : Patience;
        new Thread(() => EndAfter(wait)) { IsBackground = true }.Start();
        source.Cancel();
    }

    private void EndAfter(TimeSpan wait)
    {
        Thread.Sleep(wait);

        // Standard error may be a full pipe too.
        var farewell = new Thread(() => Terminal?.SayInterrupted()) { IsBackground = true };
        farewell.Start();
        farewell.Join(Patience);
        Environment.Exit(CommandLine.Interrupted);
    }
}
