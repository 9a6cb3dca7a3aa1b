using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Structured;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>
/// The likelihood on a lattice. Where M is not the identity, the sides are solved by conjugate gradients, and the trace
/// of ln M is estimated from seeded vectors of random signs. Only that small remainder of ln |A| is random.
/// </summary>
/// <remarks>
/// Signs are drawn for the entries and then rotated, so that the estimate does not depend on how eigenvectors come out.
/// </remarks>
internal sealed class LatticeLikelihood
{
    // Up to this many observations the probes are all the unit vectors, and the trace is exact.
    private const int LargestExact = 64;

    private const double ProbeTolerance = 1e-6;

    private readonly LatticeMatrix matrix;
    private readonly LatticeDerivatives? derivatives;
    private readonly long seed;
    private readonly int probes;
    private readonly double[][] sides, solutions, residuals, probeGradients;
    private readonly double[] probeLogarithms;

    public LatticeLikelihood(LatticeMatrix matrix, LikelihoodProblem problem, long seed, LatticeDerivatives? derivatives)
    {
        (this.matrix, this.seed, this.derivatives) = (matrix, seed, derivatives);

        // The larger the lattice, the less the same relative error in the gradient moves the estimates.
        probes = matrix.IsDiagonal ? 0 : matrix.Count <= LargestExact ? matrix.Count : matrix.Count <= 4096 ? 30 : 14;
        sides = [.. problem.TrendAndResponse.Chunk(problem.Count).Select(side => Precondition(matrix.ToModes(side)))];
        (solutions, residuals) = ([.. sides], new double[sides.Length][]);
        (probeLogarithms, probeGradients) = (new double[probes], new double[probes][]);
    }

    /// <summary>The standard error of the log-likelihood.</summary>
    public double Error => probes == 0 || matrix.Count <= LargestExact ? 0
        : Math.Sqrt(Vectors.Moments(probeLogarithms).Variance / (probes - 1)) / 2;

    /// <summary>Null where conjugate gradients do not converge.</summary>
    public LatticeSolution? Solve(double tolerance, int mostIterations, int threads, CancellationToken cancellation)
    {
        bool converged = true;
        int batches = matrix.IsDiagonal ? 0 : (sides.Length + probes + Batch.Width - 1) / Batch.Width;
        Workers.Run(Workers.Worth(threads, 1e3 * matrix.Count * batches), batches, workers =>
        {
            ConjugateGradients solver = matrix.OpenSolver();
            while (converged && workers.TryTake(out long batch))
            {
                if (!SolveBatch(solver, (int)batch * Batch.Width, tolerance, mostIterations, cancellation))
                    converged = false;
            }
        }, cancellation);
        if (!converged)
            return null;

        // With the residual's term, the error of a product is of second order in the tolerance.
        var trend = new TrendFit(sides.Length, (a, b) =>
            Vectors.Dot(sides[a], solutions[b]) + (probes == 0 ? 0 : Vectors.Dot(solutions[a], residuals[b])));
        double logDeterminant = matrix.KnownLogDeterminant + (probes == 0 ? 0 : probeLogarithms.Average());
        return new(trend, trend.Terms(logDeterminant, matrix.Jitter), [.. trend.Combine(solutions).Select(Precondition)]);
    }

    /// <summary>Adds ½ tr(Ω dA) to the task's gradient.</summary>
    public void AddGradient(LikelihoodTask task, LatticeSolution solution)
    {
        Vectors.AddScaled(task.Gradient.Values, -0.5, derivatives!.DiagonalTraces());
        foreach (double[] remainder in probeGradients)
            Vectors.AddScaled(task.Gradient.Values, -0.5 / probes, remainder);
        var weighted = TrendFit.GradientWeights(task).Zip(solution.Modes).Where(side => side.First > 0);
        foreach ((double Weight, double[] Modes)[] group in weighted.Chunk(Batch.Width))
        {
            var vectors = new Batch[matrix.Count];
            for (int lane = 0; lane < group.Length; lane++)
                Batch.SetLane(vectors, lane, group[lane].Modes);
            Batch[] forms = derivatives.Forms(vectors, vectors);
            for (int lane = 0; lane < group.Length; lane++)
                Vectors.AddScaled(task.Gradient.Values, group[lane].Weight / 2, Batch.Lane(forms, lane));
        }
    }

