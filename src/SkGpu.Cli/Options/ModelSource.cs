using System.CommandLine;
using SkGpu.Cli.Output;
using SkGpu.Designs;
using SkGpu.Storage;

namespace SkGpu.Cli.Options;

/// <summary>A command's MODEL argument: a model file, or a table of runs, which is fitted first.</summary>
internal sealed class ModelSource(Verb verb)
{
    private readonly Argument<string> argument = verb.Positional<string>("MODEL",
        "A model file; or a table of runs, which is fitted first and takes the options of 'skgpu fit'. - is standard input.",
        ArgumentArity.ExactlyOne);

    private readonly ModelOptions fitting = Hidden(verb, () => new ModelOptions(verb));

    /// <summary>Also says how the command's other tables are laid out.</summary>
    public DataOptions Data { get; } = Hidden(verb, () => new DataOptions(verb));

    public string Path(Job job) => job.Get(argument)!;

    /// <summary>The one model that the file holds or that --response names; with --joint, the first.</summary>
    /// <param name="job">The run.</param>
    /// <param name="readsRuns">Whether the command reads another table of runs, to which the column options may apply.</param>
    public KrigingModel Load(Job job, bool readsRuns = false) => LoadAll(job, readsRuns, one: true) switch
    {
        [var model] => model,
        [var first, ..] when fitting.IsJoint(job) => first,
        _ => throw new BadInputException("This command takes one response. Choose it with --response."),
    };

    /// <summary>Every model in the file, or those that --response names, with the job's tolerance.</summary>
    public KrigingModel[] LoadAll(Job job, bool readsRuns = false, bool one = false) =>
        job.Tolerance.Apply(LoadExact(job, readsRuns, one));

    /// <summary>
    /// Every model in the file, as a constraint may name any. From a table: those of --response, or else the named ones.
    /// </summary>
    public ModelSet LoadSet(Job job, string[]? named = null) =>
        new(job.Tolerance.Apply(Load(job, readsRuns: false, wanted: null, named)));

    /// <summary>The one that is named; or the first of --response; or the only one that no constraint limits.</summary>
    public KrigingModel Objective(Job job, ModelSet models, IReadOnlyList<Constraint> constraints, string? named = null)
    {
        if ((named ?? Lists.Words(job.Get(Data.Response))?.FirstOrDefault()) is { } name)
        {
            int index = Tables.ColumnNames.Find(models.Responses, name);
            return index >= 0 ? models[index] : models[name];
        }
        OutputLimit[] limits = ConstraintSet.Resolve(constraints, InputRange.Around(models[0].Data), models.Responses).OnOutputs;
        KrigingModel[] free = [.. models.Where((_, output) => models.Count == 1 || limits.All(limit => limit.Output != output))];
        return free is [var only] ? only : throw new BadInputException(
            $"{Path(job)} holds models of {string.Join(", ", models.Responses)}. Choose one response (--response).");
    }

    public KrigingModel[] LoadExact(Job job, bool readsRuns = false, bool one = false) =>
        Load(job, readsRuns, Lists.Words(job.Get(Data.Response)) ?? (one ? [null] : (string?[]?)null), named: null);

    private static bool IsModelFile(string path) =>
        ModelBytes.LooksLikeModel(path) || path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    private KrigingModel[] Load(Job job, bool readsRuns, string?[]? wanted, string[]? named)
    {
        string path = Path(job);
        if (!IsModelFile(path))
        {
            Tables.RunTableResult table = Data.Read(job, [path], responses: named, joint: fitting.IsJoint(job));
            KrigingModel[] fitted = fitting.Fit(job, table, [path]);
            job.Warn(ModelSummary.Warnings(fitted, job.Context));
            return job.Use(fitted);
        }
        if (fitting.All.Concat(readsRuns ? [] : Data.RunOptions).Append(Data.Kinds).FirstOrDefault(job.IsGiven) is { } misplaced)
        {
            throw new BadInputException(
                $"{misplaced.Name} applies to fitting, and {path} is a model already. Give it to 'skgpu fit'.");
        }

        RunContext context = RunContext.On(job.Device, null, job.Cancellation);
        job.Progress.Report(new("Loading the model", double.NaN));
        return job.Use(job.Read(() => KrigingModel.Read(path, responses =>
            wanted?.Select(name => ModelReader.Choose(responses, name)).Distinct()
            ?? Enumerable.Range(0, responses.Length), null, context)));
    }

    /// <summary>The options of fit would crowd out the command's own help.</summary>
    private static T Hidden<T>(Verb verb, Func<T> add)
    {
        int before = verb.Options.Count;
        T added = add();
        foreach (Option option in verb.Options.Skip(before))
            option.Hidden = option.Name != "--response";
        return added;
    }
}
