using System.ComponentModel;
using System.Diagnostics;

namespace SkGpu.Cli.Programs;

/// <summary>A program that .NET starts, as on Windows. A descendant whose parent has gone is not ended with it.</summary>
internal sealed class ManagedProcess : ChildProcess
{
    private readonly Process process;

    public ManagedProcess(string program, string[] arguments)
    {
        ProcessStartInfo start = OperatingSystem.IsWindows() && BatchFile.Is(program)
            ? new(Path.Combine(Environment.SystemDirectory, "cmd.exe"), BatchFile.CommandLine(program, arguments))
            : new(program, arguments);
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        process = Process.Start(start)!;
        process.StandardInput.Close();
        Output = process.StandardOutput.BaseStream;
        Errors = process.StandardError.BaseStream;
        Exit = AwaitExit();
    }

    public override Stream Output { get; }

    public override Stream Errors { get; }

    public override Task<int> Exit { get; }

    public override void Dispose()
    {
        base.Dispose();
        Exit.ContinueWith(_ => process.Dispose(), TaskScheduler.Default);
    }

    protected override void Kill()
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

    private async Task<int> AwaitExit()
    {
        await process.WaitForExitAsync();
        return process.ExitCode;
    }
}
