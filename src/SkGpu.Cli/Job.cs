using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics;
using System.Text.Json;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Cli.Shards;
using SkGpu.Fitting;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli;

/// <summary>One run of a command: its arguments, its device, its clocks and what it has to tell.</summary>
internal sealed class Job(ParseResult parsed, Terminal terminal, CancellationToken cancellation) : IDisposable
{
    private readonly List<string> warnings = [];
    private ComputeDevice? device;
    private bool? solversUseDevice;

    public Terminal Terminal { get; } = terminal;

    public CancellationToken Cancellation { get; } = cancellation;

    /// <summary>Shows on a terminal once work has gone on for a moment.</summary>
    public ProgressBar Progress { get; } = new(terminal);

    /// <summary>The device, the progress bar and the cancellation, for the library.</summary>
    public RunContext Context => RunContext.On(Device, Progress, Cancellation);

    public ReadingReport Reading { get; } = new(terminal);

    public ToleranceUse Tolerance => field ??= new(Get(Common.Tolerance));

    public PipelineSeconds Seconds { get; private set; }

    public int ExitStatus { get; set; }

    public CommandResult Command => parsed.CommandResult;

    /// <summary>Set where the job is one share of a larger one.</summary>
    public Shard? Shard { get; set; }

    /// <summary>Opened when it is first needed.</summary>
    public ComputeDevice Device => device ??= ComputeDevice.Open(Shard?.Device(DeviceName) ?? DeviceName,
        new() { Threads = Get(Common.Threads), Precision = Choice(Common.Precision, Precision.Full, alias: "double") });

    /// <summary>The name of what did the work. Some solvers run on the host, whichever device was asked for.</summary>
    public string? DeviceUsed => solversUseDevice == false ? device?.Host.Name : device?.Name;

    public long Seed => Get(Common.Seed) ?? 1;

    public bool WantsJson => Get(Common.Json);

    /// <summary>The value of -o, or null for standard output.</summary>
    public string? OutputPath
    {
        get => field ??= Get(Common.Output) is { } path and not "-" ? FilePaths.ForOpening(path) : null;
        set;
    }

    /// <summary>A .npy result holds the result columns alone.</summary>
    public bool WritesMatrix => OutputFile.FormatOf(OutputPath) == OutputFormat.Npy;

    /// <summary>Whether the result is text that another program, or a person, can read as it is written.</summary>
    public bool WritesLines => OutputPath is not { } path
        || (FilePaths.IsSpecial(path) && OutputFile.FormatOf(path) is OutputFormat.Csv or OutputFormat.Tsv);

    private string DeviceName => Get(Common.Device) ?? "auto";

    private CommonOptions Common { get; } = ((Verb)parsed.CommandResult.Command).Common;

    /// <summary>Notes what the job works with, for <see cref="DeviceUsed"/>.</summary>
    public void Use(IEnumerable<Training> trainings) =>
        solversUseDevice = solversUseDevice == true || trainings.Any(training => training.Solver.UsesDevice);

    public KrigingModel[] Use(KrigingModel[] models)
    {
        Use(models.Select(model => model.Metamodel.Training));
        return models;
    }

    public T? Get<T>(Option<T>? option) => option is null ? default : parsed.GetValue(option);

    public T? Get<T>(Argument<T> argument) => parsed.GetValue(argument);

    public bool IsGiven(Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>The member that an option names; <paramref name="alias"/> is another word for the default.</summary>
    public T Choice<T>(Option<string>? option, T byDefault = default, string? alias = null)
        where T : struct, Enum => Get(option) is not { } word || word == alias ? byDefault
        : Names.Parse<T>(word)
            ?? throw new BadInputException($"{option!.Name}: '{word}' is not one of {string.Join(", ", Names.All<T>())}.");

    /// <summary>Refuses, before any work is done, a result that would overwrite an input or that has nowhere to go.</summary>
    public static void CheckTarget(string? path, params IEnumerable<string?> inputs)
    {
        if (path is null)
            return;
        IEnumerable<string> files = inputs.OfType<string>().Select(input => input == "-" ? "/dev/stdin" : input);
        if (files.Any(input => FilePaths.AreOneFile(input, path)))
            throw new BadInputException($"{path}: this file is an input. Write the result to another name.");

        // A descriptor that the shell did not open may be one of the runtime's own.
        if (FilePaths.OwnDescriptor(FilePaths.ResolveForWriting(path)) is { } descriptor && !Posix.IsInherited(descriptor))
            throw new IOException($"{path}: descriptor {descriptor} is not open. Open it with {descriptor}>FILE.");
        AtomicFile.Check(path);
    }

    /// <summary>The same for a command whose result is a table, which needs standard output unless there is a file.</summary>
    public void CheckTable(params IEnumerable<string?> inputs)
    {
        if (WantsJson && OutputPath is null)
            throw new BadInputException("--json takes standard output, so the table needs a file: add -o FILE.");
        TableWriter.CheckPath(OutputPath);
        CheckTarget(OutputPath, inputs);
    }

    /// <summary>Refuses, before the work, a table that is too large for the format of -o.</summary>
    public void CheckSize(long rows, long columns) => OutputFile.CheckSize(OutputPath, rows, columns);

    public T Read<T>(Func<T> work) => Time(work, seconds => Seconds with { Read = Seconds.Read + seconds });

    public T Compute<T>(Func<T> work) => Time(work, seconds => Seconds with { Compute = Seconds.Compute + seconds });

    public void Write(Action work) => Time(() =>
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress.Stop();
        Reading.Tell();
        work();
        return 0;
    }, seconds => Seconds with { Write = Seconds.Write + seconds });

