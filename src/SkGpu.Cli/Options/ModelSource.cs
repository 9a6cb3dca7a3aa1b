using System.CommandLine;
using SkGpu.Cli.Output;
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

    /// <summary>The one model that the file holds or that --response names.</summary>
    /// <param name="job">The run.</param>
    /// <param name="readsRuns">Whether the command reads another table of runs, to which the column options may apply.</param>
    public KrigingModel Load(Job job, bool readsRuns = false) => LoadAll(job, readsRuns, one: true) is [var model]
        ? model
        : throw new BadInputException("This command takes one response. Choose it with --response.");

    /// <summary>Every model in the file, or those that --response names, with the job's tolerance.</summary>
    public KrigingModel[] LoadAll(Job job, bool readsRuns = false, bool one = false) =>
        job.Tolerance.Apply(LoadExact(job, readsRuns, one));

    public KrigingModel[] LoadExact(Job job, bool readsRuns = false, bool one = false)
    {
        string path = Path(job);
        if (!ModelBytes.LooksLikeModel(path) && !path.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
        {
            KrigingModel[] fitted = fitting.Fit(job, Data.Read(job, [path]).Responses, [path]);
            job.Warn(ModelSummary.Warnings(fitted, job.Context));
            return fitted;
        }
        if (fitting.All.Concat(readsRuns ? [] : Data.RunOptions).Append(Data.Kinds).FirstOrDefault(job.IsGiven) is { } misplaced)
        {
            throw new BadInputException(
                $"{misplaced.Name} applies to fitting, and {path} is a model already. Give it to 'skgpu fit'.");
        }

        string?[]? wanted = Lists.Words(job.Get(Data.Response)) ?? (one ? [null] : (string?[]?)null);
        RunContext context = RunContext.On(job.Device, null, job.Cancellation);
        job.Progress.Report(new("Loading the model", double.NaN));
        return job.Read(() => KrigingModel.Read(path, responses =>
            wanted?.Select(name => ModelReader.Choose(responses, name)).Distinct()
            ?? Enumerable.Range(0, responses.Length), null, context));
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
