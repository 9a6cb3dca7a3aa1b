using SkGpu.Estimation;
using SkGpu.Fitting;
using SkGpu.Kernels.Host;
using SkGpu.Solvers;
using SkGpu.Structure;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>
/// One resample's mean at re-estimated parameters and, for the parametric bootstrap, at those that generated it.
/// </summary>
internal sealed record Refit(Posterior Estimated, Posterior? AtTruth);

/// <summary>Refits resampled data sets together, from the model's own optimum.</summary>
internal sealed class Resampler(Metamodel model, ResamplingOptions options, RunContext context)
{
    private const int MostSamples = 100_000, Batch = 32;

    private readonly ParameterRow fitted = model.Posterior.Row;
    private readonly List<ModelWarning> warnings = [];

    private bool IsParametric => options.Method == ResamplingMethod.ParametricBootstrap;

    public ResampledModel Run()
    {
        Check();
        var resamples = new Resamples(model, options, context);
        IEnumerable<Problem> problems = options.Method switch
        {
            ResamplingMethod.Bootstrap => resamples.Bootstrap(warnings),
            ResamplingMethod.ParametricBootstrap => resamples.Parametric(),
            _ => resamples.Jackknife(),
        };
        ParameterLayout layout = Layout();
        var refits = new List<Refit>();
        foreach (Problem[] batch in problems.Chunk(Batch))
        {
            double done = refits.Count, total = resamples.Count;
            refits.AddRange(RefitAll(batch, layout, context.Phase(done / total, (done + batch.Length) / total)));
        }
        return new(model, options.Method, [.. refits], warnings);
    }

    private void Check()
    {
        if (options.Samples is < 2 or > MostSamples)
            throw new BadInputException($"The number of samples is {options.Samples}; it must be from 2 to {MostSamples:N0}.");
        if (!Enum.IsDefined(options.Method))
            throw new BadInputException("The resampling method is not one of its named values.");
        Feature method = Compatibility.When(options.Method == ResamplingMethod.Bootstrap, Feature.Bootstrap);
        Require.NoObstacle(model.Obstacle(Feature.Resampling | method));

        // Each refit keeps a few copies of the coordinates, the trend and the responses.
        Problem problem = model.Problem;
        double each = 4.0 * sizeof(double) * problem.ObservationCount * (problem.Inputs + problem.TrendCount + 2);
        double bytes = each * options.Samples * (IsParametric ? 2 : 1);
        if (bytes > 0.8 * Memory.Available)
        {
            throw new BadInputException(
                Invariant($"{options.Samples:N0} refits of this model need {bytes / 1e9:F1} GB, and this ") +
                Invariant($"machine has {Memory.Available / 1e9:F1} GB. Ask for fewer samples."));
        }
    }

    /// <summary>What the fit estimated is estimated again. Which inputs are warped stays as it is.</summary>
    private ParameterLayout Layout()
    {
        Freedom freedom = model.RefitFreedom;
        bool IsFreeBend(int input) => freedom.Given.Bends is null && fitted.Bend(input) != 0;
        return new(model.Problem, freedom, [.. Enumerable.Range(0, fitted.Inputs).Where(IsFreeBend)]);
    }

    private Refit[] RefitAll(Problem[] problems, ParameterLayout layout, RunContext phase)
    {
        // The problems of one method are alike, so the solver that takes one takes all.
        Solver solver = model.Training.SolverFor(problems[0]);
        Solver held = solver.HeldAt(fitted, fitted.Inputs);

        // A draw from the model has no corners that are zero by construction.
        Solver estimator = IsParametric ? held : held.ForEstimating(problems[0]);
        double tolerance = Math.Max(Tolerance.Rough / 10, estimator.Resolution(problems[0]));
        Climb[] climbs = Array.ConvertAll(problems, problem =>
            new Climb(new(problem, layout, estimator), layout.ToPosition(fitted), tolerance));
        Climb.Run(climbs, phase);
        Posterior MeanAt(Climb climb, ParameterRow row) => solver.Condition(climb.Problem, row, context, meanOnly: true);
        return Array.ConvertAll(climbs, climb =>
            new Refit(MeanAt(climb, climb.Row), IsParametric ? MeanAt(climb, fitted) : null));
    }
}
