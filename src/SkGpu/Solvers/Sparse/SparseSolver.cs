using SkGpu.Kernels;
using SkGpu.Kernels.Sparse;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>The exact algebra of a compactly supported correlation, on the part of its factor that is not zero.</summary>
/// <param name="given">Without a taper, θ and the warps decide where the zeros are.</param>
/// <param name="points">The number of design points.</param>
internal sealed class SparseSolver(GivenParameters given, int points) : AxisSolver
{
    // Up to here even a factor with no zeros gives weights as quickly as the dense solver does.
    private const int MostQuickPoints = 3000;

    // The solves of a quarter of a minute.
    private const double AffordableOperations = 5e11;
    private const int FewestMses = 256;

    // A bound on a scale stands this far above its rung, so that rounding cannot take it to the rung below.
    private const double AboveRung = 1.001;

    public override SolverKind Kind => SolverKind.Sparse;

    public override bool HasQuickWeights => points <= MostQuickPoints;

    /// <summary>Whether a tapered problem's factor is within the modest budget.</summary>
    public static bool IsQuick(Problem problem) =>
        SparseBudget.Modest(problem.Design).Allows(Support.OfTaper(problem).Pattern(problem.Design));

    public override string? Obstacle(Problem problem) =>
        KnownSupport(problem) is { } support && !SparseBudget.Utmost.Allows(support.Pattern(problem.Design))
            ? SparseBudget.Refusal(problem, support)
            : null;

    public override string? Forewarning(Problem problem) =>
        KnownSupport(problem)?.Pattern(problem.Design) is { } pattern ? SparseBudget.Forewarning(problem, pattern) : null;

    public override bool Takes(Problem problem, Covariance covariance) => covariance.IsCompact;

    public override double SmallestScale(Problem problem)
    {
        if (KnownSupport(problem) is not null)
            return 0;
        double[] whole = [.. Enumerable.Range(0, problem.Inputs).Select(input => problem.Box.CategoryOf(input) < 0 ? 1.0 : 0)];
        var support = new Support(whole, given.Bends?.ToArray() ?? new double[problem.Inputs]);
        double? factor = SparseBudget.Modest(problem.Design).Shortening(problem.Design, support);
        return factor > 1 ? AboveRung * factor.Value : 0;
    }

    public override int AffordableMses(Problem problem) => HasQuickWeights
        ? int.MaxValue
        : (int)Math.Clamp(AffordableOperations / (4 * Length(problem)), FewestMses, int.MaxValue);

    public override Posterior Condition(Problem problem, ParameterRow row, RunContext context, bool meanOnly = false)
    {
        var system = new SparseSystem(problem, row, Pattern(problem, row), context.Threads, isBrief: meanOnly, context);
        return new SparsePosterior(problem, row, system.ForPredicting(meanOnly));
    }

    public override PriorSampler Sampler(Problem problem, ParameterRow row, RunContext context)
    {
        var system = new SparseSystem(problem, row, Pattern(problem, row), context.Threads, isBrief: false, context);
        double deviation = Math.Sqrt(row.Variance);
        return random => system.Factor.Multiply([.. problem.Responses.Select(_ => deviation * random.NextNormal())]);
    }

    protected override double Bytes(Problem problem) => 2.0 * sizeof(double) * Length(problem);

    protected override LikelihoodTerms Evaluate(Problem problem, ParameterRow row, LikelihoodTask? task, int threads,
        RunContext context)
    {
        // A warp that is being learned may crowd the points into one support, and a climb then turns back.
        bool isLearned = problem.IsWarped && given.Bends is null;
        if (isLearned && !SparseBudget.Utmost.Allows(Support.Of(problem, row).Pattern(problem.Design)))
            return LikelihoodTerms.Failure;
        using var system = new SparseSystem(problem, row, Pattern(problem, row), threads, isBrief: true, context);
        if (task is not null && !system.Terms.Failed)
            system.AddGradient(task);
        return system.Terms;
    }

    private static SparsePattern Pattern(Problem problem, ParameterRow row)
    {
        var support = Support.Of(problem, row);
        SparsePattern? pattern = support.Pattern(problem.Design);
        return SparseBudget.Utmost.Allows(pattern)
            ? pattern
            : throw new BadInputException(SparseBudget.Refusal(problem, support));
    }

    /// <summary>The numbers in the factor; or where θ is free, the most that a search allows.</summary>
    private double Length(Problem problem) => KnownSupport(problem)?.Pattern(problem.Design)?.Length
        ?? Math.Min(SparseBudget.Modest(problem.Design).Bytes / sizeof(double), (double)points * points / 2);

    /// <summary>Null where it moves with parameters that are estimated.</summary>
    private Support? KnownSupport(Problem problem)
    {
        if (problem.Covariance.TaperRanges is not null)
            return Support.OfTaper(problem);
        return (given with { Tau2 = 1 }).Complete(problem.Covariance) is { } fixedOnes
            ? Support.Of(problem, fixedOnes.ToRow(problem))
            : null;
    }
}
