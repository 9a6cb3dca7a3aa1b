using SkGpu.Kernels;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu.Estimation;

/// <summary>One start's ascent of the likelihood.</summary>
internal sealed class Climb
{
    // Starts this close in every logarithm are in one basin, and the lower of them is dropped.
    private const double SameBasin = 0.35;

    private readonly BoundedLbfgs search;
    private readonly GradientTask task;
    private bool isActive = true;

    /// <param name="space">What is free.</param>
    /// <param name="start">A position in the space.</param>
    /// <param name="tolerance">The gain in log-likelihood that is not worth another step.</param>
    /// <param name="problem">Resampled data, in place of the space's own.</param>
    public Climb(SearchSpace space, double[] start, double tolerance, LikelihoodProblem? problem = null)
    {
        Space = space;
        search = new BoundedLbfgs(start, space.Lower, space.Upper, tolerance);
        task = new GradientTask(problem ?? space.Problem) { NeedsShapeSlope = space.Free.Contains(Parameters.Shape) };
    }

    public SearchSpace Space { get; }

    public LikelihoodProblem Problem => task.Problem;

    public double[] Position => search.Position;

    public double[] Row => Space.ToRow(Position);

    /// <summary>Of the scaled problem.</summary>
    public double LogLikelihood => -search.Value;

    /// <summary>
    /// Advances all the climbs together, one batch of gradients a round, until each has ended or joined a better one.
    /// </summary>
    public static void Run(IReadOnlyList<Climb> climbs, Solver solver, Work work)
    {
        var active = new List<Climb>(climbs);
        for (int round = 1; active.Count > 0; round++)
        {
            foreach (Climb climb in active)
                climb.Space.WriteRow(climb.search.Trial, climb.task.Parameters);
            solver.Differentiate(active.ConvertAll(climb => climb.task), work);
            foreach (Climb climb in active)
                climb.Step();
            foreach (Climb climb in active)
                climb.isActive &= !climbs.Any(climb.Trails);
            active.RemoveAll(climb => !climb.isActive);

            // The number of rounds is not known beforehand; a few dozen is usual.
            work.Report(1 - Math.Exp(-round / 25.0));
        }
    }

    private void Step()
    {
        var slope = new double[Position.Length];
        for (int i = 0; i < slope.Length; i++)
            slope[i] = -Space.Slope(task, i);
        isActive = search.Next(-Problem.LogLikelihood(task.Terms, task.Parameters[Parameters.Variance]), slope);
    }

    private bool Trails(Climb other)
    {
        if (other.Space != Space || !ReferenceEquals(other.Problem, Problem) || other.LogLikelihood <= LogLikelihood)
            return false;
        for (int i = 0; i < Position.Length; i++)
        {
            double floor = Space.IsScale(Space.Free[i]) ? Space.FlatScale : double.NegativeInfinity;
            if (Math.Abs(Math.Max(Position[i], floor) - Math.Max(other.Position[i], floor)) > SameBasin)
                return false;
        }
        return true;
    }
}
