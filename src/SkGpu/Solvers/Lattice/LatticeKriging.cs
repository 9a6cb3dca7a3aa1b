using System.Collections.Concurrent;
using SkGpu.Gradients;
using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Structured;
using SkGpu.Models;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Solvers;

/// <summary>
/// Prediction on a lattice. A point's covariances with the observations are a Kronecker product of short vectors, so a mean costs
/// O(k). So does an MSE under separable noise; otherwise it takes a solve.
/// </summary>
internal sealed class LatticeKriging : ISimpleKriging
{
    // A quadratic form's error is of the order of the square of its tolerance.
    private const double SideTolerance = 1e-12, FormTolerance = 1e-7;

    private const int MostIterations = 20_000;

    // Leaving points out exactly takes a solve for each observation.
    private const int LargestLeftOutExactly = 2000;

    private readonly LatticeMatrix matrix;
    private readonly LikelihoodProblem problem;
    private readonly ObservationBlocks blocks;
    private readonly LatticeSolution solution;
    private readonly double[] inverseDiagonal;
    private readonly ConcurrentBag<ConjugateGradients> idle = [];

    public LatticeKriging(LatticeMatrix matrix, TrainingSet set, LikelihoodProblem problem, Work work)
    {
        (this.matrix, this.problem, blocks) = (matrix, problem, set.Blocks);
        var likelihood = new LatticeLikelihood(matrix, problem, set.Options.Seed, null);
        solution = likelihood.Solve(SideTolerance, MostIterations, work.Threads, work.Cancellation) ?? throw NoConvergence();
        inverseDiagonal = Array.ConvertAll(matrix.Diagonal, value => 1 / value);
        LogLikelihoodError = likelihood.Error;
    }

    public LikelihoodTerms Terms => solution.Terms;

    public TrendFit Trend => solution.Trend;

    public double LogLikelihoodError { get; }

    public string? Approximation => LogLikelihoodError == 0 ? null
        : Invariant($"the log-likelihood has a standard error of {LogLikelihoodError:g2}") +
            (LeavesOutExactly ? "" : ", and leave-one-out evens out the noise") + "; means and MSEs are exact";

    public int BatchSize => Batch.Width * (matrix.IsDiagonal ? 16 : 1);

    private bool LeavesOutExactly => matrix.IsDiagonal || matrix.Count <= LargestLeftOutExactly;

    public void Krige(ReadOnlySpan<double> unitPoints, Span<double> sides, Span<double> variance, CancellationToken cancellation)
    {
        int inputs = problem.Inputs, width = solution.Modes.Length, count = unitPoints.Length / inputs;
        Batch[][] vectors = [.. matrix.Noise.Sizes.Select(size => new Batch[size])];
        var scratch = new double[matrix.Noise.Sizes.Max()];
        for (int first = 0; first < count; first += Batch.Width)
        {
            int lanes = Math.Min(Batch.Width, count - first);
            Batch own = Batch.Of(1);
            for (int input = 0; input < inputs; input++)
            {
                AxisBasis basis = matrix.Bases[input];
                Array.Clear(vectors[input]);
                for (int lane = 0; lane < lanes; lane++)
                {
                    own[lane] *= basis.Axis.Cross(unitPoints[(first + lane) * inputs + input], scratch);
                    Batch.SetLane(vectors[input], lane, scratch.AsSpan(0, basis.Axis.Size));
                }
                Kronecker.MultiplyAxis(basis.Forward, basis.Axis.Size, 1, vectors[input]);
            }
            for (int side = variance.IsEmpty ? width - 1 : 0; side < width; side++)
            {
                Batch kriged = Kronecker.Contract(solution.Modes[side], vectors);
                for (int lane = 0; lane < lanes; lane++)
                    sides[(first + lane) * width + side] = kriged[lane];
            }
            if (variance.IsEmpty)
                continue;
            Batch unexplained = own - Explained(vectors, cancellation);
            for (int lane = 0; lane < lanes; lane++)
                variance[first + lane] = unexplained[lane];
        }
    }

