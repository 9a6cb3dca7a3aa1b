using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace SkGpu.Storage;

/// <summary>The file calls of Unix that .NET lacks, or whose errors it drops.</summary>
internal static class Posix
{
    private const string Library = "skgpu-process";

    // EINTR, EBADF and EINVAL.
    private const int WasInterrupted = 4, BadDescriptor = 9, Invalid = 22;

    // Found in the process as a whole and not in libc itself, so that a preloaded I/O library sees these calls as it sees .NET's.
    static Posix() => NativeLibrary.SetDllImportResolver(typeof(Posix).Assembly,
        (name, _, _) => name == Library ? NativeLibrary.GetMainProgramHandle() : 0);

    private static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

    private static int NotSupported => OperatingSystem.IsLinux() ? 95 : 45;

    private static int LastError => Marshal.GetLastPInvokeError();

    /// <summary>Writes at the position that the descriptor shares with other processes. FileStream keeps its own.</summary>
    public static void Write(SafeFileHandle file, ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            nint written = write(Number(file), in bytes[0], bytes.Length);
            if (written >= 0)
                bytes = bytes[(int)written..];
            else if (LastError == WouldBlock)
                AwaitRoom(file);
            else if (LastError != WasInterrupted)
                throw Failure();
        }
    }

    public static void SeekToEnd(SafeFileHandle file) => _ = lseek(Number(file), 0, whence: 2);

    public static void Sync(SafeFileHandle file) => Sync(Number(file));

    /// <summary>Makes a new name in the folder outlast a power cut. One that cannot be listed cannot be synced either.</summary>
    public static void SyncFolder(string folder)
    {
        nint listing = opendir(Name(folder));
        if (listing == 0)
            return;
        try
        {
            Sync(dirfd(listing));
        }
        finally
        {
            _ = closedir(listing);
        }
    }

    /// <summary>NFS reports late errors whenever a descriptor is closed, so closing a copy finds them.</summary>
    public static void CheckClose(SafeFileHandle file)
    {
        int copy = dup(Number(file));
        if (copy < 0 || (close(copy) != 0 && LastError != WasInterrupted))
            throw Failure();
    }

    /// <summary>Null where the file system has no locks.</summary>
    public static bool? TryLock(SafeFileHandle file, bool exclusive)
    {
        const int Shared = 1, Exclusive = 2, AtOnce = 4;
        if (flock(Number(file), (exclusive ? Exclusive : Shared) | AtOnce) == 0)
            return true;
        return LastError == WouldBlock ? false : null;
    }

    public static void CheckMayWrite(string path)
    {
        const int Writing = 2;
        if (access(Name(path), Writing) != 0)
            throw Failure();
    }

    public static bool IsOpenForWriting(int descriptor)
    {
        const int GetStatusFlags = 3, AccessModes = 3;
        int flags = fcntl(descriptor, GetStatusFlags);
        return flags >= 0 && (flags & AccessModes) != 0;
    }

    /// <summary>Whether the process was started with it. The runtime's own descriptors are marked to close on exec.</summary>
    public static bool IsInherited(int descriptor)
    {
        const int GetDescriptorFlags = 1;
        return fcntl(descriptor, GetDescriptorFlags) == 0;
    }

    /// <summary>Follows links. Null if there is no such file, or where the system has no statx, which is Linux's.</summary>
    public static FileStatus? Status(string path)
    {
        const int WorkingFolder = -100, TypeAndInode = 0x101, TypeBits = 0xF000, Regular = 0x8000;
        if (!OperatingSystem.IsLinux() || !NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "statx", out _))
            return null;

        // Unlike that of stat, this record has one layout on every processor.
        var record = new byte[256];
        if (statx(WorkingFolder, Name(path), 0, TypeAndInode, record) != 0)
            return null;
        int mode = BitConverter.ToUInt16(record, 28);
        return new((mode & TypeBits) == Regular, Device: BitConverter.ToInt64(record, 136), BitConverter.ToInt64(record, 32));
    }

    private static void Sync(int descriptor)
    {
        while (fsync(descriptor) != 0)
        {
            // Pipes, terminals and the folders of some file systems have nothing to sync.
            if (LastError is Invalid or BadDescriptor || LastError == NotSupported)
                return;
            if (LastError != WasInterrupted)
                throw Failure();
        }
    }

    private static void AwaitRoom(SafeFileHandle file)
    {
        const short Writable = 4;
        var request = new PollRequest(Number(file), Writable, 0);
        _ = poll(ref request, 1, timeout: -1);
    }

    private static IOException Failure()
    {
        int error = LastError;
        return new(Marshal.GetPInvokeErrorMessage(error), error);
    }

    private static int Number(SafeFileHandle file) => (int)file.DangerousGetHandle();

    private static byte[] Name(string path) => Encoding.UTF8.GetBytes(path + '\0');

    [DllImport(Library, SetLastError = true)]
    private static extern nint write(int descriptor, in byte bytes, nint count);

    [DllImport(Library, SetLastError = true)]
    private static extern nint lseek(int descriptor, nint offset, int whence);

    [DllImport(Library, SetLastError = true)]
    private static extern int poll(ref PollRequest request, nuint count, int timeout);

    [DllImport(Library, SetLastError = true)]
    private static extern int fsync(int descriptor);

    [DllImport(Library, SetLastError = true)]
    private static extern int dup(int descriptor);

    [DllImport(Library, SetLastError = true)]
    private static extern int close(int descriptor);

    [DllImport(Library, SetLastError = true)]
    private static extern int flock(int descriptor, int operation);

    [DllImport(Library, SetLastError = true)]
    private static extern int fcntl(int descriptor, int command);

    [DllImport(Library, SetLastError = true)]
    private static extern int access(byte[] path, int mode);

    [DllImport(Library, SetLastError = true)]
    private static extern int statx(int folder, byte[] path, int flags, int wanted, [Out] byte[] record);

    [DllImport(Library, SetLastError = true)]
    private static extern nint opendir(byte[] path);

    [DllImport(Library, SetLastError = true)]
    private static extern int dirfd(nint listing);

    [DllImport(Library, SetLastError = true)]
    private static extern int closedir(nint listing);

    /// <summary>Equal for two names of one file.</summary>
    public readonly record struct FileStatus(bool IsRegular, long Device, long Inode);

    private readonly record struct PollRequest(int Descriptor, short Wanted, short Found);
}
