using SkGpu.Analysis;
using SkGpu.Fitting;
using SkGpu.Numerics;

namespace SkGpu.Planning;

/// <summary>The part of a region that an allocation serves: where each limit on an output holds with the confidence.</summary>
internal sealed class AllocationScope(Metamodel model, IReadOnlyList<Metamodel> outputs, PlanningOptions options,
    RunContext context)
{
    public PlanningRegion Region { get; } = new(model, options, [.. outputs.Select(each => each.Data.ResponseName)]);

    private ChanceConstraint[] Limits =>
        field ??= ChanceConstraint.For(Region.Limits, [.. outputs.Select(each => new ModelOutput(each))], options.Confidence);

    /// <inheritdoc cref="PlanningRegion.Nodes"/>
    public Quadrature Nodes(int designPoints, int most)
    {
        Quadrature all = Region.Nodes(designPoints, most);
        if (Limits.Length == 0)
            return all;
        double[][] points = [.. all.Points.Chunk(model.Data.InputCount)];
        bool[] holds = Holds(points);
        double[] weights = [.. all.Weights.Where((_, node) => holds[node])];
        if (weights.Length == 0)
            throw NothingFeasible();
        Vectors.Scale(weights, 1 / weights.Sum());
        return new(Vectors.Flatten([.. points.Where((_, node) => holds[node])]), weights);
    }

    public bool[] Holds(double[][] points)
    {
        bool[] holds = [.. points.Select(_ => true)];
        foreach (ChanceConstraint limit in Limits)
            holds = [.. holds.Zip(limit.Output.Predict(points, context), (others, at) => others && limit.Holds(at))];
        return holds;
    }

    private BadInputException NothingFeasible()
    {
        var search =
            new OptimizeOptions { Region = options.Region, Constraints = options.Constraints, Confidence = options.Confidence };
        Optimum nearest = new OptimumSearch(outputs, 0, search, context).Run();
        return new(nearest.Warnings.FirstOrDefault(warning => warning.Kind == WarningKind.Infeasible)?.Message
            ?? "Too little of the region meets the constraints to share runs over it. Narrow the bounds around the answer of " +
            "'optimize', or ask for less confidence.");
    }
}
