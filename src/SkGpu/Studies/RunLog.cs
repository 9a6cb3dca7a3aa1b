using System.Text;

namespace SkGpu.Studies;

/// <summary>
/// A study's file of finished runs. It is only added to, a line at a time, and each line is on the disk before the next.
/// </summary>
internal sealed class RunLog : IDisposable
{
    public const string DefaultResponse = "response";

    private const int LongestLine = 1 << 20;

    private readonly string path;
    private readonly FileStream guard;
    private readonly FileStream? file;

    /// <summary>Reads the log, or starts it. A file that is refused is left as it was.</summary>
    public RunLog(string path, string[] inputs, string? response)
    {
        this.path = path;
        RunLogFormat.CheckNames(inputs, response ?? DefaultResponse);
        string target = Storage.AtomicFile.Resolve(path);
        if (Directory.Exists(target) || !Directory.Exists(Path.GetDirectoryName(target)))
            throw new BadInputException($"{path}: the log must be a file in a folder that exists.");
        guard = Guard(target);
        try
        {
            file = new(target, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read, bufferSize: 0);
            if (!file.CanSeek)
                throw new BadInputException($"{path}: the log must be a plain file.");
            ResponseName = Read(inputs, response);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string ResponseName { get; }

    /// <summary>Those that the file held when it was opened.</summary>
    public List<StudyRun> Runs { get; } = [];

    public List<string> Warnings { get; } = [];

    public void Append(StudyRun run) => WriteLine(RunLogFormat.Line(run));

    public void Dispose()
    {
        file?.Dispose();
        guard.Dispose();
    }

    /// <summary>A lock on the log itself would keep readers out. The system lifts this one however the process ends.</summary>
    private FileStream Guard(string target)
    {
        try
        {
            return new($"{target}.lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException error) when (File.Exists($"{target}.lock"))
        {
            throw new IOException($"{path}: another study is writing to this log. Wait for it, or stop it.", error);
        }
    }

    private void WriteLine(string line)
    {
        file!.Write(Encoding.UTF8.GetBytes(line + "\n"));
        file.Flush(flushToDisk: true);
    }

    private string Read(string[] inputs, string? response)
    {
        string header = RunLogFormat.Header(inputs, response ?? DefaultResponse);
        string? found = null;
        var numbers = new HashSet<int>();
        (int number, long? cut, bool isEnded) = (0, null, true);
        try
        {
            foreach ((string line, long start, bool hasEnd) in Lines())
            {
                number++;
                if (!hasEnd &&
                    (found is null ? header.StartsWith(line, StringComparison.Ordinal) : RunLogFormat.IsCutShort(line, inputs)))
                {
                    if (found is not null && !RunLogFormat.IsBlank(line))
                        Warnings.Add($"{path}, line {number} was cut short as it was written, and has been dropped.");
                    cut = start;
                    break;
                }
                isEnded = hasEnd;
                if (RunLogFormat.IsBlank(line))
                    continue;
                if (found is null)
                {
                    found = RunLogFormat.ReadHeader(line, inputs, response);
                    continue;
                }
                Runs.Add(RunLogFormat.ReadRun(line, inputs, found));
                if (!numbers.Add(Runs[^1].Number))
                    throw new BadInputException($"run {Runs[^1].Number} is there twice. Delete one of its lines.");
            }
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{path}, line {Math.Max(number, 1)}: {error.Message}", error);
        }

        if (cut is { } length)
            file!.SetLength(length);
        if (!isEnded)
            WriteLine("");
        if (found is null)
            WriteLine(header);
        return found ?? response ?? DefaultResponse;
    }

    /// <summary>Each line, with where it starts, and whether it has a line end.</summary>
    private IEnumerable<(string Line, long Start, bool HasEnd)> Lines()
    {
        var line = new List<byte>();
        string Text() => Encoding.UTF8.GetString([.. line]).TrimStart('\uFEFF');
        var block = new byte[1 << 16];
        long position = 0;
        byte previous = 0;
        for (int count; (count = file!.Read(block)) > 0;)
        {
            foreach (byte next in block[..count])
            {
                bool isPair = (previous, next) == ('\r', '\n');
                (previous, position) = (next, position + 1);
                if (isPair)
                    continue;
                if (next is (byte)'\n' or (byte)'\r')
                {
                    yield return (Text(), position - 1 - line.Count, true);
                    line.Clear();
                }
                else if (line.Count < LongestLine)
                {
                    line.Add(next);
                }
                else
                {
                    throw new BadInputException("a line is too long for a run log. Name a new file for the log.");
                }
            }
        }
        if (line.Count > 0)
            yield return (Text(), position - line.Count, false);
    }
}
