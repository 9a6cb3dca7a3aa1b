using Microsoft.Win32.SafeHandles;

namespace SkGpu.Tables;

/// <summary>Standard output as a stream that tells when its reader has gone.</summary>
internal static class StandardOutput
{
    /// <summary>
    /// The stream of <see cref="Console"/> ignores a closed pipe, so a long job would go on after <c>| head</c>.
    /// </summary>
    public static Stream Open()
    {
        if (!OperatingSystem.IsWindows() && Console.IsOutputRedirected)
        {
            // A FileStream keeps its own position in a file, and would not move the one that the shell shares.
            var stream = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
            if (!stream.CanSeek)
                return stream;
            stream.Dispose();
        }
        return Console.OpenStandardOutput();
    }

    /// <summary>EPIPE, or Windows' ERROR_BROKEN_PIPE or ERROR_NO_DATA.</summary>
    public static bool IsClosedPipe(Exception error) =>
        error is IOException { HResult: 32 or unchecked((int)0x8007006D) or unchecked((int)0x800700E8) };
}
