using SkGpu.Fitting;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>
/// What every search for settings shares: the region, the outputs, their limits, and how a setting is reported.
/// </summary>
internal sealed class DecisionProblem
{
    private const int MostEnumerated = 1 << 18;

    // Under common random numbers, fewer streams than this leave the size of their shared luck unknown.
    private const int FewestStreams = 20;

    private readonly Metamodel model;
    private readonly Lazy<DataSupport> support;
    private readonly long seed;

    /// <param name="models">One for each output.</param>
    /// <param name="leading">The one whose data gives the region.</param>
    /// <param name="options">Its direction is not read.</param>
    /// <param name="context">Gives the device.</param>
    /// <param name="view">Makes each model's output. By default it is the model's mean.</param>
    public DecisionProblem(IReadOnlyList<Metamodel> models, int leading, OptimizeOptions options, RunContext context,
        Func<Metamodel, IOutput>? view = null)
    {
        (model, seed, Context) = (models[leading], options.Seed, context);
        (Level, Confidence, Quantile) = (options.Level, options.Confidence, Special.TwoSidedQuantile(options.Level));
        Region = new(model, options.Region, null, options.Constraints, [.. models.Select(each => each.Data.ResponseName)]);

        // An answer often lies on a limit, where a prediction within a tolerance would put it on either side.
        bool IsLimited(int output) => Array.Exists(Region.Limits, limit => limit.Output == output);
        IEnumerable<Metamodel> judged = models.Select((each, output) => IsLimited(output) ? each.WithTolerance(0, 0) : each);
        Outputs = [.. judged.Select(view ?? (each => new ModelOutput(each)))];
        Constraints = ChanceConstraint.For(Region.Limits, Outputs, Confidence);
        Errors = new(models);
        support = new(() => new(model));
        Warnings = [.. SharedLuck(models.Where((_, output) => IsLimited(output)))];
    }

    public StudyRegion Region { get; }

    public IOutput[] Outputs { get; }

    public ChanceConstraint[] Constraints { get; }

    public JointErrors Errors { get; }

    /// <summary>Reasons to doubt any answer.</summary>
    public ModelWarning[] Warnings { get; }

    public RunContext Context { get; }

    public double Level { get; }

    public double Confidence { get; }

    /// <summary>How many standard deviations an interval reaches.</summary>
    public double Quantile { get; }

    /// <summary>The data rules out what is less probable than this: one tail of an interval.</summary>
    public double RuledOut => (1 - Level) / 2;

    /// <summary>How many points screen the region. Outputs that are slow to predict ask for fewer.</summary>
    public int Screened { get; init; } = 1 << 14;

    /// <summary>How many points can have their MSEs, each of which costs k² operations.</summary>
    public int AffordableMses => (int)Math.Min(Math.Max(2e10 / model.Sites.Count / model.Sites.Count, 512), 2 * Screened);

    /// <summary>The design points that lie in the region, with any rounded total of a mixture made exact.</summary>
    public IEnumerable<double[]> Simulated => model.Data.Points.Select(point => point.Inputs)
        .Where(point => Region.MeetsConstraints(point) && Region.Ranges.Zip(point).All(pair => pair.First.Contains(pair.Second)))
        .Select(Region.Feasible.Nearest);

    /// <summary>
    /// All the region's points, if they are few. Otherwise an even sample, and the design points: a surface with a short reach
    /// has its extremes there, where a sample would miss them.
    /// </summary>
    public (double[][] Points, bool AreAll) Candidates()
    {
        if (Region.Feasible.Enumerate(Math.Min(16 * Screened, MostEnumerated)) is { } all)
            return (all, true);
        IEnumerable<double[]> design = model.Data.Points.Select(point => point.Inputs)
            .Select(point => point.Zip(Region.Ranges, (value, range) => range.Nearest(value)).ToArray());
        return ([.. Region.Feasible.Sample(Screened, new(seed), Context.Cancellation), .. design.Where(Region.Contains)], false);
    }

