using SkGpu.Estimation;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>One form of relation with one family of discrepancy, at one position of its parameters. Immutable.</summary>
internal sealed record RelatedCandidate
{
    // A dearer level is expected to have this share of the variance of the one below.
    private const double InheritedNoise = 0.3;

    private readonly Borrower borrower;
    private readonly Evidence data;
    private readonly RelatedSolver solver;

    /// <summary>At the centre of the priors.</summary>
    public RelatedCandidate(Borrower borrower, Evidence data, RelationForm form, Covariance family)
    {
        (this.borrower, this.data) = (borrower, data);
        (Problem problem, solver) = borrower.Setup(form);
        var noise = new MeanNoise(data.Runs, borrower.Plain.Noise.Kind, null, borrower.Plain.Noise.DesignVariances);
        Freedom freedom = data.FreedomWith(noise, hasPriors: true);
        if (form.InheritsNoise)
            freedom = freedom with { NoisePrior = NoisePrior.Around(InheritedNoise) };
        problem = problem.With(family, isWarped: data.Bent.Length > 0 || freedom.Given.IsWarped);
        Objective = new(problem, new(problem, freedom, data.Bent), solver);
        Position = Objective.Layout.Typical;
    }

    public Objective Objective { get; }

    public double[] Position { get; init; }

    /// <summary>The log posterior at the last climb's end, as a density of the responses themselves.</summary>
    public double Score { get; private init; } = double.NegativeInfinity;

    public RelationForm Form => solver.Form;

    public Covariance Family => Objective.Problem.Covariance;

    public Peak Peak => new(Objective, Position, Objective.Layout.Moves);

    private ParameterRow Row => Objective.Layout.ToRow(Position);

    /// <summary>Each climbs with its factors held, and these then move to their posterior means; twice over.</summary>
    public static RelatedCandidate[] Settle(IEnumerable<RelatedCandidate> starts, RunContext context)
    {
        RelatedCandidate[] Round(IEnumerable<RelatedCandidate> from, double tolerance)
        {
            RelatedCandidate[] candidates = [.. from.Select(candidate => candidate.WithLikelyFactors(context))];
            Climb[] climbs = Array.ConvertAll(candidates, each => new Climb(each.Objective, each.Position, tolerance));
            Climb.Run(climbs, context);
            return [.. candidates.Zip(climbs, (each, climb) => each with
            {
                Position = climb.Position,
                Score = each.solver.InUserUnits(climb.Problem, climb.Value),
            })];
        }
        IEnumerable<RelatedCandidate> usable = Round(starts, Tolerance.Coarse)
            .Where(candidate => double.IsFinite(candidate.Score));
        return Array.FindAll(Round(usable, Tolerance.Rough), candidate => double.IsFinite(candidate.Score));
    }

    public RelatedCandidate With(Covariance family) => Moved(Form, family);

    public RelatedCandidate With(RelationForm form) => Moved(form, Family);

    public RelatedDraw ToDraw(double weight) =>
        new(Form, Hyperparameters.From(Row, Objective.Problem, data.Training.Given), Row.NoiseScale, weight);

    private RelatedCandidate Moved(RelationForm form, Covariance family)
    {
        var moved = new RelatedCandidate(borrower, data, form, family);
        return moved with { Position = moved.Objective.Layout.PositionLike(Objective.Layout, Position) };
    }

    private RelatedCandidate WithLikelyFactors(RunContext context)
    {
        if (Form.Loadings.Length == 0 || !double.IsFinite(Objective.Values([Position], context)[0]))
            return this;
        return With(new RelatedPosterior(solver, Objective.Problem, Row, context).WithLikelyFactors());
    }
}