    /// <remarks>
    /// GESK's blocks are those of the response and its differences. Those of the corners themselves would cancel.
    /// </remarks>
    public InverseBlocks Inverse()
    {
        if (matrix.IsDiagonal || !LeavesOutExactly)
            return SeparableInverse(matrix.Joint());
        int size = blocks.Size;
        var inverse = new double[matrix.Count * size];
        double[][] backward = [.. matrix.Bases.Select(basis => basis.BackwardToRises)];
        double[][] forward = [.. backward.Zip(matrix.Noise.Sizes, AxisBasis.Transpose)];
        Workers.ForEach(matrix.Host.Threads, (matrix.Count + Batch.Width - 1) / Batch.Width, batch =>
        {
            int first = batch * Batch.Width, lanes = Math.Min(Batch.Width, matrix.Count - first);
            var columns = new Batch[matrix.Count];
            for (int lane = 0; lane < lanes; lane++)
                columns[matrix.Noise.Place(first + lane)][lane] = 1;
            Kronecker.Multiply(forward, matrix.Noise.Sizes, columns);
            Solve(columns, SideTolerance * 100, CancellationToken.None);
            Kronecker.Multiply(backward, matrix.Noise.Sizes, columns);
            for (int row = first; row < first + lanes; row++)
            {
                for (int a = 0; a < size; a++)
                    inverse[row * size + a] = columns[matrix.Noise.Place(row - row % size + a)][row - first];
            }
        }, CancellationToken.None);
        return new([.. solution.Modes.Select(matrix.ToRises)], inverse,
            Noise(Enumerable.Range(0, matrix.Count / size).Select(point => blocks.Noise[point * size * size])));
    }

    public static BadInputException NoConvergence() => new("The lattice solver does not converge at these parameters, because " +
        "the noise differs too much between design points. Use smoothed noise, a rougher correlation, or another solver.");

    private double[] Noise(IEnumerable<double> variances) =>
        [.. variances.Select(variance => matrix.Ratio * variance + matrix.Jitter)];

    /// <summary>All of it under the separable noise, so that no point has a part in its own prediction.</summary>
    private InverseBlocks SeparableInverse(LatticeMatrix matrix)
    {
        double[] inverse = Array.ConvertAll(matrix.SeparableDiagonal(), value => 1 / value);
        double[][] sides = [.. problem.Sides.Chunk(problem.Count).Select(matrix.ToModes)];
        double[][] solved = [.. sides.Select(side => side.Zip(inverse, (a, b) => a * b).ToArray())];
        var trend = new TrendFit(sides.Length, (a, b) => Vectors.Dot(sides[a], solved[b]));
        double[] pairs = Kronecker.Multiply(matrix.Host,
            [.. matrix.Bases.Select(basis => basis.PairProducts(basis.BackwardToRises))], matrix.Noise.Sizes, inverse);
        return new([.. trend.Combine(solved).Select(matrix.ToRises)],
            [.. Enumerable.Range(0, blocks.Noise.Length).Select(element => pairs[matrix.Noise.PairPlace(element)])],
            Noise(matrix.Noise.Separable));
    }

    /// <summary>cᵀA⁻¹c, from the factors of Bc.</summary>
    private Batch Explained(Batch[][] vectors, CancellationToken cancellation)
    {
        static Batch[] Squares(Batch[] vector) => Array.ConvertAll(vector, value => value * value);
        if (matrix.IsDiagonal)
            return Kronecker.Contract(inverseDiagonal, Array.ConvertAll(vectors, Squares));
        var cross = new Batch[matrix.Count];
        Kronecker.Expand(Batch.Of(1), vectors, cross);
        return Solve(cross, FormTolerance, cancellation);
    }

    /// <summary>Replaces x by (BABᵀ)⁻¹x, and returns the product of the two.</summary>
    private Batch Solve(Batch[] modes, double tolerance, CancellationToken cancellation)
    {
        ConjugateGradients solver = idle.TryTake(out ConjugateGradients? spare) ? spare : matrix.OpenSolver();
        Batch.Scale(matrix.Roots, modes, modes);
        modes.CopyTo(solver.Residual, 0);
        if (!solver.Solve(Batch.Of(tolerance), MostIterations, cancellation))
            throw NoConvergence();
        Batch form = Batch.Dot(modes, solver.Solution) + Batch.Dot(solver.Residual, solver.Solution);
        Batch.Scale(matrix.Roots, solver.Solution, modes);
        idle.Add(solver);
        return form;
    }
}
