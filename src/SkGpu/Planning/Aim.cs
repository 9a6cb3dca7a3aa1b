using SkGpu.Analysis;
using SkGpu.Designs;
using SkGpu.Fitting;
using static SkGpu.Data.ResponseNames;

namespace SkGpu.Planning;

/// <summary>What the next runs are for, read against the names of the outputs.</summary>
/// <param name="Criterion">The one that was asked for, or that the other choices imply.</param>
/// <param name="Goals">The outputs that the criterion is about: several for a trade-off, and otherwise one.</param>
/// <param name="Limits">The constraints on outputs.</param>
internal sealed record Aim(Criterion Criterion, (int Output, double Sign)[] Goals, OutputLimit[] Limits)
{
    /// <summary>The outputs whose models the choice needs.</summary>
    public int[] Outputs => [.. Goals.Select(goal => goal.Output).Union(Limits.Select(limit => limit.Output))];

    /// <summary>Whether it is the usual search for one output's optimum, with nothing else to weigh.</summary>
    public bool IsPlainOptimum => Criterion == Criterion.ExpectedImprovement && Limits.Length == 0;

    /// <summary>Whether it seeks the best settings, and not an accurate model.</summary>
    public bool SeeksBest => Criterion is Criterion.ExpectedImprovement or Criterion.Pareto;

    /// <summary>Refuses choices that contradict each other.</summary>
    public static Aim Of(NextOptions options, IReadOnlyList<InputRange> inputs, IReadOnlyList<string> outputs)
    {
        OutputLimit[] limits = ConstraintSet.Resolve(options.Constraints, inputs, outputs).OnOutputs;
        ChanceConstraint.Checked(options.Confidence);
        Criterion criterion = options.StatedCriterion ?? (options.Threshold is not null ? Criterion.Threshold
            : options.Goals.Count > 1 ? Criterion.Pareto
            : options.Goals.Count > 0 || limits.Length > 0 ? Criterion.ExpectedImprovement
            : Criterion.Imse);
        Require.NoObstacle(Obstacle(options, criterion));

        (int Output, double Sign)[] goals = options.Goals.Count > 0
            ? [.. options.Goals.Select(goal => (IndexOf(goal.Response, outputs), goal.IsMaximum ? 1.0 : -1))]
            : [(options.Threshold?.Response is { } crossing ? IndexOf(crossing, outputs) : 0, options.Maximize ? 1 : -1)];
        if (goals.CountBy(goal => goal.Output).FirstOrDefault(count => count.Value > 1) is { Value: > 1 } repeated)
            throw new BadInputException($"'{outputs[repeated.Key]}' is named twice. Minimize or maximize each output once.");
        return new(criterion, goals, limits);
    }

    /// <summary>
    /// A model need only be accurate where the limits are not ruled out, with the same confidence. That reaches a little over
    /// their boundary. A search for the best weighs the limits itself.
    /// </summary>
    public NextOptions Narrow(NextOptions options, Func<int, Metamodel> modelOf, RunContext context)
    {
        if (SeeksBest || Limits.Length == 0)
            return options;
        double doubt = Math.Min(options.Confidence, 1 - options.Confidence);
        ChanceConstraint[] limits = Array.ConvertAll(Limits,
            limit => new ChanceConstraint(new ModelOutput(modelOf(limit.Output)), limit, doubt));
        bool MayHold(double[] point) =>
            Array.TrueForAll(limits, limit => limit.Holds(limit.Output.Predict([point], context.OnHost)[0]));
        return options with { Allows = point => (options.Allows?.Invoke(point) ?? true) && MayHold(point) };
    }

    /// <summary>The search for the models' own optimum of the first goal.</summary>
    public OptimumSearch Search(IReadOnlyList<Metamodel> models, NextOptions options, RunContext context)
    {
        var search = new OptimizeOptions
        {
            Maximize = Goals[0].Sign > 0,
            Region = options.Region,
            Constraints = options.Constraints,
            Confidence = options.Confidence,
            Seed = options.Seed,
        };
        return new(models, Goals[0].Output, search, context);
    }

    private static string? Obstacle(NextOptions options, Criterion criterion)
    {
        if (!Enum.IsDefined(criterion))
            return "The criterion is not one of its named values.";
        if (options.Maximize && options.Goals.Count > 0)
            return "Name each output that is to be maximized, as in --minimize cost --maximize sl.";
        if (options.Maximize && criterion != Criterion.ExpectedImprovement)
            return "Only the criterion expected-improvement looks for an optimum, so only it can maximize.";
        if ((criterion == Criterion.Threshold) != (options.Threshold is not null))
            return "The criterion threshold, and no other, takes the value that the output crosses (--threshold).";
        if (options.Threshold is { } threshold && !double.IsFinite(threshold.Value))
            return "The threshold must be a finite number.";
        return (criterion, options.Goals.Count) switch
        {
            (Criterion.Pareto, < 2) => "The criterion pareto needs two or more outputs, as in --minimize cost --maximize sl.",
            (Criterion.ExpectedImprovement, > 1) => "The criterion expected-improvement seeks the optimum of one output. " +
                "Use the criterion pareto, or limit the others with --subject-to.",
            (not (Criterion.Pareto or Criterion.ExpectedImprovement), > 0) =>
                $"The criterion {Names.Of(criterion)} seeks no optimum, so it has nothing to minimize or maximize.",
            _ => null,
        };
    }
}
