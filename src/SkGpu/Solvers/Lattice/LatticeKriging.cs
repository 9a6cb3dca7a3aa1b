using System.Collections.Concurrent;
using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Structured;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// Prediction on a lattice. A point's covariances with the observations are a Kronecker product of short vectors, so a mean costs
/// O(k). So does an MSE under separable noise; otherwise it takes a solve.
/// </summary>
internal sealed class LatticeKriging : ISimpleKriging
{
    public const string NoConvergence = "The lattice solver does not converge at these parameters, because the noise differs " +
        "too much between design points. Use smoothed noise, a rougher correlation, or another solver.";

    // A quadratic form's error is of the order of the square of its tolerance.
    private const double SideTolerance = 1e-12, VectorTolerance = 1e-10, FormTolerance = 1e-7;

    private const int MostIterations = 20_000;

    // Leaving points out exactly takes a solve for each observation.
    private const int LargestLeftOutExactly = 2000;

    private readonly LatticeMatrix matrix;
    private readonly Problem problem;
    private readonly LatticeSolution solution;
    private readonly double[] inverseDiagonal;
    private readonly ConcurrentBag<ConjugateGradients> idle = [];

    public LatticeKriging(LatticeMatrix matrix, Problem problem, long seed, RunContext context)
    {
        (this.matrix, this.problem) = (matrix, problem);
        var likelihood = new LatticeLikelihood(matrix, problem.Numbers, seed, null);
        solution = likelihood.Solve(SideTolerance, MostIterations, context.Threads, context.Cancellation)
            ?? throw new NumericalException(NoConvergence);
        inverseDiagonal = Array.ConvertAll(matrix.Diagonal, value => 1 / value);
        LogLikelihoodError = likelihood.Error;
    }

    public LikelihoodTerms Terms => solution.Terms;

    public TrendFit Trend => solution.Trend;

    public double LogLikelihoodError { get; }

    public string? Approximation => LogLikelihoodError == 0 ? null
        : $"the log-likelihood has a standard error of {Readable.Number(LogLikelihoodError, 2)}" +
            (LeavesOutExactly ? "" : ", and leave-one-out evens out the noise") + "; means and MSEs are exact";

    public int BatchSize => Batch.Width * (matrix.IsDiagonal ? 16 : 1);

    private bool LeavesOutExactly => matrix.IsDiagonal || matrix.Count <= LargestLeftOutExactly;

    /// <summary>Each axis's modes, and a pass over the lattice for each column; unless the MSE takes a solve.</summary>
    public double? Operations(bool withMse) => withMse && !matrix.IsDiagonal ? null
        : matrix.Noise.Sizes.Sum(size => size * (400 + 4.0 * size))
            + 4.0 * matrix.Count * (withMse ? solution.Modes.Length + 1 : 1);

    public void Krige(ReadOnlySpan<double> unitPoints, Span<double> kriged, Span<double> variance, RunContext context)
    {
        int inputs = problem.Inputs, width = solution.Modes.Length, count = unitPoints.Length / inputs;
        Batch[][] factors = NewFactors();
        for (int first = 0; first < count; first += Batch.Width)
        {
            int lanes = Math.Min(Batch.Width, count - first);
            Batch own = Cross(unitPoints.Slice(first * inputs, lanes * inputs), ObservationAxes.NoInput, factors);
            for (int column = variance.IsEmpty ? width - 1 : 0; column < width; column++)
            {
                Batch values = Kronecker.Contract(solution.Modes[column], factors);
                for (int lane = 0; lane < lanes; lane++)
                    kriged[(first + lane) * width + column] = values[lane];
            }
            if (variance.IsEmpty)
                continue;
            Batch unexplained = own - Explained(factors, context.Cancellation);
            for (int lane = 0; lane < lanes; lane++)
                variance[first + lane] = unexplained[lane];
        }
    }

    public void Differentiate(ReadOnlySpan<double> unitPoints, int along, Span<double> derivatives)
    {
        int inputs = problem.Inputs;
        Batch[][] factors = NewFactors();
        for (int first = 0; first < derivatives.Length; first += Batch.Width)
        {
            int lanes = Math.Min(Batch.Width, derivatives.Length - first);
            Cross(unitPoints.Slice(first * inputs, lanes * inputs), along, factors);
            Batch values = Kronecker.Contract(solution.Modes[^1], factors);
            for (int lane = 0; lane < lanes; lane++)
                derivatives[first + lane] = values[lane];
        }
    }

    public Func<double[], double[]> Solver(RunContext context) => vectors =>
    {
        int count = matrix.Count;
        var solved = new double[vectors.Length];
        bool converged = SolveAll(vectors.Length / count, [.. matrix.Bases.Select(basis => basis.Backward)], context,
            (vector, tensor, lane) =>
            {
                for (int at = 0; at < count; at++)
                    tensor[matrix.Noise.Place(at)][lane] = vectors[vector * count + at];
            },
            (vector, tensor, lane) =>
            {
                for (int at = 0; at < count; at++)
                    solved[vector * count + at] = tensor[matrix.Noise.Place(at)][lane];
            });
        return converged ? solved : throw new NumericalException(NoConvergence);
    };

