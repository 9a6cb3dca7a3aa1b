using MathNet.Numerics.LinearAlgebra;
using SkGpu.Estimation;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>One link with one family, at one position of its parameters. Immutable.</summary>
internal sealed record Candidate
{
    // Where the data cannot tell, simulated means are more often smooth than not.
    private const double SmoothnessBonus = 2;

    private readonly double offset;

    /// <summary>At the centre of the priors.</summary>
    public Candidate(Evidence data, MeanNoise noise, Linearisation belief, Covariance family, bool hasPriors = true)
    {
        (Data, Noise, Belief) = (data, noise, belief);
        Freedom freedom = data.FreedomWith(noise, hasPriors);
        Problem problem = belief.ProblemOf(data, noise).With(family, isWarped: data.Bent.Length > 0 || freedom.Given.IsWarped);
        Objective = new(problem, new(problem, freedom, data.Bent), data.Training.Solver);
        offset = BonusOf(family) - belief.Slopes.Sum(slope => Math.Log(Math.Abs(slope) * problem.ResponseScale));
        Position = Layout.Typical;
    }

    public Evidence Data { get; }

    public MeanNoise Noise { get; }

    public Linearisation Belief { get; }

    public Objective Objective { get; }

    public double[] Position { get; init; }

    /// <summary>
    /// The log posterior at the last climb's end, as a density of the means themselves. Candidates with one noise compare by it.
    /// </summary>
    public double Score { get; private init; } = double.NegativeInfinity;

    public MemberLink Link => Belief.Link;

    public Covariance Family => Objective.Problem.Covariance;

    public ParameterLayout Layout => Objective.Layout;

    public ParameterRow Row => Layout.ToRow(Position);

    /// <summary>The position, with the size of a typical move along each coordinate.</summary>
    public Peak Peak => new(Objective, Position, Layout.Moves);

    /// <summary>What a family has added to its log evidence.</summary>
    public static double BonusOf(Covariance family) => family.Name == Correlation.Gaussian ? SmoothnessBonus : 0;

    /// <summary>Each climbs from its position, all in the same batches. They have the same design points.</summary>
    public static Candidate[] Climb(IReadOnlyList<Candidate> candidates, double tolerance, RunContext context,
        Matrix<double>? guess = null)
    {
        Objective first = candidates[0].Objective;
        Solver held = first.Solver.HeldAt(candidates[0].Row, first.Problem.Inputs);
        tolerance = Math.Max(tolerance, held.Resolution(first.Problem));
        Climb[] climbs =
            [.. candidates.Select(each => new Climb(each.Objective with { Solver = held }, each.Position, tolerance, guess))];
        Estimation.Climb.Run(climbs, context);
        return [.. candidates.Zip(climbs, (each, climb) =>
            each with { Position = climb.Position, Score = climb.Value + each.offset })];
    }

    /// <summary>With the coordinates of one kind changed.</summary>
    public Candidate Moved(ParameterKind kind, Func<double, double> move) => this with
    {
        Position = [.. Layout.Free.Zip(Position, (parameter, value) =>
            parameter.Kind == kind ? parameter.Clamp(move(value)) : value)],
    };

    /// <summary>At another's parameters.</summary>
    public Candidate StartedFrom(Candidate other) => this with { Position = Layout.PositionLike(other.Layout, other.Position) };

    public Candidate With(Covariance family) => new Candidate(Data, Noise, Belief, family).StartedFrom(this);

    /// <summary>The new noise has taken in the old one's factor, which starts again at 1.</summary>
    public Candidate With(MeanNoise noise, Linearisation belief) =>
        new Candidate(Data, noise, belief, Family).StartedFrom(this).Moved(ParameterKind.NoiseScale, _ => 0);

    public Posterior Condition(RunContext context) => Objective.Solver.Condition(Objective.Problem, Row, context);

    /// <summary>Moves the belief to the posterior, at the same parameters. A straight link is there after one sweep.</summary>
    public Candidate Relinearised(int sweeps, RunContext context)
    {
        // In a call of its own, a posterior is let go before the next is made. A large factor would else be held twice.
        Linearisation Swept(Candidate from) => from.Belief.Toward(from.Condition(context), context);
        Candidate now = this;
        for (int sweep = 0; sweep < (Link.IsLinear ? 1 : sweeps); sweep++)
        {
            now = new(Data, Noise, Swept(now), Family)
            {
                Position = Position,
                Score = Score
            };
        }
        return now;
    }

    /// <summary>With the score at its position, where the belief has moved since its climb.</summary>
    public Candidate Scored(RunContext context) =>
        Link.IsLinear ? this : this with { Score = Objective.Values([Position], context)[0] + offset };

    public Member ToMember(double weight) =>
        new(Belief, Hyperparameters.From(Row, Objective.Problem, Data.Training.Given), Row.NoiseScale, weight);

    /// <summary>Of the means, without the priors.</summary>
    public double LogLikelihood() => Objective.Problem.InUserUnits(Score - offset - Layout.LogPrior(Position));
}
