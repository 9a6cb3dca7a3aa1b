using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Structured;
using SkGpu.Models;
using static System.FormattableString;

namespace SkGpu.Solvers;

/// <summary>The algebra for a design that holds every combination of its inputs' levels. It never forms a k × k matrix.</summary>
internal sealed class LatticeSolver : AxisSolver
{
    /// <summary>Each axis's matrix is decomposed at every evaluation, in a time that goes as the cube of this.</summary>
    public const int MostEntries = 1000;

    // In a search, parameters that take longer than this count as failed.
    private const int MostIterations = 1000;

    private const double Tolerance = 1e-7;

    private readonly TrainingSet set;
    private readonly Lazy<(DesignLevels Levels, LatticeNoise Noise)> design;

    public LatticeSolver(TrainingSet set)
    {
        if (Obstacle(set, MostEntries) is { } obstacle)
            throw new BadInputException($"The lattice solver cannot take this data: {obstacle}.");
        this.set = set;
        design = new(() =>
        {
            var levels = new DesignLevels(set.Data, set.Box);
            return (levels, new(set.Blocks, levels));
        });
    }

    public override SolverKind Kind => SolverKind.Lattice;

    /// <summary>The estimated log-determinant and its estimated slopes do not agree more closely than this.</summary>
    public override double Resolution => IsLong || design.Value.Noise.IsSeparable ? 0 : 1e-3 * Math.Sqrt(set.ObservationCount);

    protected override double Bytes => Footprint(set);

    // Only a chain gets this far with so long an axis.
    private bool IsLong => set.Box.Inputs == 1 && set.Data.Count > MostEntries;

    /// <summary>Why the data cannot be taken with axes of at most so many entries, or null if it can.</summary>
    public static string? Obstacle(TrainingSet set, int mostEntries)
    {
        if (set.Noise.Data.HasCommonRandomNumbers && set.Options.Noise != Noise.None)
            return "common random numbers tie all design points together. Use the dense solver, or leave out --crn";
        if (DesignLevels.Lattice(set.Data) is not { } counts)
            return NotALattice(set.Data);
        if (set.Gradients is { Method: GradientMethod.Skg })
            return "SKG needs the dense solver. Use --gradient-method gesk";
        if (!set.Blocks.IsLattice)
            return "GESK forms a lattice with at most six gradients. Leave some out, or use the dense solver";
        bool mayBeChain = counts.Length == 1 && set.Gradients is null && (set.Options.Correlation is Correlation.Exponential or
            Correlation.Bridge || (set.Options.Correlation == Correlation.Auto && set.Solver == SolverKind.Lattice));
        for (int input = 0; input < counts.Length && !mayBeChain; input++)
        {
            if (counts[input] * set.Blocks.Kinds(input) > mostEntries)
            {
                return Invariant($"'{set.Data.InputNames[input]}' has {counts[input]:N0} levels, and the limit is ") +
                    Invariant($"{mostEntries / set.Blocks.Kinds(input):N0}. ") +
                    "A single input with the exponential or bridge correlation has no limit";
            }
        }
        return mayBeChain || Footprint(set) < 0.5 * Memory.Available ? null
            : Invariant($"it needs {2 * Footprint(set) / 1e9:F1} GB, and this machine has {Memory.Available / 1e9:F1} GB");
    }

    public override bool Takes(Correlation correlation) => !IsLong || correlation == Correlation.Exponential;

    public override Posterior Condition(TrainingSet set, LikelihoodProblem problem, double[] parameters, Work work)
    {
        ISimpleKriging kriging = IsChain(problem)
            ? new MarkovChain(set, problem, parameters)
            : new LatticeKriging(Matrix(problem, parameters, work), set, problem, work);
        return new AxisPosterior(set, kriging, parameters);
    }

    protected override LikelihoodTerms Evaluate(LikelihoodProblem problem, double[] row, GradientTask? task, int threads,
        Work work)
    {
        if (IsChain(problem))
        {
            if (task is not null)
                MarkovChain.AddSlopes(set, task);
            return new MarkovChain(set, problem, row).Terms;
        }
        LatticeMatrix matrix = Matrix(problem, row, work);

        // With jitter on GESK's corners a solve takes thousands of iterations, and a search does better to turn back.
        if (set.Gradients is not null && matrix.Jitter > 0)
            return LikelihoodTerms.Failure;
        var likelihood = new LatticeLikelihood(matrix, problem, set.Options.Seed,
            task is null ? null : new(matrix, task, (nudged, input) => new(set, design.Value.Levels, problem, nudged, input)));
        if (likelihood.Solve(Tolerance, MostIterations, threads, work.Cancellation) is not { } solution)
            return LikelihoodTerms.Failure;
        if (task is not null)
            likelihood.AddSlopes(task, solution);
        return solution.Terms;
    }

    /// <summary>Six batches of vectors in a solve, and a few plain vectors for each side.</summary>
    private static double Footprint(TrainingSet set) =>
        (double)sizeof(double) * set.ObservationCount * (6 * Batch.Width + 5 * set.Trend.EstimatedCount + 16);

    private static string NotALattice(Observations data)
    {
        int[] counts = [.. Enumerable.Range(0, data.InputCount).Select(input => DesignLevels.Of(data, input).Length)];
        return Invariant($"its inputs have {string.Join(" × ", counts)} levels, and it holds only {data.Count:N0} of their ") +
            "combinations. Simulate the others, or use another solver";
    }

    private bool IsChain(LikelihoodProblem problem) =>
        problem is { Inputs: 1, Family: Family.Exponential } && set.Gradients is null;

    private LatticeMatrix Matrix(LikelihoodProblem problem, double[] row, Work work)
    {
        (DesignLevels levels, LatticeNoise noise) = design.Value;
        if (IsLong)
            throw new BadInputException($"Beyond {MostEntries} levels, the lattice solver needs a Markovian correlation.");
        Axis[] axes = [.. Enumerable.Range(0, problem.Inputs).Select(input => new Axis(set, levels, problem, row, input))];
        return LatticeMatrix.Of(axes, noise, Parameters.NoiseRatio(row), work.Device.Host);
    }
}
