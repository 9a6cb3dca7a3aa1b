using SkGpu.Data;
using SkGpu.Estimation;

namespace SkGpu.Fitting;

/// <summary>The one way from data and options to a model: an average, or by likelihood the noise and then the surface.</summary>
internal static class Fitter
{
    // Telling a variance that changes from residuals takes several fits. A larger design lends them a sample of this size.
    private const int MostReconsidered = 30_000, MostReconsideredInBlocks = 6000;

    /// <summary>Means that differ by less count as equal.</summary>
    public const double SmallestDifference = 1e-140;

    /// <summary>The box, which scales the inputs and anchors the warps, is by default that around the data.</summary>
    public static Metamodel Fit(Observations data, FitOptions options, RunContext context, InputBox? box = null)
    {
        if (options.Fidelity is not null)
            return FidelityModel.Fit(data, options, context);
        if (options.Partition != Partition.None)
            return TreeFit.Run(FitPlain(data, options, context.Phase(0, 0.4), box), context.Phase(0.4, 1));
        return FitPlain(data, options, context, box);
    }

    /// <summary>An ordinary model, whatever the options say of partitions and fidelity.</summary>
    public static Metamodel FitPlain(Observations data, FitOptions options, RunContext context, InputBox? box = null)
    {
        if (InputCoding.Changes(data))
            return FitCoordinates(data, options, context, box);
        Training bare = Checked(data, options, context, box);
        context.Announce(bare.Solver.Forewarning(bare.Problem));

        RunContext free = options.IsMonotone() ? context.Phase(0, 0.5) : context;
        Metamodel model = GetsMembers(data, options) ? AveragedFit.Run(bare, free) : ByLikelihood(bare, free);
        if (options.IsMonotone())
            model = MonotoneFit.Of(model, context.Phase(0.5, 1, "Making the mean monotone"));
        context.Phase(1, 1, "Fitted");
        return model;
    }

    /// <summary>Equal means, or ones too small to square, give a link and the priors nothing to be scaled by.</summary>
    public static bool GetsMembers(Observations data, FitOptions options) => (options.Averages(data) || options.AsksForMembers())
        && data.Points.Any(point => Math.Abs(point.Summary.Mean - data.Summary(0).Mean) > SmallestDifference);

    /// <summary>For an update that the model's parameters cannot serve. It warns, with the reason.</summary>
    public static Metamodel FitAgain(Observations data, FitOptions options, string reason, RunContext context) =>
        AsRefit(FitPlain(data, options, context), reason);

    /// <summary>A new fit, with the warning that it stands in for an update.</summary>
    public static Metamodel AsRefit(Metamodel model, string reason)
    {
        var warning = new ModelWarning(WarningKind.Data, $"{reason}, so it was fitted again from all the runs.");
        return model.WithWarnings([warning, .. model.Record.Warnings]);
    }

    /// <summary>
    /// Checks the options against the data, chooses the solver, and settles the noise as far as replications can.
    /// </summary>
    public static Training Prepare(Observations data, FitOptions options, List<ModelWarning> warnings, RunContext context) =>
        WithNoise(Checked(data, options, context, null), warnings, context);

    public static Training WithoutNoise(Observations data, FitOptions options, InputBox? box, RunContext context) =>
        Training.Create(data, options, new(options.ToLink().ToModelled(data), Noise.None, new(0), context), box);

    /// <summary>Estimates whatever is not given, and conditions on the data.</summary>
    public static PlugInModel Fit(Training training, double tolerance, RunContext context)
    {
        bool needsSearch = training.Noise.ScaleRange is not null || training.IsStepFree
            || training.Options.Warp == InputWarp.Learned;
        if (!needsSearch && training.Given.Complete(training.Families[0]) is { } given)
            return new(training, given, new([], []), context);

        Estimate estimate = ParameterSearch.Run(training, tolerance, context);
        Training fitted = estimate.Training;
        if (fitted.Noise.ScaleRange is not null)
            fitted = fitted.With(fitted.Noise.WithFittedScale(estimate.Best.Row.NoiseScale, context));
        var record = new FitRecord(estimate.Candidates, [.. BoundWarnings.Of(estimate.Best, training.Noise.Kind)],
            estimate.ComparedPoints);
        return new(fitted, estimate.Parameters, record, context);
    }

    private static CodedModel FitCoordinates(Observations data, FitOptions options, RunContext context, InputBox? box)
    {
        options.Check(data);
        options = options.Frozen();
        var coding = new InputCoding(data, LevelGroups.Find(data, options, context.Phase(0, 0, "Comparing levels")));
        Observations coded = coding.Encode(data);
        Metamodel inner =
            FitPlain(coded, CodedModel.Restate(options, coding), context, box is null ? null : coding.Encode(box, coded));
        return new(data, options, coding, inner);
    }

    /// <summary>What can be refused is refused before anything is fitted.</summary>
    private static Training Checked(Observations data, FitOptions options, RunContext context, InputBox? box)
    {
        options.Check(data);
        Require.NoObstacle(LinkChoice.Obstacle(data, options.LowerBound, options.UpperBound));
        Training bare = WithoutNoise(data, options.Frozen(), box, context);
        int needed = OptionChecks.FewestPoints(bare.Problem.TrendCount);
        if (data.Count < needed && (options.Theta is null || options.Tau2 is null || options.AsksForMembers()))
        {
            throw new BadInputException(
                $"Too few design points: the data has {data.Count} distinct {(data.Count == 1 ? "point" : "points")}, " +
                $"and estimating this model takes at least {needed}. Simulate at more settings of the inputs.");
        }
        return bare;
    }

    private static Training WithNoise(Training bare, List<ModelWarning> warnings, RunContext context) =>
        bare.With(NoiseChoice.Choose(bare.Noise.Data, bare.Options.Noise, warnings, context));

    private static Metamodel ByLikelihood(Training bare, RunContext context)
    {
        var warnings = new List<ModelWarning>();
        Training training = WithNoise(bare, warnings, context.Phase(0, 0.3, "Fitting the noise"));
        bool noiseMayVary = training.Noise.ScaleRange is not null && bare.Options.Noise is Noise.Auto or Noise.Smoothed;
        PlugInModel model = noiseMayVary
            ? FitWithResidualNoise(training, context.Phase(0.3, 1))
            : Fit(training, Tolerance.Fine, context.Phase(0.3, 1, "Fitting the surface"));
        return model.WithWarnings([.. warnings, .. Shortfalls.Of(model), .. model.Record.Warnings]);
    }

    /// <summary>
    /// Where little is replicated, a first fit's residuals show whether the variance changes. If so, a second one follows.
    /// </summary>
    private static PlugInModel FitWithResidualNoise(Training training, RunContext context)
    {
        bool byNeighbours = training.Solver.UsesNeighbours;
        Training pilot = byNeighbours ? Subsets.Clustered(training, MostReconsidered, SolverKind.Auto, context)
            : training.IsLocal ? Blocks.AtMost(training, MostReconsideredInBlocks, context)
            : training;
        bool pilotOnSample = byNeighbours || pilot.Data.Count < training.Data.Count;
        PlugInModel first =
            Fit(pilot, pilotOnSample ? Tolerance.Rough : Tolerance.Fine, context.Phase(0, 0.45, "Fitting the surface"));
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
