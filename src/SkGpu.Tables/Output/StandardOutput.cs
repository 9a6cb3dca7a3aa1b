using Microsoft.Win32.SafeHandles;
using SkGpu.Storage;

namespace SkGpu.Tables;

/// <summary>Standard output as a stream that tells when its reader has gone.</summary>
internal static class StandardOutput
{
    private const string Name = "standard output";

    private static SafeFileHandle Descriptor => new(1, ownsHandle: false);

    private static bool IsRedirectedOnUnix => !OperatingSystem.IsWindows() && Console.IsOutputRedirected;

    /// <summary>
    /// The stream of <see cref="Console"/> ignores a closed pipe, so a long job would go on after <c>| head</c>.
    /// </summary>
    public static Stream Open() =>
        IsRedirectedOnUnix ? new CheckedStream(Descriptor, Name, seeks: false) : Console.OpenStandardOutput();

    /// <summary>Finds the error that a file system keeps for the closing of a file, which the shell would drop.</summary>
    public static void CheckClose()
    {
        try
        {
            if (IsRedirectedOnUnix)
                Posix.CheckClose(Descriptor);
        }
        catch (IOException error)
        {
            throw CheckedStream.CannotWrite(Name, error);
        }
    }

    /// <summary>EPIPE, or Windows' ERROR_BROKEN_PIPE or ERROR_NO_DATA.</summary>
    public static bool IsClosedPipe(Exception error) =>
        error is IOException { HResult: 32 or unchecked((int)0x8007006D) or unchecked((int)0x800700E8) };
}
