using System.Numerics;
using SkGpu.Designs;
using SkGpu.Fitting;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>Finds the setting that is best on average over the uncertain inputs, or at a quantile.</summary>
internal static class RobustSearch
{
    // Each setting costs a prediction for every draw, so fewer screen the region, and fewer descend.
    private const int Screened = 1 << 10, Starts = 4;

    // There are so many draws for each uncertain input, and so many in a quantile's tail.
    private const int DrawsPerFactor = 64, DrawsInTail = 8, MostDraws = 1024;

    /// <summary>With nothing uncertain and no quantile, it is the plain search.</summary>
    public static Optimum Run(IReadOnlyList<Metamodel> models, int objective, OptimizeOptions options, RunContext context)
    {
        if (options is { Uncertain.Count: 0, Quantile: null })
            return new OptimumSearch(models, objective, options, context).Run();
        Metamodel model = models[objective];
        RunQuestions.Check(options.Quantile is { } asked ? [asked] : [], []);
        var uncertain = new InputDraws(model, options.Uncertain);
        Check(models, uncertain, options);

        int width = model.Data.InputCount;
        double[][] draws = [.. uncertain.Around(new double[width], DrawCount(options), options.Seed).Chunk(width)];
        QuantileOutput? quantile = options.Quantile is { } level
            ? new(model, uncertain.Inputs, draws, DrawnOutput.Of(model, options.IncludesNoise, context), level)
            : null;
        IOutput View(Metamodel each) =>
            ReferenceEquals(each, model) && quantile is not null ? quantile : new AverageOutput(each, uncertain.Inputs, draws);
        OptimizeOptions held = options with { Region = [.. options.Region, .. Medians(model.Data, uncertain)] };
        var problem = new DecisionProblem(models, objective, held, context, View) { Screened = Screened };
        Optimum best = new OptimumSearch(problem, objective, options.Maximize) { Starts = Starts }.Run();
        return best.Under(uncertain.Inputs, options.Quantile,
        [
            .. uncertain.Warnings(), .. DrawsAwayFromData(model, uncertain, best.Setting, options.Seed),
            .. quantile?.Warnings([.. best.Point], context) ?? [], .. Optimism(options),
        ]);
    }

    private static void Check(IReadOnlyList<Metamodel> models, InputDraws uncertain, OptimizeOptions options)
    {
        uncertain.RequireApartFrom(options.Region.Select(range => range.Name), "given bounds");
        var region = new StudyRegion(models[0]);
        uncertain.RequireWhole(region.Fractions);
        string[] outputs = [.. models.Select(each => each.Data.ResponseName)];
        LinearConstraint[] linear = ConstraintSet.Resolve(options.Constraints, region.Ranges, outputs).OnInputs;
        uncertain.RequireApartFrom(linear.SelectMany(each => each.Inputs).Select(input => region.Ranges[input].Name),
            "part of a constraint on the inputs");
    }

    private static int DrawCount(OptimizeOptions options)
    {
        double forTail = options.Quantile is { } level ? DrawsInTail / Math.Min(level, 1 - level) : 0;
        double wanted = Math.Min(Math.Max(DrawsPerFactor * options.Uncertain.Count, forTail), MostDraws);
        return options.Uncertain.Count == 0 ? 1 : (int)BitOperations.RoundUpToPowerOf2((uint)wanted);
    }

    /// <summary>The search holds the uncertain inputs there, and judges there whether a setting lies among the data.</summary>
    private static IEnumerable<InputRange> Medians(Observations data, InputDraws uncertain)
    {
        var point = new double[data.InputCount];
        uncertain.Fill([.. uncertain.Factors.Select(_ => 0.5)], point);
        return uncertain.Inputs.Select(input => new InputRange(data.InputNames[input], point[input], point[input]));
    }

    /// <summary>A setting can be among the runs at the medians, and away from them at other draws.</summary>
    private static IEnumerable<ModelWarning> DrawsAwayFromData(Metamodel model, InputDraws uncertain, Setting best, long seed)
    {
        if (best.IsAwayFromData || uncertain.Inputs.Length == 0)
            return [];
        double[] points = uncertain.Around([.. best.Point], DataSupport.JudgedDraws, seed);
        return DataSupport.WarnOfDraws(model, points.Chunk(model.Data.InputCount));
    }

    private static IEnumerable<ModelWarning> Optimism(OptimizeOptions options)
    {
        if (options.Quantile is not { } level || (options.Maximize ? level <= 0.5 : level >= 0.5))
            yield break;
        yield return new(WarningKind.Data,
            Invariant($"{(options.Maximize ? "Maximising" : "Minimising")} the {level} quantile seeks the best luck. ") +
            Invariant($"To guard against bad luck, ask for the {1 - level:0.##########} quantile."));
    }
}
