using SkGpu.Estimation;

namespace SkGpu.Fitting;

/// <summary>On which design points, and how precisely, each step of a <see cref="ParameterSearch"/> is taken.</summary>
/// <param name="Explored">Starts and candidates are compared on these.</param>
/// <param name="ExploringTolerance">For the winner among them.</param>
/// <param name="Climbed">The winner climbs again on these. Null where the exploration was final.</param>
/// <param name="ClimbingTolerance">For that climb.</param>
/// <param name="RevivesInputs">Whether an input that has dropped out gets another chance in it.</param>
internal sealed record SearchSchedule(Training Explored, double ExploringTolerance, Training? Climbed = null,
    double ClimbingTolerance = 0, bool RevivesInputs = true)
{
    // An exact likelihood of more design points than the first is explored on a sample of the second.
    private const int LargestExplored = 1500, SampleSize = 1000;

    // With gradients, in observations.
    private const int ExploredDensely = 600, ExploredOnLattice = 4096;

    // By neighbours: a twentieth of the design, within these bounds. The winner's few parameters are known well enough from
    // the last number of points.
    private const int FewestByNeighbours = 6000, MostByNeighbours = 20_000, ExploredFraction = 20,
        MostClimbedByNeighbours = 200_000;

    // The rounding error of a log-likelihood grows with the number of its points.
    private const double TolerancePerPoint = 1e-7;

    /// <summary>Where the exploration is final, but on more points than a sample has: the starts are compared on these.</summary>
    public Training? Started { get; private init; }

    public static SearchSchedule For(Training training, double tolerance, RunContext context)
    {
        int count = training.Data.Count;
        double For(Training climbed) => Math.Max(tolerance, TolerancePerPoint * climbed.Data.Count);
        if (training.Gradients is not null)
        {
            int observations = training.Solver.Kind == SolverKind.Lattice ? ExploredOnLattice : ExploredDensely;
            return new(Subsets.OfObservations(training, observations, context), Tolerance.Rough, training, tolerance);
        }
        if (training.Solver.UsesNeighbours)
        {
            int size = Math.Clamp(count / ExploredFraction, FewestByNeighbours, MostByNeighbours);
            Training explored = Subsets.Clustered(training, size, training.Solver.Kind, context);
            Training climbed = Subsets.Clustered(training, MostClimbedByNeighbours, training.Solver.Kind, context);
            return new(explored, Tolerance.Rough, climbed, For(climbed), RevivesInputs: explored.Data.Count < count);
        }
        if (count > LargestExplored)
        {
            Training climbed = training.IsLocal ? Blocks.Climbed(training, context) : training;
            return new(training.Sample(SampleSize, context), Tolerance.Rough, climbed, For(climbed));
        }
        bool startsOnSample = count > SampleSize && training.IsFactored;
        Training? started = startsOnSample ? training.Sample(SampleSize, context, SolverKind.Dense) : null;
        return new(training, tolerance) { Started = started };
    }
}
