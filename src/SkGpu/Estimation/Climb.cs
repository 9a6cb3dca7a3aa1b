using MathNet.Numerics.LinearAlgebra;
using SkGpu.Structure;

namespace SkGpu.Estimation;

/// <summary>One start's ascent of an objective.</summary>
internal sealed class Climb
{
    // Starts this close in every coordinate are in one basin, and the lower of them is dropped.
    private const double SameBasin = 0.35;

    // A τ² or a noise scale whose logarithm is below this may be on its way to zero.
    private const double Faint = -4;

    // The rounds that auto is told to expect. Too many would open a GPU in vain, so this is at the low end.
    private const int FewRounds = 15;

    private readonly BoundedLbfgs search;
    private readonly Evaluation evaluation;
    private bool isActive = true;

    /// <param name="objective">What is maximised.</param>
    /// <param name="start">A position in its layout.</param>
    /// <param name="tolerance">The gain that is not worth another step.</param>
    /// <param name="guess">Of the parameters' covariance, from <see cref="CurvatureGuess"/>.</param>
    public Climb(Objective objective, double[] start, double tolerance, Matrix<double>? guess = null)
    {
        Objective = objective;
        search = new(start, Layout.Lower, Layout.Upper, tolerance, guess);
        Guess = guess;
        evaluation = new(objective);
    }

    public Objective Objective { get; }

    public Matrix<double>? Guess { get; }

    public Problem Problem => Objective.Problem;

    public ParameterLayout Layout => Objective.Layout;

    /// <summary>The best so far.</summary>
    public double[] Position => search.Position;

    public ParameterRow Row => Layout.ToRow(Position);

    /// <summary>The objective there.</summary>
    public double Value => -search.Value;

    /// <summary>
    /// Advances all the climbs together, one batch of gradients a round, until each has ended or joined a better one.
    /// </summary>
    public static void Run(IReadOnlyList<Climb> climbs, RunContext context)
    {
        var active = new List<Climb>(climbs);
        for (int round = 1; active.Count > 0; round++)
        {
            using IDisposable? step = context.Device.Expect(FewRounds - round + 1);
            Objective.Differentiate(active.ConvertAll(climb => climb.evaluation.MoveTo(climb.search.Trial)), context);
            foreach (Climb climb in active)
                climb.Step();
            foreach (Climb climb in active)
                climb.isActive &= !climbs.Any(climb.Trails);
            active.RemoveAll(climb => !climb.isActive);

            // The number of rounds is not known beforehand; a few dozen is usual.
            context.Report(1 - Math.Exp(-round / 25.0));
        }
    }

    /// <summary>Climbs from one start to the end, and then tries the lower bounds.</summary>
    public static Climb Polish(Objective objective, double[] start, double tolerance, RunContext context,
        Matrix<double>? guess = null)
    {
        var climb = new Climb(objective, start, tolerance, guess);
        Run([climb], context.Phase(0, 0.7));
        return climb.TryLowerBounds(tolerance, context.Phase(0.7, 1));
    }

    /// <summary>
    /// On the way to a lower bound the gradient fades, and a climb stops at an arbitrary place. This tries the bound itself,
    /// so that an input with no effect is reported as such.
    /// </summary>
    public Climb TryLowerBounds(double tolerance, RunContext context)
    {
        int[] drifting = [.. Enumerable.Range(0, Position.Length).Where(IsDrifting)];
        if (drifting.Length == 0)
            return this;
        double[] AtBounds(int[] coordinates) =>
            [.. Position.Select((value, i) => coordinates.Contains(i) ? Layout.Free[i].Lower : value)];
        double[] values = Objective.Values(Array.ConvertAll(drifting, i => AtBounds([i])), context);
        int[] harmless = [.. drifting.Where((_, at) => values[at] > Value - tolerance)];
        if (harmless.Length == 0)
            return this;
        var bounded = new Climb(Objective, AtBounds(harmless), tolerance, Guess);
        Run([bounded], context);
        return bounded.Value > Value - tolerance ? bounded : this;
    }

    private bool IsDrifting(int i) => Position[i] > Layout.Free[i].Lower && Layout.Free[i].Kind switch
    {
        ParameterKind.Scale => Position[i] < Layout.FlatScale + 2,
        ParameterKind.Variance or ParameterKind.NoiseScale => Position[i] < Faint,
        _ => false,
    };

    private void Step() =>
        isActive = search.Next(-evaluation.Value, Array.ConvertAll(evaluation.Gradient(), derivative => -derivative));

    private bool Trails(Climb other)
    {
        if (!ReferenceEquals(other.Objective, Objective) || other.Value <= Value)
            return false;
        for (int i = 0; i < Position.Length; i++)
        {
            // Below the flat scale, all scales are alike.
            double floor = Layout.Free[i].Kind == ParameterKind.Scale ? Layout.FlatScale : double.NegativeInfinity;
            if (Math.Abs(Math.Max(Position[i], floor) - Math.Max(other.Position[i], floor)) > SameBasin)
                return false;
        }
        return true;
    }
}
