using System.Collections.Concurrent;
using System.Text.RegularExpressions;

namespace SkGpu.Storage;

/// <summary>
/// Makes hidden files that do not outlast their job. A job holds a lock on each, which the system lifts however the job ends, so
/// the next job in that folder can tell what a killed one has left.
/// </summary>
internal static partial class TemporaryFiles
{
    private const int MostAttempts = 5;

    // Locks may not reach from one machine of a cluster to another. So another machine's file must also have lain this long.
    private static readonly TimeSpan Abandoned = TimeSpan.FromDays(1);

    private static readonly string Machine = Tag(Environment.MachineName);
    private static readonly ConcurrentDictionary<string, bool> InUse = new();

    static TemporaryFiles() => AppDomain.CurrentDomain.ProcessExit += (_, _) =>
    {
        foreach (string path in InUse.Keys)
            TryDelete(path);
    };

    /// <summary>A new file beside <paramref name="target"/>, to be renamed to it. It goes when it is closed.</summary>
    public static FileStream CreateFor(string target) =>
        Create(Path.GetDirectoryName(target) ?? target, Tag(Path.GetFileName(target)), isPrivate: false);

    /// <summary>An empty file that only this user can read, and that goes when it is closed.</summary>
    public static FileStream CreateScratch()
    {
        try
        {
            return Create(Path.GetTempPath(), Tag(Guid.NewGuid().ToString()), isPrivate: true);
        }
        catch (Exception error) when (CheckedStream.IsFileError(error))
        {
            throw CheckedStream.CannotWrite($"The folder for temporary files, {Path.GetTempPath()}", error);
        }
    }

    private static TemporaryStream Create(string folder, string target, bool isPrivate)
    {
        ClearLeftovers(folder, target);
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.ReadWrite | FileShare.Delete,
            BufferSize = 0,
        };
        if (isPrivate && !OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;

        // Another job may take the file for a leftover in the instant before it is locked.
        for (int attempt = 1; ; attempt++)
        {
            string path = Path.Combine(folder, $".skgpu-{Machine}-{target}-{Guid.NewGuid():N}.tmp");
            try
            {
                var file = new TemporaryStream(path, options);
                bool isTaken = !OperatingSystem.IsWindows() && Posix.TryLock(file.SafeFileHandle, exclusive: false) == false;
                if (!isTaken && File.Exists(path))
                    return file;
                file.Dispose();
                throw new IOException("Another program removed the temporary file");
            }
            catch (IOException) when (attempt < MostAttempts)
            {
                TryDelete(path);
            }
        }
    }

    private static void ClearLeftovers(string folder, string target)
    {
        try
        {
            foreach (FileInfo file in new DirectoryInfo(folder).GetFiles(".*.tmp"))
            {
                if (MayBeLeftover(file, target))
                    DeleteUnlessLocked(file.FullName);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A folder may take files and yet not be listed.
        }
    }

    private static bool MayBeLeftover(FileInfo file, string target)
    {
        Match name = TemporaryName().Match(file.Name);
        if (!name.Success || InUse.ContainsKey(file.FullName) || file.LinkTarget is not null)
            return false;
        if (OperatingSystem.IsLinux() && Posix.Status(file.FullName) is { IsRegular: false })
            return false;
        Group machine = name.Groups["machine"];
        return !machine.Success || machine.Value == Machine || name.Groups["target"].Value == target
            || DateTime.UtcNow - file.LastWriteTimeUtc > Abandoned;
    }

    private static void DeleteUnlessLocked(string path)
    {
        try
        {
            using var file = File.OpenHandle(path, FileMode.Open, FileAccess.Write,
                OperatingSystem.IsWindows() ? FileShare.Delete : FileShare.None);
            bool isOld = DateTime.UtcNow - File.GetLastWriteTimeUtc(file) > Abandoned;
            if (OperatingSystem.IsWindows() || (Posix.TryLock(file, exclusive: true) ?? isOld))
                File.Delete(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Its job is alive, or it is another user's.
        }
    }

    private static void TryDelete(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next job in this folder will clear it.
        }
    }

    /// <summary>The FNV-1a hash, which is the same in every process.</summary>
    private static string Tag(string text) => $"{text.Aggregate(2166136261, (hash, c) => (hash ^ c) * 16777619):x8}";

    // Release 0.1.0 named no machine, and began the file for a shard's part with the part's name.
    [GeneratedRegex(@"^\.(skgpu-((?<machine>[0-9a-f]{8})-(?<target>[0-9a-f]{8})-)?|.+\.part-\d+-of-\d+\.)[0-9a-f]{32}\.tmp$")]
    private static partial Regex TemporaryName();

    private sealed class TemporaryStream : FileStream
    {
        private readonly string path;

        public TemporaryStream(string path, FileStreamOptions options) : base(path, options)
        {
            this.path = path;
            InUse[path] = true;
        }

        protected override void Dispose(bool disposing)
        {
            base.Dispose(disposing);
            if (path is not null && InUse.TryRemove(path, out _))
                TryDelete(path);
        }
    }
}
