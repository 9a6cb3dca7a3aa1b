using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>Each part's own noise. Where the part is in doubt, it is their average, weighted by their probabilities.</summary>
internal sealed class TreedNoise : INoise
{
    private readonly Tree<Metamodel> tree;
    private readonly int inputs;

    public TreedNoise(Tree<Metamodel> tree, Observations data)
    {
        (this.tree, inputs) = (tree, data.InputCount);
        (Diagonal, DesignVariances) = (new double[data.Count], new double[data.Count]);
        foreach (Metamodel part in tree.Leaves)
        {
            foreach (var (point, ofMean, ofRun) in part.Data.Points.Zip(part.Noise.Diagonal, part.Noise.DesignVariances))
            {
                int place = RunScores.PlaceOf(data, point);
                (Diagonal[place], DesignVariances[place]) = (ofMean, ofRun);
            }
        }

        // A constant part says nothing of how noise is modelled.
        Metamodel typical = tree.Leaves.MaxBy(part => part.Noise.Diagonal.Sum())!;
        (Kind, IsByLikelihood) = (typical.Noise.Kind, typical.Noise.IsByLikelihood);
    }

    public Noise Kind { get; }

    public bool IsByLikelihood { get; }

    public double[] Diagonal { get; }

    public double[] DesignVariances { get; }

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
