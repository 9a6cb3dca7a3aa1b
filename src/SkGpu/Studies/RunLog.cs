using SkGpu.Storage;

namespace SkGpu.Studies;

/// <summary>A study's file of finished runs. It has one line for each run's number.</summary>
internal sealed class RunLog : IDisposable
{
    public const string DefaultResponse = "response";

    private readonly string path;
    private readonly FileStream guard;
    private readonly LogFile file;
    private readonly RunLogFormat format;
    private readonly Dictionary<int, int> lineOfRun = [];

    /// <summary>Reads the log, or starts it. A file that is refused is left as it was.</summary>
    public RunLog(string path, StudyColumns columns, string? response)
    {
        this.path = path;
        format = new(columns, response ?? DefaultResponse);
        format.CheckNames();
        string target = FilePaths.Resolve(path);
        if (Directory.Exists(target) || !Directory.Exists(Path.GetDirectoryName(target)))
            throw new BadInputException($"{path}: the log must be a file in a folder that exists.");
        if (FilePaths.IsSpecial(path))
            throw new BadInputException($"{path}: the log must be a plain file.");
        guard = Guard(target);
        try
        {
            List<string> lines = [];
            using (FileStream stream = Open(target))
                format = Read(stream, anyResponse: response is null, lines);
            file = new(path, lines, Warnings);
            if (lines.Count == 0)
                Start(format.Header, target);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string ResponseName => format.Response;

    /// <summary>Those that the file held when it was opened.</summary>
    public List<StudyRun> Runs { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>A run that was made again takes the place of its earlier line.</summary>
    public void Write(StudyRun run)
    {
        string line = format.Line(run);
        try
        {
            if (lineOfRun.TryAdd(run.Number, file.Count))
                file.Append(line);
            else
                file.Replace(lineOfRun[run.Number], line);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or BadInputException)
        {
            throw new IOException($"{error.Message} The study has stopped, and the log may lack this run: {line}", error);
        }
    }

    /// <summary>Writes back whatever another program has taken out since the last run.</summary>
    public void Restore() => file.Restore();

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
        catch (Exception error) when (CheckedStream.IsFileError(error))
        {
            throw CheckedStream.CannotWrite(path, error);
        }
    }

    private FileStream Open(string target)
    {
        try
        {
            return new(target, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read, bufferSize: 0);
        }
        catch (Exception error) when (CheckedStream.IsFileError(error))
        {
            throw CheckedStream.CannotWrite(path, error);
        }
    }

    private void Start(string header, string target)
    {
        file.Append(header);
        if (!OperatingSystem.IsWindows())
            Posix.SyncFolder(Path.GetDirectoryName(target)!);
    }

    /// <summary>Fills in the runs and their <paramref name="lines"/>, and returns the format with the file's response.</summary>
    private RunLogFormat Read(FileStream stream, bool anyResponse, List<string> lines)
    {
        RunLogFormat? found = null;
        int number = 0;
        try
        {
            foreach ((string line, long start, bool hasEnd) in LogLines.Read(stream))
            {
                number++;
                if (!hasEnd && (found?.IsCutShort(line) ?? format.Header.StartsWith(line, StringComparison.Ordinal)))
                {
                    if (found is not null && !RunLogFormat.IsBlank(line))
                        Warnings.Add($"{path}, line {number} was cut short as it was written, and has been dropped.");
                    stream.SetLength(start);
                    break;
                }
                if (RunLogFormat.IsBlank(line))
                    continue;
                if (found is null)
                    found = format.ReadHeader(line, anyResponse);
                else
                    Add(found.ReadRun(line), lines.Count);
                lines.Add(line);
            }
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{path}, line {Math.Max(number, 1)}: {error.Message}", error);
        }
        return found ?? format;
    }

    private void Add(StudyRun run, int line)
    {
        if (!lineOfRun.TryAdd(run.Number, line))
            throw new BadInputException($"run {run.Number} is there twice. Delete one of its lines.");
        Runs.Add(run);
    }
}
