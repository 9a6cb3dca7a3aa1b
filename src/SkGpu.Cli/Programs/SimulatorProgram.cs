using System.ComponentModel;
using System.Runtime.InteropServices;

namespace SkGpu.Cli.Programs;

/// <summary>Runs the user's simulator, directly and through no shell. Its outputs are what it prints last.</summary>
/// <param name="template">The command.</param>
/// <param name="outputs">What it should print.</param>
/// <param name="study">Cancelled here if the program cannot be started at all, so that no budget goes on a misspelt name.</param>
internal sealed class SimulatorProgram(CommandTemplate template, PrintedOutputs outputs, CancellationTokenSource study)
{
    // Something that the program left running can hold its pipes open for ever.
    private static readonly TimeSpan PipeWait = TimeSpan.FromSeconds(2), SignalWait = TimeSpan.FromSeconds(0.5);

    private volatile bool hasStarted;

    /// <summary>Why the study was cancelled, if that was done here.</summary>
    public BadInputException? StartFailure { get; private set; }

    /// <summary>
    /// Whether a program may owe its status to a signal that is on its way to this process too. On Unix those are SIGHUP, SIGINT
    /// and SIGTERM. On Windows, Ctrl-C gives 0xC000013A, or whatever status cmd.exe or a language's runtime chooses.
    /// </summary>
    public static bool MayBeInterrupted(int status, bool isWindows) => isWindows ? status != 0 : status is 129 or 130 or 143;

    /// <inheritdoc cref="VectorSimulator"/>
    public double[] Run(double[] inputs, int seed, CancellationToken cancellation)
    {
        using ChildProcess child = Start(template.Fill(inputs, seed));
        var output = new OutputTail(new(child.Output), OutputTail.ShortLine * outputs.Count);
        var errors = new OutputTail(new(child.Errors));
        int status = AwaitExit(child, cancellation);
        Task.WaitAll([output.Drained, errors.Drained], (int)PipeWait.TotalMilliseconds, cancellation);

        // A scheduler's signal reaches the programs too, perhaps before it reaches this one. What they print then is no result.
        if (MayBeInterrupted(status, OperatingSystem.IsWindows()))
            cancellation.WaitHandle.WaitOne(SignalWait);
        study.Token.ThrowIfCancellationRequested();

        string said = errors.LastLine is "" ? "" : $" ({errors.LastLine})";
        string line = output.LastLine;
        if (status != 0)
            throw new InvalidDataException($"exit status {status}{said}");
        if (line is "")
            throw new InvalidDataException($"it printed nothing{said}");
        return output.LastObject is { } json ? outputs.FromObject(json) : outputs.FromLine(line);
    }

    private static int AwaitExit(ChildProcess child, CancellationToken cancellation)
    {
        try
        {
            Task.WaitAny([child.Exit], cancellation);
            return child.Exit.GetAwaiter().GetResult();
        }
        catch (OperationCanceledException)
        {
            child.Stop(SignalWait);
            throw;
        }
    }

    private ChildProcess Start(string[] words)
    {
        try
        {
            ChildProcess child = ChildProcess.Start(words);
            hasStarted = true;
            return child;
        }
        catch (Win32Exception error)
        {
            string cause = Directory.Exists(words[0])
                ? "it is a folder"
                : Marshal.GetPInvokeErrorMessage(error.NativeErrorCode).TrimEnd('.');
            if (hasStarted)
                throw new IOException($"cannot start '{words[0]}': {cause}", error);
            throw Abandon(new($"Cannot start '{words[0]}': {cause}. The command is a program and its arguments, with no shell; " +
                "for a script, name its interpreter first.", error));
        }
        catch (BadInputException refusal)
        {
            throw Abandon(refusal);
        }
    }

    private BadInputException Abandon(BadInputException failure)
    {
        StartFailure = failure;
        study.Cancel();
        return failure;
    }
}
