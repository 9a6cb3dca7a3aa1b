using System.CommandLine;
using System.CommandLine.Parsing;
using SkGpu.Cli.Commands;
using SkGpu.Fitting;
using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>How to read a table of runs, and how any table is laid out.</summary>
internal sealed class DataOptions
{
    // Options with a value for each input, which were written without regard to text columns.
    private static readonly string[] CountInputs = ["--theta", "--warps", "--beta", "--step"];

    private readonly Option<string> inputs, variance, deviation, replications, standardError,
        pairing, gradients, reduce, encoding, delimiter, decimalMark, sheet;
    private readonly Option<string[]> where;
    private readonly Option<int?> headerLine;

    public DataOptions(Verb verb)
    {
        Response = verb.Value<string>("--response", "COL,…",
            "The output column, or several. Default: the last output; for a model file, what it holds.");
        inputs = verb.Value<string>("--inputs", "COL,…",
            "The input columns. Default: the other ones that vary, less counters, remarks and other outputs.");
        Kinds = verb.Value<string>("--kinds", "COL=KIND,…",
            "Some inputs' kinds: real, int, log, log:int, bool, category, or the levels or values as a|b|c.");
        variance = verb.Value<string>("--variance", "COL,…",
            "For rows that are summaries: the sample variance of one replication. One column for each response.");
        deviation = verb.Value<string>("--std-dev", "COL,…",
            "In place of --variance: the standard deviation of one replication.");
        replications = verb.Value<string>("--replications", "COL|N",
            "For rows that are summaries: the column of the number of replications, or that number.");
        standardError = verb.Value<string>("--std-error", "COL,…", "For rows that are means: their standard error.");
        pairing = verb.Value<string>("--crn", "COL",
            "Common random numbers: rows with the same value in this column shared a stream.");
        gradients = verb.Value<string>("--gradients", "COL,…",
            "The response's derivative by each input, in order. Leave a place empty, or write -, for an input without one.");
        where = verb.Value<string[]>("--where", "COL=VALUE",
            "Use only these rows. In place of =, also !=, <, <=, > or >=. May be repeated.");
        reduce = verb.Choice<Reduction>("--reduce",
            "How a run with a row for each time step or agent becomes one row. Default: its last step.");
        encoding = verb.Value<string>("--encoding", "NAME", "A text file's encoding, where it cannot be worked out.");
        delimiter = verb.Value<string>("--delimiter", "CHAR", "The character between cells, or tab or space.");
        decimalMark = verb.Value<string>("--decimal", "MARK", "point or comma.");
        sheet = verb.Value<string>("--sheet", "NAME", "A workbook's sheet, by name or number.");
        headerLine = verb.Value<int?>("--header-line", "N", "The line that holds the column names.");
    }

    public Option<string> Response { get; }

    public Option<string> Kinds { get; }

    /// <summary>The options that say nothing unless a table of runs is read.</summary>
    public Option[] RunOptions => [inputs, variance, deviation, replications, standardError, pairing, gradients, where, reduce];

    /// <summary>Whether --replications is given without the spread that would make it the name of a column.</summary>
    public bool HasReplicationsAlone(Job job) => job.IsGiven(replications) && !job.IsGiven(variance) && !job.IsGiven(deviation);

    public TableFormat Format(Job job) => new()
    {
        Encoding = job.Get(encoding),
        Delimiter = TableFormat.ParseCharacter(job.Get(delimiter), delimiter.Name),
        DecimalMark = TableFormat.ParseCharacter(job.Get(decimalMark), decimalMark.Name),
        Sheet = job.Get(sheet),
        HeaderLine = job.Get(headerLine),
    };

