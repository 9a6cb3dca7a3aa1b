using SkGpu.Numerics;

namespace SkGpu.Fitting;

/// <summary>
/// From an ordinary model to a treed one, where the data bears that out. The search takes the default fit, whose left-out
/// predictions can be trusted, and a sample of a large design. The parts are then fitted as asked, to all their points.
/// </summary>
internal static class TreeFit
{
    /// <summary>A larger design is searched on a sample of this size.</summary>
    public const int MostSearched = 300;

    private const long SamplingStream = 7;

    /// <summary>Design points in a part.</summary>
    public static int FewestPoints(Metamodel model) => model.Data.InputCount + model.Problem.TrendCount + 3;

    /// <summary>Why no split was looked for, or null.</summary>
    public static string? Obstacle(Metamodel model) =>
        model.Obstacle(Compatibility.FeaturesOf(model.Data, model.Options) | Feature.AskedTree)
        ?? (model.Data.Count < 2 * FewestPoints(model)
            ? $"A split takes at least {2 * FewestPoints(model)} design points."
            : null);

    /// <summary>For a model that has a use ahead. If a treed one could not serve, auto keeps to the plain one.</summary>
    public static FitOptions For(FitOptions options, Feature use)
    {
        string? obstacle = Compatibility.Obstacle(Feature.Composite | Feature.Treed | use);
        Require.NoObstacle(options.Partition == Partition.Tree ? obstacle : null);
        return obstacle is null ? options : options with { Partition = Partition.None };
    }

    /// <summary>The same model, where there is no split.</summary>
    public static Metamodel Run(Metamodel plain, RunContext context)
    {
        Metamodel model = Obstacle(plain) is null ? Split(plain, context) : plain;
        context.Phase(1, 1, "Fitted");
        return model;
    }

    private static Metamodel Split(Metamodel plain, RunContext context)
    {
        FitOptions asked = plain.Options with { Partition = Partition.None, StartShare = default };
        bool isStrict = plain.Options.Partition == Partition.Auto;
        TreeSearch Search(FitOptions options, double from, double to) =>
            new(options, isStrict, FewestPoints(plain), context.Phase(from, to, "Looking for regimes"));

        bool isDefault = asked is { Correlation: Correlation.Auto, Solver: SolverKind.Auto or SolverKind.Dense };
        if (isDefault && asked.Averages(plain.Data) && plain.Data.Count <= MostSearched)
            return Search(asked, 0, 1).Grow(plain) is Fork<Metamodel> grown ? new TreedModel(plain, grown) : plain;

        TreeSearch trial = Search(ForSearch(asked), 0, 0.5);
        if (trial.TryFit(Sample(plain.Data, asked.Seed)) is not { } whole || trial.Grow(whole) is not Fork<Metamodel> found)
            return plain;
        Tree<Metamodel> placed = Placement.Of(found, plain.Data, context).Tree;
        TreeSearch last = Search(asked, 0.5, 1);
        if (last.Settle(placed, plain.Data, keepsFits: false) is Fork<Metamodel> fitted)
            return !isStrict || last.PointGain(fitted, plain) > 0 ? new TreedModel(plain, fitted) : plain;
        var warning = new ModelWarning(WarningKind.Data, "The response seems to have regimes, but a part of it cannot be " +
            "fitted with these options, so it was not split. Leave out the correlation and the solver.");
        return plain.WithWarnings([.. plain.Record.Warnings, warning]);
    }

    private static FitOptions ForSearch(FitOptions asked) => asked with
    {
        Correlation = Correlation.Auto,
        Shape = null,
        Estimation = EstimationMethod.Average,
        Solver = SolverKind.Dense,
    };

    private static Observations Sample(Observations data, long seed)
    {
        int[] order = new RandomStream(seed, SamplingStream).Permutation(data.Count);
        return data.With(order.Take(MostSearched).Order().Select(point => data.Points[point]));
    }
}
