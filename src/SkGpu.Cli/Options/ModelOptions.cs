using System.CommandLine;
using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>What to fit.</summary>
internal sealed class ModelOptions
{
    private readonly Option<string> correlation, estimation, link, range, trend, noise, warp, solver, gradientMethod, step, theta,
        warps;
    private readonly Option<string> partition;
    private readonly Option<string> taper;
    private readonly Option<double?> tau2, shape;
    private readonly Option<int?> starts, neighbours;
    private readonly Option<string> fidelity;
    private readonly Option<bool> reml, logResponse, joint;
    private readonly MonotoneOption monotone;

    public ModelOptions(Verb verb)
    {
        int before = verb.Options.Count;
        correlation = verb.Choice<Correlation>("--correlation", "The correlation family.");
        estimation = verb.Choice<EstimationMethod>("--estimation", "Average over likely parameters, or take the likeliest.");
        link = verb.Choice<ResponseLink>("--link", "How the mean follows from the Gaussian surface.");
        range = verb.Value<string>("--range", "LOW:HIGH",
            "Known bounds of the response. Either may be left out, as in 0: or :100.");
        monotone = new(verb);
        trend = verb.Choice<Trend>("--trend", "The trend.");
        noise = verb.Choice<Noise>("--noise", "The noise model.");
        warp = verb.Choice<InputWarp>("--warp", "Whether to stretch inputs where the response changes fastest.");
        partition = verb.Choice<Partition>("--partition", "Whether to split the region, for a response with regimes or jumps.");
        solver = verb.Choice<SolverKind>("--solver", "How the covariance matrix is solved.");
        neighbours = verb.Value<int?>("--neighbours", "N", "How many neighbours the vecchia solver uses. Default: 30.");
        taper = verb.Value<string>("--taper", "RANGE",
            "End the correlation at this distance, in the inputs' units: one for all inputs, or one for each.");
        gradientMethod = verb.Choice<GradientMethod>("--gradient-method", "How --gradients are used.");
        step = verb.Value<string>("--step", "A,B,…", "Fix the step of gesk: one for all gradients, or one for each.");
        theta = verb.Value<string>("--theta", "A,B,…", "Fix theta, one for each input. Needs --correlation.");
        warps = verb.Value<string>("--warps", "A,B,…", "Fix the warps: one bend for each input, as a fit shows them. 0 is none.");
        tau2 = verb.Value<double?>("--tau2", "V", "Fix the variance of the surface around its trend.");
        shape = verb.Value<double?>("--shape", "V", "Fix p of power-exponential, or nu of matern.");
        starts = verb.Value<int?>("--starts", "N", "How many starting points the optimiser refines. Default: 8.");
        reml = verb.Flag("--reml", "Use the restricted likelihood.");
        logResponse = verb.Flag("--log-response", "Model the logarithm of the mean. Predictions stay in the original units.");
        joint = verb.Flag("--joint", "Fit the responses in one model, in which each informs the others. A run may lack some.");
        fidelity = FidelityOption.AddTo(verb);
        All = [.. verb.Options.Skip(before)];
    }

    public Option[] All { get; }

    /// <summary>Keeps options that the command refuses out of its help.</summary>
    public void Hide(params string[] names) =>
        Array.ForEach(names, name => All.Single(option => option.Name == name).Hidden = true);

    public bool IsJoint(Job job) => job.Get(joint);

    public FitOptions Parse(Job job) => new()
    {
        Correlation = job.Choice<Correlation>(correlation),
        Estimation = job.Choice<EstimationMethod>(estimation),
        Link = job.Choice<ResponseLink>(link),
        LowerBound = RangeEnd(job, 0),
        UpperBound = RangeEnd(job, 1),
        Monotone = monotone.Parse(job),
        Trend = job.Choice<Trend>(trend),
        Noise = job.Choice<Noise>(noise),
        Warp = job.Choice<InputWarp>(warp),
        Partition = job.Choice<Partition>(partition),
        Solver = job.Choice<SolverKind>(solver),
        Neighbours = Neighbours(job),
        Taper = Lists.Numbers(job.Get(taper), taper.Name),
        GradientMethod = job.Choice<GradientMethod>(gradientMethod),
        Step = Lists.Numbers(job.Get(step), step.Name),
        Theta = Lists.Numbers(job.Get(theta), theta.Name),
        Warps = Lists.Numbers(job.Get(warps), warps.Name),
        Tau2 = job.Get(tau2),
        Shape = job.Get(shape),
        Starts = job.Get(starts) ?? new FitOptions().Starts,
        Reml = job.Get(reml),
        LogResponse = job.Get(logResponse),
        Fidelity = job.Get(fidelity),
        Seed = job.Seed,
    };

    /// <summary>Fits each response. A refusal names the files, which the library does not know of.</summary>
    public KrigingModel[] Fit(Job job, RunTableResult table, IReadOnlyList<string> paths)
    {
        FitOptions options = FidelityOption.Resolve(Parse(job), table.Responses);
        ComputeDevice device = job.Device;
        KrigingModel[] FitAll(RunTableResult runs, (Observations Data, FitOptions Options)[] fits) => runs.Joint is { } together
            ? [.. StochasticKriging.FitJoint(together, options, device, job.Progress, job.Cancellation)]
            : [.. fits.Select(fit => StochasticKriging.Fit(fit.Data, fit.Options, device, job.Progress, job.Cancellation))];
        return CategoryFallback.Fit(job, table, runs =>
        {
            (Observations, FitOptions)[] fits = MonotoneOption.Share(options, runs.Responses);
            return job.Compute(() => About(paths, () => FitAll(runs, fits)));
        });
    }

    public static T About<T>(IReadOnlyList<string> paths, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (BadInputException error)
        {
            throw error.About(string.Join(", ", paths.Select(path => path == "-" ? "standard input" : path)));
        }
    }

    private double? RangeEnd(Job job, int end)
    {
        if (job.Get(range) is not { } text)
            return null;
        string[] ends = text.Split(':', StringSplitOptions.TrimEntries);
        if (ends is not [_, _] or ["", ""])
            throw new BadInputException($"--range is '{text}'. Give LOW:HIGH, or one of them, as in 0:1, 0: or :100.");
        return ends[end].Length == 0 ? null : Lists.Number(ends[end], range.Name);
    }

    private int Neighbours(Job job) =>
        job.IsGiven(neighbours) && job.Choice<SolverKind>(solver) is not (SolverKind.Auto or SolverKind.Vecchia)
            ? throw new BadInputException($"--neighbours applies to the vecchia solver, and not to --solver {job.Get(solver)}.")
            : job.Get(neighbours) ?? new FitOptions().Neighbours;
}