    /// <summary>
    /// Reads runs. With <paramref name="like"/>, the columns are by default those that these models were fitted to.
    /// </summary>
    public RunTableResult Read(Job job, IReadOnlyList<string> paths, IReadOnlyList<KrigingModel>? like = null,
        string[]? responses = null, bool joint = false)
    {
        CheckFolders(job, paths);
        job.Progress.Report(new("Reading", double.NaN));
        string[]? named = Lists.Words(job.Get(inputs));
        Metamodel? earlier = like?[0].Metamodel;
        named = earlier is null ? named : LaterInputs(named, earlier);
        StatedKinds stated =
            earlier is null ? StatedKinds.Parse(job.Get(Kinds), Kinds.Name) : StatedKinds.Of(named!, earlier.Runs);
        RunTableResult table = job.Read(() => RunTable.Read(paths, new()
        {
            Responses = like?.Select(model => model.Data.ResponseName).ToArray() ?? Lists.Words(job.Get(Response)) ?? responses,
            Joint = like?.Any(model => model.Metamodel is JointModel) ?? joint,
            Inputs = named,
            Kinds = stated.Kinds,
            Categories = stated.Categories,
            InferKinds = like is null,
            MayLack = kind => like is not null && (kind.IsInferred || job.Command.Command is ValidateCommand),
            Fidelity = earlier is FidelityModel levels ? named?.ElementAtOrDefault(levels.Column) : FidelityOption.Given(job),
            MayLackFidelity = like is not null && job.Command.Command is ValidateCommand,
            PoolsText = job.Command.Command is SweepCommand
                || job.Command.Command.Options.Any(option => CountInputs.Contains(option.Name) && job.IsGiven(option)),
            Variance = job.Get(variance),
            StandardDeviation = job.Get(deviation),
            Replications = job.Get(replications),
            StandardError = job.Get(standardError),
            CommonRandomNumbers = job.Get(pairing),
            Gradients = Lists.Places(job.Get(gradients)),
            Where = job.Get(where) is { Length: > 0 } conditions ? conditions : null,
            Reduce = job.IsGiven(reduce) ? job.Choice<Reduction>(reduce) : null,
            Format = Format(job),
            Command = Words(job.Command),
            Earlier = like is null ? null : ColumnMemory.Combine([.. like.Select(model => model.Metamodel.Runs.Columns)]),
        }, job.Cancellation));
        job.Warn(table.Warnings);

        // A command that reads further runs has their notes in its own summary, and a fit has them in its JSON or its part.
        bool isFit = job.Command.Command is FitCommand;
        job.Reading.StartsSummary = isFit && job.OutputPath?.StartsWith("/dev/", StringComparison.Ordinal) != true;
        job.Reading.Add(like is not null
            || (isFit && (job.WantsJson || job.Shard is not null)) ? [] : table.Notes, table.Warnings);
        return table;
    }

    /// <summary>Refuses a result that would overwrite one of a folder's tables.</summary>
    public static void CheckFolders(Job job, IEnumerable<string> paths)
    {
        foreach (string folder in paths.Where(Directory.Exists))
            Job.CheckTarget(job.OutputPath, DataFolder.Expand(folder));
    }

    /// <summary>
    /// The columns of a model's inputs in a later table. A list may leave out its inferred categories, and its fidelity.
    /// </summary>
    private static string[] LaterInputs(string[]? named, Metamodel model)
    {
        Observations data = model.Runs;
        if (model is FidelityModel levels && named is not null && named.Length < data.InputCount
            && ColumnNames.Find(named, levels.LevelName) < 0)
        {
            string[] others = LaterInputs(named, levels.Plain);
            return [.. others.Take(levels.Column), levels.LevelName, .. others.Skip(levels.Column)];
        }
        bool[] isInferred = [.. data.InputKinds.Select(PooledRuns.IsInferredCategory)];
        if (named is not null && named.Length != isInferred.Count(inferred => !inferred))
            return named;
        var rest = new Queue<string>(named ?? []);
        return [.. data.InputNames.Select((name, input) => named is null || isInferred[input] ? name : rest.Dequeue())];
    }

    private static string[] Words(CommandResult command) =>
    [
        "skgpu", command.Command.Name,
        .. command.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens).Select(token => token.Value),
        .. command.Children.OfType<OptionResult>().Where(option => !option.Implicit).SelectMany(option => option.Tokens.Count == 0
            ? [option.Option.Name]
            : option.Tokens.SelectMany(token => new[] { option.Option.Name, token.Value })),
    ];
}
