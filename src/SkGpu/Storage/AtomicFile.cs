using Microsoft.Win32.SafeHandles;

namespace SkGpu.Storage;

/// <summary>
/// A file written under a temporary name, and renamed on <see cref="Commit"/> once it is on the disk. Disposing it uncommitted
/// leaves whatever was at the path untouched. A device, a pipe or an open descriptor is written in place.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private const int LongestName = 255;

    private readonly string path, target;
    private readonly FileStream? temporary;
    private readonly SafeFileHandle handle;
    private readonly CheckedStream stream;

    public AtomicFile(string path)
    {
        this.path = path;
        target = CheckedTarget(path);
        try
        {
            temporary = FilePaths.IsSpecial(target) ? null : TemporaryFiles.CreateFor(target);
            handle = temporary?.SafeFileHandle ?? OpenInPlace(target);
        }
        catch (Exception error) when (CheckedStream.IsFileError(error))
        {
            throw CheckedStream.CannotWrite(path, error);
        }
        stream = new(handle, path, seeks: temporary is not null);
        KeepPermissions();
    }

    /// <summary>Unbuffered: write in large pieces.</summary>
    public Stream Stream => stream;

    private string Folder => Path.GetDirectoryName(target) ?? target;

    /// <inheritdoc cref="FilePaths.Resolve"/>
    public static string Resolve(string path) => FilePaths.Resolve(path);

    /// <summary>Fails now if writing would fail later. A pipe is not opened, as its reader would see it end.</summary>
    public static void Check(string path)
    {
        if (FilePaths.IsSpecial(path))
            CheckedTarget(path);
        else
            new AtomicFile(path).Dispose();
    }

    /// <summary>Fails if the disk cannot take so many more bytes.</summary>
    /// <param name="bytes">What is still to come, at the least.</param>
    /// <param name="wayOut">A sentence for the message.</param>
    public void CheckRoom(double bytes, string wayOut)
    {
        if (temporary is not null && FreeBytes() is { } free && bytes > free)
        {
            throw new IOException(
                $"{path}: the result needs at least {Size(bytes + stream.Position)}, " +
                $"and the disk has room for {Size(free + stream.Position)}. {wayOut}");
        }
    }

    public void Commit()
    {
        stream.Sync();
        try
        {
            // The file stays open, and so locked, until it has its name.
            if (temporary is not null)
                File.Move(temporary.Name, target, overwrite: true);
            if (temporary is not null && !OperatingSystem.IsWindows())
                Posix.SyncFolder(Folder);
        }
        catch (Exception error) when (CheckedStream.IsFileError(error))
        {
            throw CheckedStream.CannotWrite(path, error);
        }
        Dispose();
    }

    public void Dispose()
    {
        stream.Dispose();
        temporary?.Dispose();
        handle.Dispose();
    }

    private static string CheckedTarget(string path)
    {
        string target = FilePaths.ResolveForWriting(path);
        if (FilePaths.OwnDescriptor(target) is { } descriptor)
        {
            return Posix.IsOpenForWriting(descriptor)
                ? target
                : throw new IOException($"{path}: descriptor {descriptor} is not open for writing.");
        }
        if (Directory.Exists(target) || Path.EndsInDirectorySeparator(path))
            throw new BadInputException($"{path}: this is a folder. Give the name of a file to write.");
        if (Path.GetDirectoryName(target) is { } folder && !Directory.Exists(folder) && !FilePaths.IsSpecial(target))
            throw new BadInputException($"{path}: the folder {folder} does not exist.");
        try
        {
            CheckMayReplace(target);
        }
        catch (Exception error) when (CheckedStream.IsFileError(error))
        {
            throw CheckedStream.CannotWrite(path, error);
        }
        return target;
    }

    /// <summary>A rename asks nothing of the old file, and would replace one that its owner has made read-only.</summary>
    private static void CheckMayReplace(string target)
    {
        string name = Path.GetFileName(target);
        if ((OperatingSystem.IsLinux() ? System.Text.Encoding.UTF8.GetByteCount(name) : name.Length) > LongestName)
            throw new PathTooLongException();
        if (!File.Exists(target))
            return;
        if (!OperatingSystem.IsWindows())
            Posix.CheckMayWrite(target);
        else if (!FilePaths.IsSpecial(target))
            File.OpenHandle(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete).Dispose();
    }

    private static SafeFileHandle OpenInPlace(string target)
    {
        if (FilePaths.OwnDescriptor(target) is { } descriptor)
            return new(descriptor, ownsHandle: false);
        SafeFileHandle opened = File.OpenHandle(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);

        // Another process's descriptor opens anew, at the start of what that process has written.
        if (FilePaths.IsDescriptor(target))
            Posix.SeekToEnd(opened);
        return opened;
    }

    private static string Size(double bytes)
    {
        string[] units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
        int power = Math.Clamp((int)Math.Log10(Math.Max(bytes, 1)) / 3, 0, units.Length - 1);
        return FormattableString.Invariant($"{bytes / Math.Pow(1000, power):#,0.#} {units[power]}");
    }

    private void KeepPermissions()
    {
        try
        {
            if (temporary is not null && !OperatingSystem.IsWindows() && File.Exists(target))
                File.SetUnixFileMode(handle, File.GetUnixFileMode(target));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Some file systems give every file the same permissions, and refuse to change them.
        }
    }

    /// <summary>Null where the file system does not tell, as one in front of an object store may not.</summary>
    private long? FreeBytes()
    {
        try
        {
            var disk = new DriveInfo(Folder);
            return disk.TotalSize > 0 ? disk.AvailableFreeSpace : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }
}
