using SkGpu.Data;
using SkGpu.Designs;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Planning;

namespace SkGpu.Studies;

/// <summary>Fits a study's runs and plans its next round. Neither depends on the order in which the runs ended.</summary>
internal sealed class RoundPlanner
{
    private const int PilotPointsPerInput = 10, SmallestBatch = 4;

    private readonly StudyOptions options;
    private readonly RunContext context;
    private readonly Aim aim;
    private readonly DesignOptions pilot;
    private readonly SequentialFit fit;
    private readonly int fewestPoints, pilotPoints, pilotReplications;

    /// <summary>Refuses, before any run is spent, a study that could not be fitted.</summary>
    public RoundPlanner(StudyOptions options, RunContext context)
    {
        (this.options, this.context) = (options, context);
        string[] responses = [options.FirstResponse ?? RunLog.DefaultResponse, .. options.Responses.Skip(1)];
        bool IsOnInputs(Constraint constraint) =>
            ConstraintSet.Resolve([constraint], options.Region, responses).OnInputs.Length > 0;
        pilot = new() { Mixture = options.Mixture, Constraints = [.. options.Constraints.Where(IsOnInputs)] };
        double[] anyPoint = Design.Create(options.Region, 1, pilot)[0];
        aim = Aim.Of(options.Choices, options.Region, responses);
        Columns = new(options);
        double[] lower = [.. options.Region.Select(range => range.Lower)];
        double[] upper = [.. options.Region.Select(range => range.Upper)];
        Feature use = Compatibility.When(aim.Criterion is Criterion.Bootstrap or Criterion.Jackknife, Feature.Resampling)
            | Compatibility.When(options.Joint, Feature.Joint | Feature.Related | Feature.Composite);
        fit = new(options.Fit, new InputBox(Columns.Inputs, lower, upper), Columns.Example(anyPoint), responses, use);
        FeasibleRegion region =
            Design.Feasible(options.Region, pilot.Constraints, MixtureParts.Named(options.Region, options.Mixture));
        int axes = region.Map.Axes.Length;
        fewestPoints = fit.FewestPoints;

        int ample = PilotPointsPerInput * Math.Max(axes, 1), third = options.Budget / 3;
        pilotReplications = options.Replications ?? Math.Clamp(third / (options.PilotPoints ?? ample), 2, 10);
        int wanted = options.PilotPoints
            ?? Math.Max(Math.Min(ample, third / pilotReplications), Math.Max(fewestPoints, axes) + 2);
        double room = region.Enumerate(Math.Max(wanted, fewestPoints))?.Length ?? double.PositiveInfinity;
        pilotPoints = (int)Math.Min(room, wanted);
        if (Math.Min(pilotPoints, options.Budget) < fewestPoints)
        {
            throw new BadInputException($"Fitting this model takes at least {fewestPoints} distinct points, and " +
                (room < fewestPoints ? $"the bounds allow {room}."
                : pilotPoints < fewestPoints ? $"the pilot has {pilotPoints}." : $"the budget is {options.Budget}."));
        }
        if (fit.FewestRepeats > 0 && (pilotReplications == 1 || options.Budget < pilotPoints + fit.FewestRepeats))
        {
            throw new BadInputException("Only replications can show the noise in gradients. Give each point at least two, " +
                $"and a budget of at least {pilotPoints + fit.FewestRepeats}; or, if the simulator is deterministic, " +
                "use noise 'none'.");
        }
    }

    public StudyColumns Columns { get; }

    public Conclusion Conclude(Knowledge known) => Conclusion.Of(known, aim, Choices(0, null), context);

    /// <summary>The responses that the runs have left out at too many points to fit them.</summary>
    public string[] Scarce(StudyRun[] runs, string response)
    {
        int Points(int place) => runs.Where(run => !double.IsNaN(run.Output(place)))
            .DistinctBy(run => run.Inputs.ToArray(), InputsComparer.Instance).Count();
        string[] names = [response, .. Columns.OtherResponses];
        return options.Joint ? [.. names.Where((_, place) => Points(place) < fewestPoints)] : [];
    }

