using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SkGpu.Storage;

/// <summary>Writes an open file with no buffer. No error is dropped, and each has the user's name for the file.</summary>
/// <param name="file">It stays its opener's to close.</param>
/// <param name="name">What messages call it.</param>
/// <param name="seeks">False for a device, a pipe, or a descriptor whose position other processes share.</param>
internal sealed class CheckedStream(SafeFileHandle file, string name, bool seeks) : Stream
{
    private const int StandardOutput = 1;

    private long position;

    public override bool CanRead => false;

    public override bool CanWrite => true;

    public override bool CanSeek => seeks;

    public override long Length => RandomAccess.GetLength(file);

    public override long Position { get => position; set => position = seeks ? value : throw new NotSupportedException(); }

    /// <summary>.NET reports a file that has outgrown its limit as an argument out of range.</summary>
    public static bool IsFileError(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    /// <summary>The system's reason, without the temporary name that .NET's message would show.</summary>
    public static IOException CannotWrite(string name, Exception error)
    {
        string cause = error switch
        {
            UnauthorizedAccessException => "Permission denied",
            PathTooLongException => "File name too long",
            FileNotFoundException or DirectoryNotFoundException => "No such file or directory",
            ArgumentOutOfRangeException => "File too large",
            { HResult: > 0 } => Marshal.GetPInvokeErrorMessage(error.HResult),
            _ => error.Message.TrimEnd('.'),
        };
        return new($"{name}: cannot write there. {cause}.", error);
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            if (seeks || OperatingSystem.IsWindows())
                RandomAccess.Write(file, buffer, position);
            else
                Posix.Write(file, buffer);
            position += buffer.Length;
        }
        catch (Exception error) when (IsFileError(error))
        {
            // By its code, a reader that has left standard output ends the job quietly. Any other result is then incomplete.
            IOException failure = CannotWrite(name, error);
            if (file.DangerousGetHandle() == StandardOutput)
                failure.HResult = error.HResult;
            throw failure;
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    /// <summary>Returns once all that was written is on the disk. Over a network, a full quota may show only now.</summary>
    public void Sync()
    {
        try
        {
            if (!OperatingSystem.IsWindows())
            {
                Posix.Sync(file);
                Posix.CheckClose(file);
            }

            // On Unix this call drops errors, but macOS needs it to empty the drive's own cache.
            if (seeks && !OperatingSystem.IsLinux())
                RandomAccess.FlushToDisk(file);
        }
        catch (Exception error) when (IsFileError(error))
        {
            throw CannotWrite(name, error);
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Current => position, SeekOrigin.End => Length, _ => 0 };

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void SetLength(long value) => RandomAccess.SetLength(file, value);
}
