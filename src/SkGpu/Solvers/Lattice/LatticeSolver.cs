using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Structured;
using SkGpu.Structure;
using static System.FormattableString;

namespace SkGpu.Solvers;

/// <summary>The algebra for a design that holds every combination of its inputs' levels. It never forms a k × k matrix.</summary>
/// <param name="seed">Draws the vectors from which a log-determinant is estimated.</param>
internal sealed class LatticeSolver(long seed) : AxisSolver
{
    /// <summary>Each axis's matrix is decomposed at every evaluation, in a time that goes as the cube of this.</summary>
    public const int MostEntries = 1000;

    // In a search, parameters that take longer than this count as failed.
    private const int MostIterations = 1000;

    private const double Tolerance = 1e-7;

    // Conjugate gradients solve for about so many unknowns in a quarter of a minute.
    private const int AffordableUnknowns = 20_000_000, FewestMses = 256;

    // All the candidates of a fit share their blocks of noise.
    private readonly ConditionalWeakTable<double[], LatticeNoise> noises = [];

    public override SolverKind Kind => SolverKind.Lattice;

    public override bool HasQuickWeights => false;

    /// <summary>Why a problem cannot be taken with axes of at most so many entries, or null if it can.</summary>
    public static string? Obstacle(Problem problem, int mostEntries)
    {
        if (problem.Design.Lattice is not { } counts)
            return NotALattice(problem.Design);
        if (!problem.Pattern.IsLattice)
            return "GESK forms a lattice with at most six gradients. Leave some out, or use the dense solver";
        if (IsChain(problem))
            return null;
        for (int input = 0; input < counts.Length; input++)
        {
            int mostLevels = mostEntries / problem.Pattern.Kinds(input);
            if (counts[input] <= mostLevels)
                continue;
            return Invariant($"'{problem.Box.Names[input]}' has {counts[input]:N0} levels, and the limit is {mostLevels:N0}. ") +
                "A single input with the exponential or bridge correlation has no limit";
        }
        return Footprint(problem) < 0.5 * Memory.Available ? null
            : Invariant($"it needs {2 * Footprint(problem) / 1e9:F1} GB, and this machine has {Memory.Available / 1e9:F1} GB");
    }

    public override string? Obstacle(Problem problem) =>
        Obstacle(problem, MostEntries) is { } obstacle ? $"The lattice solver cannot take this data: {obstacle}." : null;

    public override string FailureOf(Problem problem) =>
        problem.Pattern.HasGradients ? base.FailureOf(problem) : LatticeKriging.NoConvergence;

    /// <summary>The estimated log-determinant and its estimated derivatives do not agree more closely than this.</summary>
    public override double Resolution(Problem problem) =>
        IsLong(problem) || NoiseOf(problem).IsSeparable ? 0 : 1e-3 * Math.Sqrt(problem.ObservationCount);

    public override int AffordableMses(Problem problem) => IsChain(problem) || NoiseOf(problem).IsSeparable
        ? int.MaxValue
        : Math.Max(AffordableUnknowns / problem.ObservationCount, FewestMses);

    public override bool Takes(Problem problem, Covariance covariance) =>
        covariance.IsSeparable && (!IsLong(problem) || covariance.IsMarkov);

    public override Posterior Condition(Problem problem, ParameterRow row, RunContext context, bool meanOnly = false)
    {
        ISimpleKriging kriging = IsChain(problem)
            ? new MarkovChain(problem, row)
            : new LatticeKriging(Matrix(problem, row, context), problem, seed, context);
        return new AxisPosterior(problem, row, kriging);
    }

    public override PriorSampler Sampler(Problem problem, ParameterRow row, RunContext context)
    {
        PriorSampler surface = IsChain(problem)
            ? new MarkovChain(problem, row).DrawSurface
            : SurfaceSampler(problem, row, context);
        return random =>
        {
            double[] values = Array.ConvertAll(surface(random), value => Math.Sqrt(row.Variance) * value);
            GaussianDraws.AddNoise(problem.NoiseBlocks, row.NoiseScale, values, random);
            return values;
        };
    }

