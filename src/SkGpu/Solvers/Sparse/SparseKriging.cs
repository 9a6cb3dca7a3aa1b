using SkGpu.Kernels;
using SkGpu.Kernels.Sparse;
using SkGpu.Structure;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Solvers;

/// <summary>Predictions from a <see cref="SparseSystem"/>.</summary>
internal sealed class SparseKriging : ISimpleKriging
{
    private readonly Problem problem;
    private readonly ParameterRow row;
    private readonly SparsePattern pattern;
    private readonly SparseFactor? factor;
    private readonly SparsePredictor predictor;
    private readonly double[][] solved;
    private readonly Deferred<InverseBlocks> inverse;

    /// <param name="problem">Its covariance is compact.</param>
    /// <param name="row">The parameters.</param>
    /// <param name="correlation">Of the design, at those.</param>
    /// <param name="factor">Null for means alone.</param>
    /// <param name="solved">A⁻¹ times each combined column.</param>
    /// <param name="noise">The part of A's diagonal that is noise or jitter.</param>
    public SparseKriging(Problem problem, ParameterRow row, SparseCorrelation correlation, SparseFactor? factor,
        double[][] solved, double[] noise)
    {
        (this.problem, this.row, pattern, this.factor, this.solved) = (problem, row, correlation.Pattern, factor, solved);
        predictor = new(correlation, solved);
        inverse = new(caller => new(solved, SelectedInverse.Diagonal(Factor, caller.Threads, caller.Cancellation), noise));
    }

    public required LikelihoodTerms Terms { get; init; }

    public required TrendFit Trend { get; init; }

    /// <summary>The more points come together, the more of them share a path. It divides them among the threads itself.</summary>
    public int BatchSize => 1 << 24;

    private SparseFactor Factor => factor ?? throw new InvalidOperationException("This system gives means alone.");

    public double? Operations(bool withMse) =>
        pattern.Neighbours * (16 * problem.Inputs + 60) + (withMse ? 2 * pattern.PathLength : 0);

    public void Krige(ReadOnlySpan<double> unitPoints, Span<double> kriged, Span<double> variance, RunContext context)
    {
        double[] sums = new double[kriged.Length], explained = new double[variance.Length];
        predictor.Predict(SparseSystem.Place(problem, row, unitPoints), sums, variance.IsEmpty ? null : Factor, explained,
            context.Threads, context.Cancellation);
        sums.CopyTo(kriged);
        for (int point = 0; point < variance.Length; point++)
            variance[point] = 1 - explained[point];
    }

    /// <summary>
    /// cᵀA⁻¹c′ for each point of <paramref name="a"/> with each of <paramref name="b"/>, and what <see cref="Krige"/> gives each.
    /// It holds L⁻¹c′ for all of the second.
    /// </summary>
    public (double[] Explained, double[] KrigedA, double[] KrigedB) Explain(double[] a, double[] b, RunContext context)
    {
        double[] SumsOf(double[] points) => new double[points.Length / problem.Inputs * solved.Length];
        double[] left = SumsOf(a), right = SumsOf(b);
        double[] explained = predictor.Explain(SparseSystem.Place(problem, row, a), left,
            SparseSystem.Place(problem, row, b), right, Factor, context.Threads, context.Cancellation);
        return (explained, left, right);
    }

    public void Differentiate(ReadOnlySpan<double> unitPoints, int along, Span<double> derivatives)
    {
        int inputs = problem.Inputs;
        AxisCovariance[] axes =
            [.. Enumerable.Range(0, inputs).Select(input => problem.Covariance.Along(input, row, problem.Box))];
        double[] support = Support.Of(problem, row).Place(unitPoints), places = new double[inputs];
        for (int point = 0; point < derivatives.Length; point++)
        {
            for (int input = 0; input < inputs; input++)
                places[input] = axes[input].Place(unitPoints[point * inputs + input]);
            double sum = 0;
            foreach (int neighbour in Neighbours(support.AsSpan(point * inputs, inputs)))
            {
                double Other(int input) => axes[input].Place(problem.Design.Units[neighbour * inputs + input]);
                double term = solved[^1][neighbour];
                for (int input = 0; input < inputs && term != 0; input++)
                    term *= axes[input].Between(places[input], Other(input));
                if (term != 0)
                    sum += term * axes[along].LogDerivative(places[along], Other(along));
            }
            derivatives[point] = sum * axes[along].Stretch(unitPoints[point * inputs + along]);
        }
    }

    public Func<double[], double[]> Solver(RunContext context) =>
        vectors => SparseSides.Solve(Factor, vectors, forward: true, back: true, context.Threads, context.Cancellation);

    public InverseBlocks Inverse(RunContext context) => inverse.Get(context);

    /// <summary>Every design point within reach of a point, and a few beyond.</summary>
    private IEnumerable<int> Neighbours(ReadOnlySpan<double> support)
    {
        Span<double> box = stackalloc double[2 * support.Length];
        PanelBoxes.Empty(box);
        PanelBoxes.Include(box, support);
        List<int> panels = [];
        pattern.Boxes.Find(box, 0, panels);
        return panels.SelectMany(panel => new ArraySegment<int>(pattern.Slots, panel * PanelRows, PanelRows))
            .Where(point => point != Dissection.Padding);
    }
}
