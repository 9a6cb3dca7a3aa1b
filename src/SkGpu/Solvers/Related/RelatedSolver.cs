using SkGpu.Kernels;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// The dense algebra of an output's discrepancy. Each response is divided by the discrepancy's size there, and what the sources
/// add to the covariance joins the noise, where the noise scale must not multiply it.
/// </summary>
internal sealed class RelatedSolver : Solver
{
    private readonly double[] noise, leastNoise, borrowed, trendAndResponse;

    /// <param name="problem">
    /// Of the responses, less their sources' means at the priors' centres. All its variants share these.
    /// </param>
    /// <param name="runs">Gives the sources.</param>
    /// <param name="form">How they enter.</param>
    public RelatedSolver(Problem problem, RelatedRuns runs, RelationForm form)
    {
        (Runs, Form, Sizes) = (runs, form, runs.Sizes(form));
        int count = runs.Count;
        double[] PerSize(double[] variances) => [.. variances.Zip(Sizes, (variance, size) => variance / size / size)];
        noise = PerSize(problem.Numbers.Noise);
        leastNoise = PerSize(NoiseCovariance.Rescale(runs.LeastNoise(form), problem.ResponseScale));
        borrowed = NoiseCovariance.Rescale(runs.Borrowed(form), problem.ResponseScale);
        for (int at = 0; at < borrowed.Length; at++)
            borrowed[at] /= Sizes[at / count] * Sizes[at % count];
        trendAndResponse = [.. problem.Numbers.TrendAndResponse.Select((value, at) => value / Sizes[at % count])];
    }

    public RelatedRuns Runs { get; }

    public RelationForm Form { get; }

    /// <summary>s at each design point.</summary>
    public double[] Sizes { get; }

    public override SolverKind Kind => SolverKind.Dense;

    public override bool UsesDevice => false;

    /// <summary>A log-likelihood from this solver, as a density of the responses themselves.</summary>
    public double InUserUnits(Problem problem, double logLikelihood) => problem.InUserUnits(logLikelihood) - Sizes.Sum(Math.Log);

    public override string? Obstacle(Problem problem) => DenseSolver.Instance.Obstacle(problem);

    public override void Evaluate(Problem problem, ReadOnlySpan<double> rows, Span<LikelihoodTerms> results, RunContext context)
    {
        int width = problem.Numbers.ParameterCount;
        for (int i = 0; i < results.Length; i++)
            results[i] = Terms(problem, new([.. rows.Slice(i * width, width)]), context);
    }

    public override void Differentiate(IReadOnlyList<LikelihoodTask> tasks, RunContext context)
    {
        LikelihoodTask[] folded = [.. tasks.Select(task => new LikelihoodTask(Folded(task.Problem, task.Row), task.NeedsShape))];
        foreach ((LikelihoodTask task, LikelihoodTask own) in tasks.Zip(folded))
            Unscaled(task.Row).Values.CopyTo(own.Row.Values, 0);
        DenseSolver.Instance.Differentiate(folded, OnHost(context));
        foreach ((LikelihoodTask task, LikelihoodTask own) in tasks.Zip(folded))
        {
            task.Terms = own.Terms;
            own.Gradient.Values.CopyTo(task.Gradient.Values, 0);
            double At(ParameterRow row) => task.Problem.LogLikelihood(Terms(task.Problem, row, context), row.Variance);
            double byNoise = CentralDifference.OfLogarithm(task.Row, Parameter.NoiseScale).Derivative(At);
            task.Gradient.NoiseScale = double.IsFinite(byNoise) ? byNoise : 0;
        }
    }

    /// <summary>Of the trend and the discrepancy, where its size is 1.</summary>
    public override DensePosterior Condition(Problem problem, ParameterRow row, RunContext context, bool meanOnly = false) =>
        new(Folded(problem, row), Unscaled(row), context, meanOnly);

    public override PriorSampler Sampler(Problem problem, ParameterRow row, RunContext context) =>
        DenseSolver.Instance.Sampler(Folded(problem, row), Unscaled(row), context);

    private static ParameterRow Unscaled(ParameterRow row) => row.With(Parameter.NoiseScale, 1);

    /// <summary>Every evaluation is a problem of its own, which no device or store could use twice.</summary>
    private static RunContext OnHost(RunContext context) => context.OnHost with { Store = null };

    private LikelihoodTerms Terms(Problem problem, ParameterRow row, RunContext context)
    {
        LikelihoodTerms terms = default;
        DenseSolver.Instance.Evaluate(Folded(problem, row), Unscaled(row).Values, new(ref terms), OnHost(context));
        return terms;
    }

    /// <summary>An ordinary problem with correlated noise, for a noise scale of 1.</summary>
    private Problem Folded(Problem problem, ParameterRow row) => problem.With(trendAndResponse, borrowed,
        [.. noise.Select((variance, i) => Math.Max(row.NoiseScale * variance, leastNoise[i]) + borrowed[i * noise.Length + i])]);
}
