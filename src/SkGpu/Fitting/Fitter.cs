using SkGpu.Data;
using SkGpu.Estimation;

namespace SkGpu.Fitting;

/// <summary>The one way from data and options to a model: the noise first, then the surface.</summary>
internal static class Fitter
{
    // Telling a variance that changes from residuals takes several fits. A larger design lends them a sample of this size.
    private const int MostReconsidered = 30_000;

    /// <summary>The box, which scales the inputs and anchors the warps, is by default that around the data.</summary>
    public static Metamodel Fit(Observations data, FitOptions options, RunContext context, InputBox? box = null)
    {
        var warnings = new List<ModelWarning>();
        Training training = Prepare(data, options, warnings, context.Phase(0, 0.3, "Fitting the noise"), box);
        bool noiseMayVary = training.Noise.ScaleRange is not null && options.Noise is Noise.Auto or Noise.Smoothed;
        Metamodel model = noiseMayVary
            ? FitWithResidualNoise(training, context.Phase(0.3, 1))
            : Fit(training, Tolerance.Fine, context.Phase(0.3, 1, "Fitting the surface"));
        context.Phase(1, 1, "Fitted");
        return model.WithWarnings([.. warnings, .. Shortfalls.Of(model), .. model.Record.Warnings]);
    }

    /// <summary>Checks the options against the data, chooses the solver, and settles the noise as far as replications can.</summary>
    public static Training Prepare(Observations data, FitOptions options, List<ModelWarning> warnings, RunContext context,
        InputBox? box = null)
    {
        options.Check(data);

        // What can be refused is refused before the noise model's fit.
        Training bare = WithoutNoise(data, options.Frozen(), box, context);
        int needed = OptionChecks.FewestPoints(bare.Problem.TrendCount);
        if (data.Count < needed && (options.Theta is null || options.Tau2 is null))
        {
            throw new BadInputException(
                $"Too few design points: the data has {data.Count} distinct {(data.Count == 1 ? "point" : "points")}, " +
                $"and estimating this model takes at least {needed}. Simulate at more settings of the inputs.");
        }
        return bare.With(NoiseChoice.Choose(bare.Noise.Data, options.Noise, warnings, context));
    }

    public static Training WithoutNoise(Observations data, FitOptions options, InputBox? box, RunContext context) =>
        Training.Create(data, options, new(options.ToLink().ToModelled(data), Noise.None, new(0), context), box);

    /// <summary>Estimates whatever is not given, and conditions on the data.</summary>
    public static Metamodel Fit(Training training, double tolerance, RunContext context)
    {
        bool needsSearch = training.Noise.ScaleRange is not null || training.IsStepFree || training.Options.Warp == InputWarp.Learned;
        if (!needsSearch && training.Given.Complete(training.Families[0]) is { } given)
            return new(training, given, new([], []), context);

        Estimate estimate = ParameterSearch.Run(training, tolerance, context);
        Training fitted = estimate.Training;
        if (fitted.Noise.ScaleRange is not null)
            fitted = fitted.With(fitted.Noise.WithFittedScale(estimate.Best.Row.NoiseScale, context));
        var record = new FitRecord(estimate.Candidates, [.. BoundWarnings.Of(estimate.Best, training.Noise.Kind)], estimate.ComparedPoints);
        return new(fitted, estimate.Parameters, record, context);
    }

    /// <summary>Where little is replicated, a first fit's residuals show whether the variance changes. If so, a second one follows.</summary>
    private static Metamodel FitWithResidualNoise(Training training, RunContext context)
    {
        bool pilotOnSample = training.Solver.UsesNeighbours;
        Training pilot = pilotOnSample ? Subsets.Clustered(training, MostReconsidered, SolverKind.Auto, context) : training;
        Metamodel first = Fit(pilot, pilotOnSample ? Tolerance.Rough : Tolerance.Fine, context.Phase(0, 0.45, "Fitting the surface"));
        NoiseModel? varying = NoiseChoice.Reconsider(first, context.Phase(0.45, 0.6, "Fitting the noise"));
        if (varying is null && !pilotOnSample)
            return first;
        if (varying is not null)
            training = training.With(varying.On(training.Noise.Data, context));
        return Fit(training, Tolerance.Fine, context.Phase(0.6, 1, "Fitting the surface"));
    }
}

/// <summary>What a fit found out on the way, which the parameters alone do not show.</summary>
/// <param name="Candidates">The models that were compared, best first.</param>
/// <param name="Warnings">About the data and the search.</param>
/// <param name="ComparedPoints">The number of design points on which they were compared.</param>
internal sealed record FitRecord(ModelCandidate[] Candidates, ModelWarning[] Warnings, int ComparedPoints = 0);
