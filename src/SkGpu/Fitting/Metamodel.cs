using SkGpu.Data;
using SkGpu.Estimation;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// What a fit leaves: the data with its noise, the parameters, and the surface that they give. Immutable and thread-safe.
/// </summary>
internal sealed record Metamodel
{
    // A τ² below this share of the means' variance is no surface at all.
    private const double Negligible = 1e-3;

    public Metamodel(Training training, Hyperparameters parameters, FitRecord record, RunContext context)
    {
        (Training, Parameters, Record) = (training, parameters, record);
        Problem problem = training.Problem.With(parameters);
        Posterior = training.Solver.Condition(problem, parameters.ToRow(problem), context);
        LogLikelihood = problem.InUserUnits(problem.LogLikelihood(Posterior.Terms, Posterior.Row.Variance));
        Beta = problem.Trend.ToUserUnits(Posterior.TrendWeights, problem.Offset);
        DataBox = InputBox.Around(Data);
        Latent = new SingleSurface(Posterior);
        Surface = new(Latent, Link, DataBox, isFlat: !(parameters.Tau2 > problem.ToTau2(Negligible)));
        Home = context.Detached;
    }

    public Training Training { get; }

    public Hyperparameters Parameters { get; }

    public FitRecord Record { get; private init; }

    public Posterior Posterior { get; }

    /// <summary>On the modelled scale.</summary>
    public IJointSurface Latent { get; }

    /// <summary>On the response's scale.</summary>
    public ResponseSurface Surface { get; }

    public double LogLikelihood { get; }

    public double[] Beta { get; }

    /// <summary>Around today's data. The problem's box, which anchors the warps, stays that of the fit.</summary>
    public InputBox DataBox { get; }

    /// <summary>The threads that the model was made with, for calls that name no device.</summary>
    public RunContext Home { get; }

    public Observations Data => Training.Data;

    public Problem Problem => Posterior.Problem;

    public NoiseModel Noise => Training.Noise;

    public Link Link => Training.Link;

    public int WarpedInputs => Parameters.Bends?.Count(bend => bend != 0) ?? 0;

    /// <summary>Whether the fit was told that there is no noise.</summary>
    public bool IsToldNoNoise => Training.Options.Noise == SkGpu.Noise.None;

    /// <summary>Whether it found none by itself.</summary>
    public bool ChoseNoNoise => Noise.Kind == SkGpu.Noise.None && !IsToldNoNoise;

    /// <summary>Why this model cannot serve a use, or null.</summary>
    public string? Obstacle(Feature use) =>
        Compatibility.Obstacle(Training.Features | Compatibility.When(Noise.Kind == SkGpu.Noise.None, Feature.NoNoise) | use);

    public Metamodel WithWarnings(ModelWarning[] warnings) => this with { Record = Record with { Warnings = warnings } };

    /// <summary>The same parameters on other data. It costs one factorisation, and no search.</summary>
    public Metamodel Recondition(Observations data, RunContext context)
    {
        var model = new Metamodel(Training.Update(data, Parameters.Covariance, context), Parameters, Record, context);
        if (Training.Solver.IsApproximate(Problem) || !model.Training.Solver.IsApproximate(model.Problem))
            return model;
        var approximate = new ModelWarning(WarningKind.Data,
            $"The model was exact, with the {Names.Of(Training.Solver.Kind)} solver. With the new runs it is an approximation: " +
            $"{model.Posterior.Approximation}. For an exact one, fit all the runs with --solver dense.");
        return model.WithWarnings([.. Record.Warnings, approximate]);
    }

    /// <summary>The variance of one replication at each point, on the response's scale.</summary>
    public void NoiseVariances(ReadOnlySpan<double> points, Span<double> variances, RunContext context)
    {
        Surface.CheckPoints(points, variances.Length);
        Noise.Variances(points, variances, context);
        if (Link.IsLinear)
            return;

        // A variance by likelihood is that of single runs on the modelled scale. One from replications is that of their mean
        // there, times their number, and a mean's noise is small enough to be carried over by the link's derivative.
        var mean = new double[variances.Length];
        Surface.Predict(points, mean, default, context);
        for (int i = 0; i < mean.Length; i++)
        {
            double derivative = Link.Derivative(mean[i]);
            variances[i] = Noise.IsByLikelihood ? Link.ResponseVariance(mean[i], variances[i]) : derivative * derivative * variances[i];
        }
        PointChecks.RequireFinite(variances, points, Data.InputNames);
    }

    /// <summary>The log-likelihood at each of some rows of θ, with all else as fitted.</summary>
    public double[] LogLikelihoods(double[] theta, RunContext context)
    {
        var given = new GivenParameters(null, Parameters.Tau2, Parameters.Shape, Parameters.Bends);
        var values = new double[theta.Length / Problem.Inputs];
        new ProfileLikelihood(Problem, Training.Solver, new(given, null, false)).Evaluate(theta, [], values, [], context);
        return values;
    }

    /// <summary>The mean on a grid, where that factors by axis; else null.</summary>
    public SeparableGrid? Grid(double[][] axes, int[] inputs, ComputeDevice device) =>
        device.MayUseHost && Link.IsLinear ? SeparableGrid.For(Posterior, axes, inputs, device.Host) : null;
}
