using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Sparse;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>A problem's matrix A at one row of parameters, with its sparse factor and its trend.</summary>
internal sealed class SparseSystem : IDisposable
{
    private readonly Problem problem;
    private readonly ParameterRow row;
    private readonly RunContext context;
    private readonly int threads;
    private readonly double[] noise;
    private readonly double[][] whitened = [];

    /// <param name="problem">Its covariance is compact.</param>
    /// <param name="row">The parameters.</param>
    /// <param name="pattern">Of their <see cref="Support"/>.</param>
    /// <param name="threads">At most this many.</param>
    /// <param name="isBrief">Whether it will be disposed, and so may borrow its memory.</param>
    /// <param name="context">Gives the kernels and cancellation.</param>
    public SparseSystem(Problem problem, ParameterRow row, SparsePattern pattern, int threads, bool isBrief, RunContext context)
    {
        (this.problem, this.row, this.threads, this.context) = (problem, row, threads, context);
        Covariance covariance = problem.Covariance;
        var function = new CorrelationFunction(covariance.Untapered.KernelFamily!.Value, row.Shape, problem.Inputs);
        SparsePoints design = Place(problem, row, problem.Design.Units) with { BendGradients = isBrief ? BendGradients() : [] };
        var correlation = new SparseCorrelation(context.Device.Host.Kernels, pattern, function,
            isTapered: covariance.TaperRanges is not null, design);
        noise = Array.ConvertAll(problem.Numbers.Noise, variance => row.NoiseRatio * variance);
        Factor = new(correlation, noise, pooled: isBrief, threads, context.Cancellation);
        if (double.IsNaN(Factor.LogDeterminant))
            return;
        whitened = Solve(problem.Numbers.TrendAndResponse, forward: true);
        Trend = new(whitened.Length, (a, b) => Vectors.Dot(whitened[a], whitened[b]));
        Terms = Trend.Terms(Factor.LogDeterminant, Factor.Jitter);
    }

    public SparseFactor Factor { get; }

    public LikelihoodTerms Terms { get; } = LikelihoodTerms.Failure;

    /// <summary>Null where A cannot be factored.</summary>
    private TrendFit? Trend { get; }

    /// <summary>Points of the unit cube, as the kernels take them.</summary>
    public static SparsePoints Place(Problem problem, ParameterRow row, ReadOnlySpan<double> units) =>
        new(Support.Place(units, row.Scales, row.Bends), Support.Of(problem, row).Place(units), []);

    public void AddGradient(LikelihoodTask task)
    {
        double[][] vectors = [.. Solved().Zip(TrendFit.GradientWeights(task),
            (column, weight) => Array.ConvertAll(column, value => Math.Sqrt(weight) * value))];
        SparseGradient.Add(Factor, vectors, noise, task.Request, threads, context.Cancellation);
    }

    /// <summary>Null where A cannot be factored. For means alone, the factor is freed.</summary>
    public SparseKriging? ForPredicting(bool meanOnly)
    {
        using SparseSystem? spent = meanOnly ? this : null;
        if (Terms.Failed)
            return null;
        double[] raised = Array.ConvertAll(noise, variance => Jitter.Raise(variance, Terms.Jitter));
        return new(problem, row, Factor.Correlation, meanOnly ? null : Factor, Solved(), raised)
        {
            Terms = Terms,
            Trend = Trend!,
        };
    }

    public void Dispose() => Factor.Dispose();

    /// <summary>A⁻¹ times each combined column.</summary>
    private double[][] Solved() => Solve(Vectors.Flatten(Trend!.Combine(whitened)), forward: false);

    private double[][] Solve(double[] columns, bool forward) =>
        [.. SparseSides.Solve(Factor, columns, forward, back: !forward, threads, context.Cancellation).Chunk(noise.Length)];

    private double[] BendGradients()
    {
        Warp[] warps = Array.ConvertAll(row.Bends, bend => new Warp(bend));
        double Gradient(double unit, int at) => row.Scale(at % warps.Length) * warps[at % warps.Length].BendGradient(unit);
        return problem.IsWarped ? [.. problem.Design.Units.Select(Gradient)] : [];
    }
}