    /// <summary>Multiplies by D^(−½), in place.</summary>
    private double[] Precondition(double[] modes)
    {
        for (int mode = 0; mode < modes.Length; mode++)
            modes[mode] *= matrix.Roots[mode];
        return modes;
    }

    /// <summary>The columns are the sides, then the probes.</summary>
    private bool SolveBatch(ConjugateGradients solver, int first, double tolerance, int mostIterations,
        CancellationToken cancellation)
    {
        int lanes = Math.Min(Batch.Width, sides.Length + probes - first), sideLanes = Math.Clamp(sides.Length - first, 0, lanes);
        Batch tolerances = default;
        var given = new Batch[matrix.Count];
        for (int lane = sideLanes; lane < lanes; lane++)
        {
            Draw(first + lane - sides.Length, given, lane);
            tolerances[lane] = ProbeTolerance;
        }
        Kronecker.Multiply([.. matrix.Bases.Select(basis => basis.Rotation)], matrix.Noise.Sizes, given);
        for (int lane = 0; lane < sideLanes; lane++)
        {
            Batch.SetLane(given, lane, sides[first + lane]);
            tolerances[lane] = tolerance;
        }
        given.CopyTo(solver.Residual, 0);
        if (!solver.Solve(tolerances, mostIterations, cancellation))
            return false;

        for (int lane = 0; lane < sideLanes; lane++)
        {
            solutions[first + lane] = Batch.Lane(solver.Solution, lane);
            residuals[first + lane] = Batch.Lane(solver.Residual, lane);
        }
        Batch[] forms = derivatives is null ? [] : Remainders(given, solver.Solution);
        for (int lane = sideLanes; lane < lanes; lane++)
        {
            probeLogarithms[first + lane - sides.Length] = matrix.Count * solver.LogarithmForm(lane);
            probeGradients[first + lane - sides.Length] = Batch.Lane(forms, lane);
        }
        return true;
    }

    /// <summary>
    /// Each probe z's estimate of what the diagonal traces miss: (M⁻¹z − z)ᵀ D^(−½) dA D^(−½) z. Overwrites both.
    /// </summary>
    private Batch[] Remainders(Batch[] probe, Batch[] solved)
    {
        for (int mode = 0; mode < probe.Length; mode++)
            solved[mode] = matrix.Roots[mode] * (solved[mode] - probe[mode]);
        Batch.Scale(matrix.Roots, probe, probe);
        return derivatives!.Forms(solved, probe);
    }

    /// <summary>A vector of squared length k whose outer product averages the identity.</summary>
    private void Draw(int probe, Batch[] target, int lane)
    {
        if (matrix.Count <= LargestExact)
        {
            target[probe][lane] = Math.Sqrt(matrix.Count);
            return;
        }
        var random = new RandomStream(seed, stream: 100 + probe);
        ulong bits = 0;
        for (int at = 0; at < target.Length; at++, bits >>= 1)
        {
            bits = at % 64 == 0 ? random.NextBits() : bits;
            target[at][lane] = 1 - 2 * (int)(bits & 1);
        }
    }
}

/// <summary>The sides, solved on a lattice.</summary>
/// <param name="Trend">Their least squares.</param>
/// <param name="Terms">The likelihood.</param>
/// <param name="Modes">For each combined side s, the m with A⁻¹s = Bᵀm.</param>
internal sealed record LatticeSolution(TrendFit Trend, LikelihoodTerms Terms, double[][] Modes);