    /// <remarks>
    /// GESK's blocks are those of the response and its differences. Those of the corners themselves would cancel.
    /// </remarks>
    public InverseBlocks? Inverse(RunContext context)
    {
        if (matrix.IsDiagonal || !LeavesOutExactly)
            return SeparableInverse(matrix.Joint());
        int size = problem.Pattern.Size;
        var inverse = new double[matrix.Count * size];
        bool converged = SolveAll(matrix.Count, [.. matrix.Bases.Select(basis => basis.BackwardToRises)], context,
            (row, tensor, lane) => tensor[matrix.Noise.Place(row)][lane] = 1,
            (row, tensor, lane) =>
            {
                for (int a = 0; a < size; a++)
                    inverse[row * size + a] = tensor[matrix.Noise.Place(row - row % size + a)][lane];
            });
        double OfResponse(int point) => problem.NoiseBlocks[point * size * size];
        double[] noise = Noise(Enumerable.Range(0, problem.Design.Count).Select(OfResponse));
        return converged ? new([.. solution.Modes.Select(matrix.ToRises)], inverse, noise) : null;
    }

    private Batch[][] NewFactors() => [.. matrix.Noise.Sizes.Select(size => new Batch[size])];

    /// <summary>
    /// For one point in each lane, writes the factors of Bc and returns its own variance; or their derivatives along an input.
    /// </summary>
    private Batch Cross(ReadOnlySpan<double> unitPoints, int along, Batch[][] factors)
    {
        int inputs = problem.Inputs;
        Span<double> scratch = stackalloc double[LatticeSolver.MostEntries];
        Batch own = Batch.Of(1);
        for (int input = 0; input < inputs; input++)
        {
            AxisBasis basis = matrix.Bases[input];
            Array.Clear(factors[input]);
            for (int lane = 0; lane < unitPoints.Length / inputs; lane++)
            {
                own[lane] *= basis.Axis.Cross(unitPoints[lane * inputs + input], scratch, differentiate: input == along);
                Batch.SetLane(factors[input], lane, scratch[..basis.Axis.Size]);
            }
            Kronecker.MultiplyAxis(basis.Forward, basis.Axis.Size, 1, factors[input]);
        }
        return own;
    }

    /// <summary>
    /// Multiplies some vectors by Cᵀ(BABᵀ)⁻¹C, where <paramref name="backward"/> has the factors of Cᵀ. With C = B that is A⁻¹.
    /// Each vector is written to one lane of a tensor of zeros, and read from there. False if a solve does not converge.
    /// </summary>
    private bool SolveAll(int count, double[][] backward, RunContext context, Action<int, Batch[], int> write,
        Action<int, Batch[], int> read)
    {
        double[][] forward = [.. backward.Zip(matrix.Noise.Sizes, Vectors.Transpose)];
        bool converged = true;
        Workers.ForEach(context.Threads, (count + Batch.Width - 1) / Batch.Width, batch =>
        {
            int first = batch * Batch.Width, lanes = Math.Min(Batch.Width, count - first);
            var tensor = new Batch[matrix.Count];
            for (int lane = 0; lane < lanes; lane++)
                write(first + lane, tensor, lane);
            Kronecker.Multiply(forward, matrix.Noise.Sizes, tensor);
            if (matrix.IsDiagonal)
                Batch.Scale(inverseDiagonal, tensor, tensor);
            else if (!converged || Solve(tensor, VectorTolerance, context.Cancellation) is null)
                converged = false;
            Kronecker.Multiply(backward, matrix.Noise.Sizes, tensor);
            for (int lane = 0; lane < lanes; lane++)
                read(first + lane, tensor, lane);
        }, context.Cancellation);
        return converged;
    }

    private double[] Noise(IEnumerable<double> variances) =>
        [.. variances.Select(variance => matrix.Ratio * variance + matrix.Jitter)];

    /// <summary>All of it under the separable noise, so that no point has a part in its own prediction.</summary>
    private InverseBlocks SeparableInverse(LatticeMatrix matrix)
    {
        double[] inverse = Array.ConvertAll(matrix.SeparableDiagonal(), value => 1 / value);
        double[][] sides = [.. problem.Numbers.TrendAndResponse.Chunk(matrix.Count).Select(matrix.ToModes)];
        double[][] solved = [.. sides.Select(side => side.Zip(inverse, (a, b) => a * b).ToArray())];
        var trend = new TrendFit(sides.Length, (a, b) => Vectors.Dot(sides[a], solved[b]));
        double[] pairs = Kronecker.Multiply(matrix.Host,
            [.. matrix.Bases.Select(basis => basis.PairProducts(basis.BackwardToRises))], matrix.Noise.Sizes, inverse);
        return new([.. trend.Combine(solved).Select(matrix.ToRises)],
            [.. Enumerable.Range(0, problem.NoiseBlocks.Length).Select(element => pairs[matrix.Noise.PairPlace(element)])],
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
        return Solve(cross, FormTolerance, cancellation) ?? throw new NumericalException(NoConvergence);
    }

    /// <summary>Replaces x by (BABᵀ)⁻¹x, and returns the product of the two. Null where it does not converge.</summary>
    private Batch? Solve(Batch[] modes, double tolerance, CancellationToken cancellation)
    {
        ConjugateGradients solver = idle.TryTake(out ConjugateGradients? spare) ? spare : matrix.OpenSolver();
        Batch.Scale(matrix.Roots, modes, modes);
        modes.CopyTo(solver.Residual, 0);
        if (!solver.Solve(Batch.Of(tolerance), MostIterations, cancellation))
            return null;
        Batch form = Batch.Dot(modes, solver.Solution) + Batch.Dot(solver.Residual, solver.Solution);
        Batch.Scale(matrix.Roots, solver.Solution, modes);
        idle.Add(solver);
        return form;
    }
}
