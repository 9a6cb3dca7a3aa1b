using SkGpu.Data;
using SkGpu.Fitting;
using static System.FormattableString;

namespace SkGpu.Planning;

/// <summary>What a plan may order at a point: so many runs, at one level of fidelity if the models have levels.</summary>
internal sealed class RunOffer
{
    private readonly Metamodel[] models;
    private readonly HashSet<double[]> design;

    /// <param name="models">For each output, the model that knows these runs and their noise.</param>
    /// <param name="aim">Says which outputs count.</param>
    /// <param name="replications">By default, the median of the data's; or one, without noise.</param>
    private RunOffer(Metamodel[] models, Aim aim, int? replications)
    {
        this.models = models;
        Observations data = models[aim.Goals[0].Output].Data;
        design = new(data.Points.Select(point => point.Inputs), InputsComparer.Instance);
        HasNoise = aim.Outputs.Any(output => models[output].Noise.Kind != Noise.None);
        int median = data.Points.Select(point => point.Summary.Replications).Order().ElementAt((data.Count - 1) / 2);
        Replications = replications ?? (HasNoise ? median : 1);
    }

    public int Replications { get; }

    /// <summary>Whether it can pay to repeat them.</summary>
    public bool HasNoise { get; }

    /// <summary>The level's place among the models' levels.</summary>
    public int Place { get; private init; }

    /// <summary>Null for models without levels.</summary>
    public double? Level { get; private init; }

    /// <summary>Of all the runs at one point. It is 1 where no costs are given.</summary>
    public double Cost => RunCost is { } each ? each * Replications : 1;

    private double? RunCost { get; init; }

    /// <summary>The highest level first. Without costs it is the only one.</summary>
    public static RunOffer[] All(IReadOnlyList<Metamodel> models, Aim aim, NextOptions options)
    {
        if (LevelsOf(models, aim, options) is not { } model)
            return [new([.. models], aim, options.Replications)];
        int highest = model.Levels.Length - 1;
        double[]? costs = options.Costs is { } given ? CostsOf(model, given) : null;
        RunOffer At(int place)
        {
            Metamodel OfLevel(Metamodel each, int output) =>
                place < highest && aim.Outputs.Contains(output) ? ((FidelityModel)each).Stages[place] : each;
            return new([.. models.Select(OfLevel)], aim, options.Replications)
            {
                Place = place,
                Level = model.Levels[place],
                RunCost = costs?[place],
            };
        }
        return costs is null ? [At(highest)] : [.. Enumerable.Range(0, highest + 1).Reverse().Select(At)];
    }

    /// <summary>Says how to let a plan choose the level, where it could have and was not told the costs.</summary>
    public static IEnumerable<ModelWarning> Advice(Metamodel model, NextOptions options) =>
        model is not FidelityModel levels || options.Costs is not null ? [] :
        [
            new(WarningKind.Data, $"These runs are all of the highest level, {levels.Describe(levels.Levels[^1])}. " +
                $"To have the level chosen too, give the cost of one run at each ({Example(levels)})."),
        ];

    public bool WasRunAt(double[] point) => design.Contains(point);

    /// <summary>The variance of the mean of these runs at each point, for one output.</summary>
    public double[] Noises(int output, double[] points, RunContext context) =>
        new PlannedNoise(models[output], Replications, context).At(points);

    /// <summary>The first goal's model, if it has levels. One run gives all the outputs, so they must agree on them.</summary>
    private static FidelityModel? LevelsOf(IReadOnlyList<Metamodel> models, Aim aim, NextOptions options)
    {
        if (models[aim.Goals[0].Output] is not FidelityModel model)
        {
            return options.Costs is null ? null : throw new BadInputException(
                "Costs are those of levels of fidelity, and this model has none. Fit it with --fidelity, or leave them out.");
        }
        bool Agrees(Metamodel other) => other is FidelityModel own
            ? own.Levels[^1] == model.Levels[^1] && (options.Costs is null || own.Levels.SequenceEqual(model.Levels))
            : options.Costs is null;
        return aim.Outputs.Select(output => models[output]).FirstOrDefault(other => !Agrees(other)) is { } odd
            ? throw new BadInputException($"The models of '{model.Data.ResponseName}' and '{odd.Data.ResponseName}' differ in " +
                "their levels of fidelity. Fit them from runs that give both at every level.")
            : model;
    }

    /// <summary>The cost of one run at each level, in their order.</summary>
    private static double[] CostsOf(FidelityModel model, IReadOnlyDictionary<string, double> given)
    {
        var costs = new Dictionary<double, double>();
        foreach ((string name, double cost) in given)
        {
            if (model.LevelKind.TryValueOf(name) is not { } level || !model.Levels.Contains(level))
            {
                throw new BadInputException($"A cost is given for '{name}', which is not one of the levels of " +
                    $"'{model.LevelName}' in the runs: {string.Join(", ", model.Levels.Select(model.LevelKind.Format))}.");
            }
            if (!(cost > 0 && double.IsFinite(cost)))
                throw new BadInputException(Invariant($"The cost of {model.Describe(level)} is {cost}; it must be above 0."));
            if (!costs.TryAdd(level, cost))
                throw new BadInputException($"The cost of {model.Describe(level)} is given twice.");
        }
        double CostOf(double level) => costs.TryGetValue(level, out double cost) ? cost : throw new BadInputException(
            $"No cost is given for {model.Describe(level)}. Give that of one run at every level ({Example(model)}).");
        return [.. model.Levels.Select(CostOf)];
    }

    private static string Example(FidelityModel model) =>
        $"--cost {string.Join(',', model.Levels.Select(level => $"{model.LevelKind.Format(level)}=COST"))}";
}
