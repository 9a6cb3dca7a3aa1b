namespace SkGpu.Storage;

/// <summary>
/// A file written under a temporary name and renamed on <see cref="Commit"/>.
/// Disposing it uncommitted leaves whatever was at the path untouched.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private readonly string target;
    private readonly string? temporary;

    /// <param name="path">The file to write.</param>
    /// <param name="temporaryPrefix">Starts the temporary name, for a writer that looks for what a killed one has left.</param>
    public AtomicFile(string path, string temporaryPrefix = ".skgpu-")
    {
        target = Resolve(path);
        string folder = Path.GetDirectoryName(target) ?? target;
        if (Directory.Exists(target))
            throw new BadInputException($"{path}: this is a folder. Give the name of a file to write.");
        if (!Directory.Exists(folder))
            throw new BadInputException($"{path}: the folder {folder} does not exist.");

        // A rename would replace a device or a pipe with a plain file, so those are written in place.
        Stream? special = OpenIfSpecial(path, target);
        temporary = special is null ? Path.Combine(folder, $"{temporaryPrefix}{Guid.NewGuid():N}.tmp") : null;
        try
        {
            Stream = special ?? new FileStream(temporary!, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"{path}: cannot write there. {error.Message}", error);
        }
    }

    /// <summary>Unbuffered: write in large pieces.</summary>
    public Stream Stream { get; }

    /// <summary>The full path with every symbolic link followed, so that two names of one file compare equal.</summary>
    public static string Resolve(string path)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new BadInputException("A file name is empty.");
        var file = new FileInfo(Path.GetFullPath(path));
        if (file.LinkTarget is not null && file.ResolveLinkTarget(returnFinalTarget: true) is { } linked)
            file = new FileInfo(linked.FullName);
        return file.DirectoryName is { } folder ? Path.Combine(Resolve(folder), file.Name) : file.FullName;
    }

    public void Commit()
    {
        Stream.Dispose();
        if (temporary is null)
            return;
        if (!OperatingSystem.IsWindows() && File.Exists(target))
            File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
        File.Move(temporary, target, overwrite: true);
    }

    public void Dispose()
    {
        Stream.Dispose();
        if (temporary is not null)
            File.Delete(temporary);
    }

    private static FileStream? OpenIfSpecial(string path, string target)
    {
        bool isDevice = Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd";
        if (!isDevice && new FileInfo(target) is not { Exists: true, Length: 0 })
            return null;
        var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        if (isDevice || !stream.CanSeek)
            return stream;
        stream.Dispose();
        return null;
    }
}
