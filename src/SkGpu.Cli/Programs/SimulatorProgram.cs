using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace SkGpu.Cli.Programs;

/// <summary>Runs the user's simulator, directly and through no shell. Its response is the last line that it prints.</summary>
/// <param name="template">The command.</param>
/// <param name="study">Cancelled here if the program cannot be started at all, so that no budget goes on a misspelt name.</param>
internal sealed class SimulatorProgram(CommandTemplate template, CancellationTokenSource study)
{
    // The statuses of a program that SIGINT or SIGTERM ended.
    private const int Interrupted = 130, Terminated = 143;

    // Something that the program left running can hold its pipes open for ever.
    private static readonly TimeSpan PipeWait = TimeSpan.FromSeconds(2), SignalWait = TimeSpan.FromSeconds(0.5);

    private volatile bool hasStarted;

    /// <summary>Why the study was cancelled, if that was done here.</summary>
    public BadInputException? StartFailure { get; private set; }

    /// <inheritdoc cref="Simulator"/>
    public double Run(double[] inputs, int seed, CancellationToken cancellation)
    {
        using Process process = Start(template.Fill(inputs, seed));
        process.StandardInput.Close();
        OutputTail output = new(process.StandardOutput), errors = new(process.StandardError);
        using (cancellation.Register(() => Kill(process)))
            process.WaitForExit();
        cancellation.ThrowIfCancellationRequested();
        Task.WaitAll([output.Drained, errors.Drained], PipeWait);

        // Ctrl-C reaches the programs too, perhaps before it reaches this one. What they print then is no result.
        if (process.ExitCode is Interrupted or Terminated)
            cancellation.WaitHandle.WaitOne(SignalWait);
        study.Token.ThrowIfCancellationRequested();

        string said = errors.LastLine is "" ? "" : $" ({errors.LastLine})", line = output.LastLine;
        return process.ExitCode != 0 ? throw new InvalidDataException($"exit status {process.ExitCode}{said}")
            : double.TryParse(line, NumberStyles.Float, CultureInfo.InvariantCulture, out double response) ? response
            : throw new InvalidDataException(line is ""
                ? $"it printed nothing{said}"
                : $"its last line is not one number: '{line}'");
    }

    private static void Kill(Process process)
    {
        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is Win32Exception or AggregateException or InvalidOperationException)
        {
            // It has ended, or belongs to another user. The study goes on without it.
        }
    }

    private Process Start(string[] words)
    {
        try
        {
            Process process = Process.Start(new ProcessStartInfo(words[0], words[1..])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
            hasStarted = true;
            return process;
        }
        catch (Win32Exception error) when (!hasStarted)
        {
            string cause = Directory.Exists(words[0])
                ? "it is a folder"
                : Marshal.GetPInvokeErrorMessage(error.NativeErrorCode).TrimEnd('.');
            StartFailure =
                new($"Cannot start '{words[0]}': {cause}. The command is a program and its arguments, with no shell; " +
                "for a script, name its interpreter first.", error);
            study.Cancel();
            throw;
        }
    }
}
