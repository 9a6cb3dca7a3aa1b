using System.Runtime.InteropServices;
using SkGpu.Cli;
using SkGpu.Tables;

using var interrupted = new CancellationTokenSource();

// The first signal lets the job unwind and remove its temporary files. A second one ends the process at once.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interrupted.IsCancellationRequested;
    interrupted.Cancel();
}
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return CommandLine.Run(args, new Terminal(StandardOutput.Open(), Console.OpenStandardError(), !Console.IsErrorRedirected),
    interrupted.Token);