    /// <summary>Writes a small table to -o, or to standard output.</summary>
    public void WriteTable(IReadOnlyList<(string Name, Array Values)> columns) =>
        Write(() => TableWriter.Write(OutputPath, Terminal.Output, [.. columns.Select(column => column.Name)],
            [.. columns.Select(column => column.Values)]));

    /// <summary>
    /// Streams points through <paramref name="compute"/> to -o, or to standard output. Returns the number of rows.
    /// </summary>
    public long Stream(PointSource source, string stage, IReadOnlyList<string> results, int batchRows, Action<RowBatch> compute,
        Func<bool>? mayOverlap = null)
    {
        if (OutputFile.FormatOf(OutputPath) == OutputFormat.Xlsx)
            CheckSize(Read(source.CountAhead) ?? 0, source.Table.Names.Length + results.Count);
        using PointSource? share = Shard?.Cut(source);
        source = share ?? source;

        // A bar would be torn by rows that go to the same terminal.
        Progress.Stop();
        Reading.Tell();
        IProgress<long>? rowsDone = source.IsLive || (OutputPath is null && !Console.IsOutputRedirected)
            ? null
            : Progress.ForRows(stage, source.Count);
        using OutputFile output = Shard?.OpenTable() ?? new(OutputPath, Terminal.Output);
        output.CheckRoom(source.Count ?? 0, source.Table.Names.Length, results.Count);
        long left = source.Count ?? 0;
        void Compute(RowBatch batch)
        {
            long ahead = Interlocked.Add(ref left, -batch.Count) + batch.Count;
            using IDisposable? step = Device.Expect((double)ahead / Math.Max(batch.Count, 1));
            compute(batch);
        }
        long rows = TablePipeline.Run(source, OutputPath, Terminal.Output, results, Compute, batchRows, rowsDone, Cancellation,
            out PipelineSeconds seconds, Get(Common.Threads) ?? 0, output, mayOverlap);
        Shard?.Record = Shard.Record with { Rows = rows, Results = results.Count };
        Seconds = new(Seconds.Read + seconds.Read, Seconds.Compute + seconds.Compute, Seconds.Write + seconds.Write);
        Warn(source.Warnings);
        return rows;
    }

    /// <summary>Keeps warnings for the end, where they are not scrolled away.</summary>
    public void Warn(IEnumerable<object> more) => warnings.AddRange(more.Select(warning => warning.ToString()!));

    /// <summary>Prints the JSON object, or else the summary for people; then the warnings.</summary>
    /// <param name="fields">Writes the command's own fields. The device, warnings and times are added.</param>
    /// <param name="summary">Returns null where a table has gone to standard output.</param>
    public void Finish(Action<Utf8JsonWriter> fields, Func<string?> summary)
    {
        Progress.Stop();
        Reading.Tell();
        string[] all = [.. warnings.Concat(device?.Warnings ?? []).Concat(Tolerance.Warnings).Distinct()];
        (fields, summary) = Shard?.Finish(fields, all, DeviceUsed) ?? (fields, summary);
        if (WantsJson)
            PrintJson(fields, all);
        else if (summary() is { } text)
            PrintSummary(text);
        if (!WantsJson && Tolerance.Describe() is { } approximated)
            Terminal.Say(approximated);
        foreach (string warning in all.Where(warning => !Reading.HasTold(warning)))
            Terminal.Say($"warning: {warning}");
    }

    public void Dispose()
    {
        Progress.Stop();
        Shard?.Dispose();
        device?.Dispose();
    }

    /// <summary>With -o /dev/stdout the result has standard output, and the next program must get nothing else.</summary>
    private void PrintSummary(string text)
    {
        if (OutputPath is { } path && FilePaths.OwnDescriptor(FilePaths.ResolveForWriting(path)) == 1)
            Terminal.Say(text);
        else
            Terminal.Print(text);
    }

    private void PrintJson(Action<Utf8JsonWriter> fields, string[] all)
    {
        using var json = new Utf8JsonWriter(Terminal.Output, JsonWriting.Readable);
        json.WriteStartObject();
        fields(json);
        Tolerance.Write(json);
        if (DeviceUsed is { } used)
            json.WriteString("device", used);
        json.WriteStrings("warnings", all);
        json.WriteObject("seconds", () =>
        {
            json.WriteNumber("read", Seconds.Read);
            json.WriteNumber("compute", Seconds.Compute);
            json.WriteNumber("write", Seconds.Write);
        });
        json.WriteEndObject();
        json.Flush();
        Terminal.Print("");
    }

    private T Time<T>(Func<T> work, Func<double, PipelineSeconds> add)
    {
        long start = Stopwatch.GetTimestamp();
        T result = work();
        Seconds = add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        return result;
    }
}