    /// <inheritdoc cref="JointErrors.Feasibility"/>
    public double[] Feasibility(IReadOnlyList<double[]> points, int nodes = NormalBox.Fine) =>
        Errors.Feasibility(Constraints, points, Context, nodes);

    public Setting[] Describe(IReadOnlyList<double[]> points)
    {
        Prediction[][] predictions = Array.ConvertAll(Outputs, output => output.Predict(points, Context));
        OutputEstimate Estimate(IOutput output, Prediction at) => new(output.Name, at, output.Link.Interval(at, Quantile));
        static ConstraintChance Chance(ChanceConstraint constraint, Prediction at) =>
            new(constraint.Limit.Text, constraint.Probability(at), constraint.Holds(at));
        double[] feasibility = Feasibility(points);
        bool areTied = Errors.AreTied(Constraints.Select(each => each.Limit.Output));
        return [.. points.Select((point, row) => new Setting([.. point],
            [.. Outputs.Select((output, place) => Estimate(output, predictions[place][row]))],
            Array.ConvertAll(Constraints, constraint => Chance(constraint, predictions[constraint.Limit.Output][row])),
            Place(point) != Placement.AmongData, feasibility[row], areTied))];
    }

    public Placement Place(double[] point) => support.Value.Place(point);

    /// <summary>Whether the prediction there is little more than the trend.</summary>
    public bool IsUninformed(double[] point) =>
        model.Surface.Predict(point, new double[1], new double[1], Context).Uninformed > 0;

    /// <summary>As "staff = 14, policy = fifo".</summary>
    public string Name(IReadOnlyList<double> point) =>
        string.Join(", ", Region.Ranges.Select((range, input) => $"{range.Name} = " +
            (range.IsDiscrete ? range.Kind.Format(point[input]) : Readable.Resolving(point[input], range.Width / 100))));

    /// <summary>Says that nothing is feasible, and how near this setting comes.</summary>
    public ModelWarning Infeasible(Setting nearest)
    {
        string Shortfall(ChanceConstraint constraint, ConstraintChance chance) =>
            $"{constraint.Output.Name} is {Readable.Number(nearest.Outputs[constraint.Limit.Output].Prediction.Mean)}, so " +
            $"'{chance.Constraint}' holds with probability " +
            (chance.Probability < 0.01 ? "below 0.01" : Invariant($"{Math.Floor(100 * chance.Probability) / 100}"));
        IEnumerable<string> missed = Constraints.Zip(nearest.Constraints).Where(pair => !pair.Second.Holds)
            .Select(pair => Shortfall(pair.First, pair.Second));
        bool mayHold = nearest.HasTiedLimits
            ? nearest.ProbabilityFeasible >= RuledOut
            : nearest.Constraints.All(chance => chance.Probability >= RuledOut);
        return new(WarningKind.Infeasible,
            Invariant($"No setting meets {(Constraints.Length > 1 ? "all the constraints" : "the constraint")} ") +
            Invariant($"with probability {Confidence}. ") +
            $"The nearest is {Name(nearest.Point)}, where {string.Join("; and ", missed)}. " +
            (mayHold ? "Simulate more there, or ask for less confidence." : "Widen the bounds, or relax a constraint."));
    }

    /// <summary>The luck of common random numbers cancels between settings, but not between a setting and a limit.</summary>
    private static IEnumerable<ModelWarning> SharedLuck(IEnumerable<Metamodel> limited) =>
        from data in limited.Select(each => each.Data)
        where data.HasCommonRandomNumbers
        let streams = data.Points.Max(point => point.Summary.Replications)
        where streams < FewestStreams
        select new ModelWarning(WarningKind.Data,
            $"The runs of '{data.ResponseName}' share their random numbers, and no setting has met over {streams} seeds. " +
            "Their luck moves all settings alike, so a limit can fail though its probability seems high. " +
            "Confirm the answer with new seeds, or simulate without common random numbers.");
}