    public Knowledge Learn(StudyRun[] runs, string response)
    {
        double[][] successes = [.. runs.Where(run => run.Response is not null).Select(run => run.Inputs.ToArray())];
        var succeeded = new HashSet<double[]>(successes, InputsComparer.Instance);
        if (succeeded.Count < fewestPoints || successes.Length - succeeded.Count < fit.FewestRepeats)
            return new([], null, null);
        if (Scarce(runs, response).Length > 0)
            return new([], null, null);
        Observations[] data = [.. Columns.OtherResponses.Prepend(response).Select((name, at) => Columns.Observe(runs, name, at))];
        Array.ForEach(data, CheckScale);
        Lazy<Metamodel>[] models = options.Joint
            ? [.. JointSystem.Fit(StudyColumns.Together(runs, data), options.Fit, context, fit.Fit).Models
                .Select(each => new Lazy<Metamodel>(each))]
            : Array.ConvertAll(data, each => new Lazy<Metamodel>(() => fit.Fit(each, context)));
        Metamodel model = models[0].Value;

        // The MSE never falls where runs fail, and would draw all the later ones.
        // So a point is taken to share the fate of its nearest neighbour.
        double[][] tried = [.. succeeded.Order<double[]>(InputsComparer.Instance)
            .Union(runs.OrderBy(run => run.Number).Select(run => run.Inputs.ToArray()), InputsComparer.Instance)];
        var neighbours = new Neighbours(options.Region);
        Predicate<double[]>? allows = tried.Length == succeeded.Count ? null
            : point => neighbours.Nearest(point, tried).Index < succeeded.Count;
        NextOptions scope = aim.Narrow(Choices(0, allows), output => models[output].Value, context);
        Quadrature nodes = new PlanningRegion(model, scope, [.. data.Select(each => each.ResponseName)])
            .Nodes(model.Data.Count, Proposer.MostNodes);
        return new(models, Math.Sqrt(nodes.AverageMse(model.Latent, context)), allows);
    }

    /// <summary>
    /// The round's runs, with no results yet. Each point comes once before any comes again, in case the budget ends.
    /// </summary>
    public IEnumerable<StudyRun> Plan(int round, StudyRun[] earlier, Knowledge known)
    {
        int replications = pilotReplications, last = earlier.Select(run => run.Number).DefaultIfEmpty().Max();
        IReadOnlyList<double>[] points;
        if (SettingsToCheck(earlier) is [_, ..] proven)
        {
            points = proven;
            replications = SmallestBatch / proven.Length;
        }
        else if (known.Model is not null)
        {
            Metamodel[] models = known.For(aim);

            // Runs per point and points both grow as the root of all runs, which keeps the fit quick.
            replications = options.Replications ??
                (models.All(model => model.IsToldNoNoise) ? 1 : Math.Max(replications, (int)Math.Sqrt(earlier.Length) / 4));
            int batch = options.BatchPoints
                ?? Math.Clamp(earlier.Length / 10 / replications, SmallestBatch, Proposer.LargestBatch);
            batch = Math.Min(batch, (options.Budget - earlier.Length - 1) / replications + 1);
            NextOptions choices = Choices(round, known.Allows) with { Points = batch, Replications = replications };

            // The last round closes the search, unless it is so large that it is the search.
            int left = options.Budget - earlier.Length;
            bool isClosing = left <= Math.Max(OptimumRounds.ClosingShare * options.Budget, (double)batch * replications)
                && (long)batch * replications <= options.Budget / 2;
            points = aim.Criterion == Criterion.ExpectedImprovement
                ? new OptimumRounds(models, choices, context).Choose(round, isClosing)
                : [.. new Proposer(models, choices, context).Choose().Select(point => point.Inputs)];
        }
        else
        {
            points = Design.Create(options.Region, pilotPoints, pilot with { Seed = Seed(round) }, context.Cancellation);
        }
        IEnumerable<StudyRun> planned = Enumerable.Range(0, replications).SelectMany(_ => points).Select((point, at) =>
            new StudyRun(last + at + 1, round, RunSeeds.Of(options.Seed, last + at + 1), point, null, null));
        return options.CommonRandomNumbers ? RunSeeds.Shared(planned, earlier, options.Seed) : planned;
    }

    /// <summary>
    /// After many failures in a row, the settings that worked most reliably; otherwise none. Runs there tell a simulator that
    /// has broken from points that lie where it is apt to fail.
    /// </summary>
    private static double[][] SettingsToCheck(StudyRun[] earlier)
    {
        StudyRun[] latestFirst = [.. earlier.OrderByDescending(run => run.Number)];
        int streak = latestFirst.TakeWhile(run => run.Response is null).Count();
        if (streak < OutageWatch.ShortestStreak)
            return [];

        // Laplace's rule of succession ranks many successes above one.
        static double Reliability(IEnumerable<StudyRun> runs) =>
            (runs.Count(run => run.Response is not null) + 1.0) / (runs.Count() + 2);
        var worked = latestFirst.Skip(streak).GroupBy(run => run.Inputs.ToArray(), InputsComparer.Instance)
            .Where(setting => setting.Any(run => run.Response is not null));
        return [.. worked.OrderByDescending(Reliability).Take(SmallestBatch).Select(setting => setting.Key)];
    }

    private void CheckScale(Observations data)
    {
        if (fit.Obstacle(data) is not { } obstacle)
            return;
        throw new BadInputException($"{obstacle} " + (options.LogPath is null
            ? "Run the study without a log response."
            : $"The study has stopped, and {options.LogPath} keeps its runs. To resume, run it again without --log-response."));
    }

    private long Seed(int round) => (long)new RandomStream(options.Seed, round).NextBits();

    private NextOptions Choices(int round, Predicate<double[]>? allows) =>
        options.Choices with { Allows = allows, Seed = Seed(round) };
}
