using SkGpu.Data;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// An ordinary model for each regime, with its own parameters and noise, and boundaries between them whose places are in doubt.
/// See Gramacy and Lee, "Bayesian treed Gaussian process models with an application to computer modeling".
/// </summary>
internal sealed record TreedModel : CompositeModel
{
    /// <param name="plain">The unpartitioned model.</param>
    /// <param name="tree">Each of its design points is in one leaf.</param>
    public TreedModel(Metamodel plain, Fork<Metamodel> tree)
        : base(plain)
    {
        (Tree, Parts) = (tree, tree.Leaves);
        var leftOut = new Deferred<LeftOut>(LeaveOneOut);
        Latent = tree.Fold(part => part.Latent,
            (boundary, low, high) => new SplitSurface(boundary, low, high, plain.Latent.Variance, leftOut));
        Noise = new TreedNoise(tree, Data.InputCount,
            Gather(part => part.Noise.Diagonal), Gather(part => part.Noise.DesignVariances));
        Responses = Array.ConvertAll(Data.Points, point => point.Summary.Mean);

        // A part whose means are all equal stays within any bound that the data suggests.
        ResponseRange?[] ranges = Array.ConvertAll(Parts, part => (part.Training.MeansVary ? part : plain).Link as ResponseRange);
        double lower = ranges.Min(range => range?.Lower ?? double.NegativeInfinity);
        double upper = ranges.Max(range => range?.Upper ?? double.PositiveInfinity);
        Link = ResponseRange.Given(double.IsFinite(lower) ? lower : null, double.IsFinite(upper) ? upper : null) ?? Link.Identity;

        // What the unpartitioned fit took for granted does not concern this model.
        Record = Record with { Warnings = [.. WarningsOf(Parts)] };
    }

    public Fork<Metamodel> Tree { get; }

    /// <summary>The leaves.</summary>
    public Metamodel[] Parts { get; }

    public override IJointSurface Latent { get; }

    public override INoise Noise { get; }

    public override Link Link { get; }

    public override double[] Responses { get; }

    public override Feature Features => base.Features | Feature.Treed;

    public override bool HasLinearMean => Parts.All(part => part.HasLinearMean);

    public override bool IsFlat => false;

    /// <remarks>A boundary can be narrower than any table's cell.</remarks>
    public override ExactSurface Exact => base.Exact with { IsContinuous = false };

    public override double Reaches(int input, double from, double to) => Parts.Max(part => part.Reaches(input, from, to));

    public override double[] LeftOutWithinRegimes(RunContext context) => Gather(part => part.Latent.LeaveOneOut(context).Mean);

    /// <summary>The new runs help to place the boundaries, and each new point then joins the part that it falls in.</summary>
    public override Metamodel Recondition(Observations data, RunContext context)
    {
        PointRuns[] added = Array.FindAll(data.Points, point => RunScores.PlaceOf(Data, point) < 0);
        Metamodel Grown((Metamodel Leaf, PointRuns[] Items) part)
        {
            PointRuns[] own = Array.FindAll(data.Points, point => RunScores.PlaceOf(part.Leaf.Data, point) >= 0);
            return part.Leaf.Update(data.With(own.Concat(part.Items).OrderBy(point => point.Inputs, InputsComparer.Instance)),
                context);
        }
        Tree<Metamodel> grown = Placement.Of(Tree, data, context).Tree.Route(added, point => point.Inputs).Select(Grown);
        return new TreedModel(Plain.Recondition(data, context), (Fork<Metamodel>)Placement.Of(grown, data, context).Tree);
    }

    /// <summary>Those about the data. One that is not true of every part says so.</summary>
    private static IEnumerable<ModelWarning> WarningsOf(Metamodel[] parts) =>
        from part in parts
        where part.Training.MeansVary
        from warning in part.Record.Warnings.Distinct()
        where warning.Kind == WarningKind.Data
        group part by warning into warned
        select warned.Count() == parts.Length
            ? warned.Key
            : warned.Key with { Message = $"Within a regime: {warned.Key.Message}" };

    /// <summary>A value for each design point of the whole, from one for each of a part's.</summary>
    private double[] Gather(Func<Metamodel, double[]> ofPart)
    {
        var values = new double[Data.Count];
        foreach ((PointRuns point, double value) in Parts.SelectMany(part => part.Data.Points.Zip(ofPart(part))))
            values[RunScores.PlaceOf(Data, point)] = value;
        return values;
    }

    private LeftOut LeaveOneOut(RunContext context)
    {
        if (Parts.Select(part => part.Latent.LeaveOneOut(context)).FirstOrDefault(own => !own.IsKnown) is { } refused)
            return refused;
        Forecasts forecasts = Placement.Of(Tree, Data, context).Forecasts;
        return new(forecasts.Mean, forecasts.Mse);
    }
}