    protected override double Bytes(Problem problem) => Footprint(problem);

    protected override LikelihoodTerms Evaluate(Problem problem, ParameterRow row, LikelihoodTask? task, int threads,
        RunContext context)
    {
        if (IsChain(problem))
        {
            if (task is not null)
                MarkovChain.AddGradient(task);
            return new MarkovChain(problem, row).Terms;
        }
        LatticeMatrix matrix = Matrix(problem, row, context);

        // With jitter on GESK's corners a solve takes thousands of iterations, and a search does better to turn back.
        if (problem.Pattern.HasGradients && matrix.Jitter > 0)
            return LikelihoodTerms.Failure;
        var likelihood = new LatticeLikelihood(matrix, problem.Numbers, seed, task is null ? null : new(matrix, task));
        if (likelihood.Solve(Tolerance, MostIterations, threads, context.Cancellation) is not { } solution)
            return LikelihoodTerms.Failure;
        if (task is not null)
            likelihood.AddGradient(task, solution);
        return solution.Terms;
    }

    /// <summary>Six batches of vectors in a solve, and a few plain vectors for each trend feature.</summary>
    private static double Footprint(Problem problem) =>
        (double)sizeof(double) * problem.ObservationCount * (6 * Batch.Width + 5 * problem.TrendCount + 16);

    private static bool IsChain(Problem problem) =>
        problem is { Inputs: 1, Covariance.IsMarkov: true, Pattern.HasGradients: false };

    // Only a chain gets this far with so long an axis.
    private static bool IsLong(Problem problem) => problem.Inputs == 1 && problem.Design.Count > MostEntries;

    private static string NotALattice(DesignPoints design)
    {
        if (design.Box.Categories.Any(category => category.Length > 1))
            return "a category of three or more levels forms no lattice. Use another solver";
        IEnumerable<int> counts = Enumerable.Range(0, design.Box.Inputs).Select(input => design.LevelsOf(input).Length);
        return Invariant($"its inputs have {string.Join(" × ", counts)} levels, and it holds only {design.Count:N0} of their ") +
            "combinations. Simulate the others, or use another solver";
    }

    /// <summary>A square root of one axis's covariance, row after row.</summary>
    private static double[] Root(Axis axis)
    {
        var eigen = Matrix<double>.Build.Dense(axis.Size, axis.Size, axis.Matrix()).Evd(Symmetricity.Symmetric);
        double Deviation(int mode) => Math.Sqrt(Math.Max(eigen.EigenValues[mode].Real, 0));
        return eigen.EigenVectors.MapIndexed((_, mode, value) => value * Deviation(mode)).ToRowMajorArray();
    }

    private LatticeNoise NoiseOf(Problem problem) => noises.GetValue(problem.NoiseBlocks, _ => new(problem));

    private LatticeMatrix Matrix(Problem problem, ParameterRow row, RunContext context) =>
        LatticeMatrix.Of(Axis.All(problem, row), NoiseOf(problem), row.NoiseRatio, context.Device.Host);

    /// <summary>A root of a Kronecker product is the product of its factors' roots.</summary>
    private PriorSampler SurfaceSampler(Problem problem, ParameterRow row, RunContext context)
    {
        LatticeNoise layout = NoiseOf(problem);
        double[][] roots = Array.ConvertAll(Axis.All(problem, row), Root);
        IEnumerable<int> observations = Enumerable.Range(0, problem.ObservationCount);
        return random =>
        {
            double[] normals = [.. observations.Select(_ => random.NextNormal())];
            double[] tensor = Kronecker.Multiply(context.Device.Host, roots, layout.Sizes, normals);
            return [.. observations.Select(observation => tensor[layout.Place(observation)])];
        };
    }
}
