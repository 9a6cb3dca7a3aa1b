using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Cli.Programs;

namespace SkGpu.Cli.Commands;

internal sealed class RunCommand : Verb
{
    private const double LongestTimeout = 1e9;

    private readonly Argument<string[]> command;
    private readonly RegionOptions region;
    private readonly CriterionOptions aim;
    private readonly ConstraintOptions constraints;
    private readonly ModelOptions fitting;
    private readonly Option<string> log, response, gradients;
    private readonly Option<int?> budget, jobs, pilot, batch, replications;
    private readonly Option<double?> target, timeout;
    private readonly Option<bool> retryFailed, commonNumbers;

    public RunCommand() : base("run", "Drive your own simulator: simulate, fit, choose the next runs, and repeat.",
        "skgpu run --bounds x=0:1,y=2:5 --budget 300 --log runs.csv -o model.json -- ./simulate {x} {y} {seed}",
        "skgpu run --bounds n=1:20:int --budget 200 --log runs.csv --criterion ei -- python3 sim.py --n={n} --seed={seed}",
        "skgpu run --bounds 'n=8:20:int,policy=fifo|lifo' --response cost,sl --subject-to 'sl>=0.8' --budget 400 " +
        "--log runs.csv -- ./simulate {n} {policy} {seed}")
    {
        command = Positional<string[]>("COMMAND",
            "After --: the program and its arguments, with {name} for each input and {seed}. " +
            "It prints the responses last: as numbers with commas between them, or as a JSON object.", ArgumentArity.ZeroOrMore);
        region = new(this);
        budget = Value<int?>("--budget", "N", "The most runs to make, with those in the log and those that fail.");
        log = Value<string>("--log", "FILE", "A CSV file that gets each run as it ends. If it exists, the study resumes.");
        retryFailed = Flag("--retry-failed", "First make the log's failed runs again, at no cost to the budget.");
        Common.AddOutput("The model file to write at the end.");
        response = Value<string>("--response", "NAME,…",
            "What to call the simulator's outputs. Each gets a model, and the first is the objective. Default: response.");
        commonNumbers = Flag("--crn", "Common random numbers: the j-th run at every setting gets the same seed.");
        gradients = Value<string>("--gradients", "NAME,…",
            "The simulator prints derivatives after the responses: name each input's in order, or write - if it has none.");
        aim = new(this);
        constraints = new(this);
        target = Value<double?>("--target-error", "E", "Stop early, once the root of the model's average MSE is at most this.");
        jobs = Value<int?>("--jobs", "N", "How many runs go on at once. Default: one for each processor.");
        timeout = Value<double?>("--timeout", "SECONDS",
            "End a run that takes longer. Default: 100 times the slowest so far, and at least 600.");
        pilot = Value<int?>("--pilot", "N",
            "The points of the first round. Default: ten for each input, within a third of the budget.");
        batch = Value<int?>("--batch", "N",
            "The points of each later round. Default: enough to add a tenth to the runs, and at least 4.");
        replications = Value<int?>("--replications", "N",
            "The runs at each chosen point. Default: 2 to 10 at first, and more later.");
        fitting = new(this);
        fitting.Hide("--fidelity");
        Common.AddComputing();
    }

    /// <summary>Without --, the word after --maximize begins the simulator's command.</summary>
    public override string[] Disambiguate(string[] args, Predicate<string[]> parses) =>
        args.Contains("--") ? args : CriterionOptions.WithBareMaximize(args);

    public override void Run(Job job)
    {
        StudyOptions options = Parse(job);
        var template = new CommandTemplate(job.Get(command) ?? [], options.Region);
        Job.CheckTarget(job.OutputPath, [options.LogPath, .. job.Get(command)!.Where(File.Exists)]);
        job.Warn(template.Warnings);

        Interruption.AllowTimeToCleanUp();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(job.Cancellation);
        var program = new SimulatorProgram(template, new(options), stop);
        var reporter = new StudyReporter(job, options);
        StudyResult result;
        try
        {
            result = job.Compute(() => Study.RunVector(program.Run, options, job.Device, reporter, stop.Token));
        }
        catch (OperationCanceledException) when (program.StartFailure is { } failure)
        {
            throw failure;
        }

        KrigingModel[] models = [.. result.Models];
        if (models.Length > 0)
            FitCommand.Save(job, models);
        var summary = new StudySummary(options, result);
        job.Warn([.. result.Warnings, .. ModelSummary.Warnings(models, job.Context)]);
        job.Warn([.. result.Answer?.Warnings ?? [], .. result.TradeOff?.Warnings ?? [], .. summary.Advice]);
        job.ExitStatus = models.Length == 0 || result.Ending == StudyEnding.SimulatorBroke ? CommandLine.Failure : 0;
        job.Finish(summary.Write, () => summary.Words(job.OutputPath));
    }

    private StudyOptions Parse(Job job)
    {
        (InputRange[] ranges, string[] mixture) = region.Parse(job);
        NextOptions wanted = aim.Parse(job);
        double? seconds = job.Get(timeout);
        if (seconds is not (null or > 0))
            throw new BadInputException($"--timeout is {seconds}; it must be a positive number of seconds.");
        return new()
        {
            Region = ranges,
            Mixture = mixture,
            Budget = job.Get(budget) ?? throw new BadInputException("Give the most runs to make, such as --budget 300."),
            LogPath = job.Get(log) is { } path and not "-"
                ? path
                : throw new BadInputException("Give a file for the runs, such as --log runs.csv."),
            RetryFailed = job.Get(retryFailed),
            Responses = Lists.Words(job.Get(response)) ?? [],
            Joint = fitting.IsJoint(job),
            CommonRandomNumbers = job.Get(commonNumbers),
            Gradients = Lists.Places(job.Get(gradients)),
            StatedCriterion = wanted.StatedCriterion,
            Maximize = wanted.Maximize,
            Goals = wanted.Goals,
            Threshold = wanted.Threshold,
            Constraints = constraints.Parse(job),
            Confidence = constraints.Confidence(job),
            TargetError = job.Get(target),
            Jobs = job.Get(jobs) ?? Environment.ProcessorCount,
            Timeout = seconds is { } limit ? TimeSpan.FromSeconds(Math.Min(limit, LongestTimeout)) : null,
            PilotPoints = job.Get(pilot),
            BatchPoints = job.Get(batch),
            Replications = job.Get(replications),
            Fit = fitting.Parse(job),
            Seed = job.Seed,
        };
    }
}
