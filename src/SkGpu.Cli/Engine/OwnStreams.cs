using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using SkGpu.Storage;

namespace SkGpu.Cli.Engine;

/// <summary>Takes the standard streams for the protocol. What a driver or a library prints then goes to standard error.</summary>
internal static class OwnStreams
{
    public static (Stream Input, Stream Output) Take(Terminal terminal)
    {
        Console.SetOut(Console.Error);
        if (OperatingSystem.IsWindows())
        {
            // A library that looks at standard input as it loads would wait behind the read that is always pending there.
            const int StandardInput = -10, StandardOutput = -11, StandardError = -12;
            Stream input = Console.OpenStandardInput();
            _ = SetStdHandle(StandardInput, 0);
            _ = SetStdHandle(StandardOutput, GetStdHandle(StandardError));
            return (input, terminal.Output);
        }

        int output = dup(1);
        if (output < 0 || dup2(2, 1) < 0)
            throw new IOException("The engine needs all three standard streams.");
        var pipe = new SafeFileHandle(output, ownsHandle: false);
        return (Console.OpenStandardInput(), new CheckedStream(pipe, "the engine's output", seeks: false));
    }

    [DllImport("libc")]
    private static extern int dup(int descriptor);

    [DllImport("libc")]
    private static extern int dup2(int from, int to);

    [DllImport("kernel32")]
    private static extern nint GetStdHandle(int which);

    [DllImport("kernel32")]
    private static extern int SetStdHandle(int which, nint handle);
}
