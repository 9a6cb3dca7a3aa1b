using System.Text;
using Microsoft.Win32.SafeHandles;
using SkGpu.Storage;

namespace SkGpu.Studies;

/// <summary>
/// Keeps a file equal to the lines in memory, whatever else saves, moves or deletes it. Each line is on the disk before the next.
/// The file is opened by its name for each line, since a handle would stay with a file that an editor has replaced.
/// </summary>
internal sealed class LogFile : IDisposable
{
    private readonly string name, path;
    private readonly List<string> lines;
    private readonly List<string> warnings;

    // On Windows, an open handle makes a spreadsheet take the file as read-only, where it would otherwise lock the study out.
    private SafeFileHandle? claim;

    // How the file was left. Until there is a time, its lines are compared.
    private long length;
    private DateTime? changed;

    /// <param name="name">The user's name for the file.</param>
    /// <param name="lines">Those that it holds, less the blank ones.</param>
    /// <param name="warnings">Told what other programs have done.</param>
    public LogFile(string name, List<string> lines, List<string> warnings)
    {
        this.name = name;
        this.lines = lines;
        this.warnings = warnings;
        path = Path.Combine(Environment.CurrentDirectory, name);
        Claim();
    }

    public int Count => lines.Count;

    private string Target => FilePaths.Resolve(path);

    public void Append(string line)
    {
        using (FileStream? file = TryOpen(FileAccess.ReadWrite))
        {
            if (IsAsLeft(file) || Inspect(file))
            {
                AppendTo(file!, line);
                return;
            }
        }
        lines.Add(line);
        Rewrite();
    }

    public void Replace(int index, string line)
    {
        if (lines[index] == line)
            return;
        Restore();
        lines[index] = line;
        Rewrite();
    }

    /// <summary>Reads the file through, and writes it anew unless it holds the lines.</summary>
    public void Restore()
    {
        using (FileStream? file = TryOpen(FileAccess.Read))
        {
            if (Inspect(file))
                return;
        }
        Rewrite();
    }

    public void Dispose() => claim?.Dispose();

    private static byte[] Bytes(string line) => Encoding.UTF8.GetBytes(line + "\n");

    /// <summary>Null if it has gone, or if another program has locked it.</summary>
    private FileStream? TryOpen(FileAccess access)
    {
        try
        {
            return FilePaths.IsSpecial(Target) && lines.Count > 0
                ? null
                : new(Target, FileMode.Open, access, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        }
        catch (IOException)
        {
            return null;
        }
    }

    private bool IsAsLeft(FileStream? file) =>
        file is not null && file.Length == length && File.GetLastWriteTimeUtc(file.SafeFileHandle) == changed;

    private void AppendTo(FileStream file, string line)
    {
        using var stream = new CheckedStream(file.SafeFileHandle, name, seeks: true) { Position = length };
        stream.Write(Bytes(line));
        stream.Sync();
        lines.Add(line);
        length = stream.Position;
        changed = File.GetLastWriteTimeUtc(file.SafeFileHandle);
    }

    /// <summary>True if the file holds the lines and no more. If not, it will be replaced, so edits are kept aside.</summary>
    private bool Inspect(FileStream? file)
    {
        HashSet<string> missing = [.. lines];
        bool isEdited = false, isEnded = true;
        try
        {
            foreach ((string line, _, bool hasEnd) in LogLines.Read(file ?? Stream.Null))
            {
                isEnded = hasEnd;
                if (RunLogFormat.IsBlank(line))
                    continue;

                // Runs may lie in any order, but a sort can move the header below them.
                bool displacesHeader = missing.Count == lines.Count && line != lines.FirstOrDefault();
                isEdited |= !missing.Remove(line) || displacesHeader;
            }
        }
        catch (BadInputException)
        {
            isEdited = true;
        }

        if (isEdited)
        {
            string copy = KeepAside(file!);
            Warn($"Another program changed {name} during the study. Its version is in {copy}, and the log has every run again.");
        }
        else if (missing.Count > 0)
        {
            Warn($"Another program saved, moved or deleted {name} during the study. The runs that it lost were written back.");
        }
        if (file is null || isEdited || missing.Count > 0 || !isEnded)
            return false;
        length = file.Position;
        return true;
    }

    private string KeepAside(FileStream file)
    {
        string suffix = Enumerable.Range(1, int.MaxValue).Select(number => $".edited-{number}")
            .First(end => !Path.Exists(path + end));
        using var copy = new AtomicFile(path + suffix);
        file.Position = 0;
        file.CopyTo(copy.Stream);
        copy.Commit();
        return name + suffix;
    }

    private void Rewrite()
    {
        if (FilePaths.IsSpecial(Target))
            throw new IOException($"{name}: the log is no longer a plain file.");
        claim?.Dispose();
        changed = null;
        using var file = new AtomicFile(path);
        foreach (string[] some in lines.Chunk(4096))
            file.Stream.Write(Bytes(string.Join('\n', some)));
        file.Commit();
        Claim();
    }

    private void Claim()
    {
        if (OperatingSystem.IsWindows())
            claim = File.OpenHandle(Target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
    }

    private void Warn(string warning)
    {
        if (!warnings.Contains(warning))
            warnings.Add(warning);
    }
}
