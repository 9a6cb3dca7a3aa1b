using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>Each part's own noise. Where the part is in doubt, it is their average, weighted by their probabilities.</summary>
internal sealed class TreedNoise(Tree<Metamodel> tree, int inputs, double[] diagonal, double[] designVariances) : INoise
{
    // A constant part says nothing of how noise is modelled.
    private readonly INoise noisiest = tree.Leaves.Select(part => part.Noise).MaxBy(noise => noise.Diagonal.Sum())!;

    public Noise Kind => noisiest.Kind;

    public bool IsByLikelihood => noisiest.IsByLikelihood;

    public double[] Diagonal => diagonal;

    public double[] DesignVariances => designVariances;

    public void Variances(ReadOnlySpan<double> points, Span<double> variances, RunContext context)
    {
        variances.Clear();
        var certain = new double[variances.Length];
        Array.Fill(certain, 1);
        Add(tree, certain, points, variances, context);
    }

    /// <summary>Adds a subtree's variances, at the points that fall in it with some probability.</summary>
    private void Add(Tree<Metamodel> subtree, double[] weights, ReadOnlySpan<double> points, Span<double> sums,
        RunContext context)
    {
        if (subtree is Fork<Metamodel> fork)
        {
            var low = new double[weights.Length];
            for (int point = 0; point < low.Length; point++)
                low[point] = weights[point] * fork.Boundary.Share(points[point * inputs + fork.Boundary.Input]);
            Add(fork.Low, low, points, sums, context);
            Add(fork.High, [.. weights.Zip(low, (both, below) => both - below)], points, sums, context);
            return;
        }
        var own = PointSelection.Of(points, weights, weight => weight > 0);
        foreach ((int place, double variance) in own.Places.Zip(subtree.Leaves[0].ModelledNoise(own.Points, context)))
            sums[place] += weights[place] * variance;
    }
}
