using SkGpu.Analysis;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Planning;

/// <summary>
/// Expected improvement where several outputs count: under limits on some, or as a trade-off. What should improve is the best
/// that can be recommended, among the settings that meet the limits with the confidence. Runs pay if they lift their own point
/// past that, times the chance that they show it to meet the limits. So they go just beyond the leaders, to a limit's boundary.
/// The screening takes the outputs as independent. On the shortlist, those of a joint model change together.
/// </summary>
internal sealed class FrontSearch : IBatchScore
{
    private const int ShortlistedNew = 256;

    // These give a score to a few percent, and err alike at every candidate.
    private const int Nodes = 16;

    // A few runs seldom overturn a decision, so their own worth would favour the leaders for ever. A point is judged as if it
    // were followed up, with this many times its runs. That also spreads a batch over the rivals.
    private const double FollowUp = 16;

    // A fit to few points can rule the true optimum out. Every second choice takes the errors to be this many times as large.
    private const double Distrust = 2;

    private readonly Aim aim;
    private readonly ChanceConstraint[] constraints;
    private readonly (int Place, Metamodel Model, PlannedNoise Noise)[] outputs;
    private readonly RunContext context;
    private readonly Front? front;
    private readonly bool testsModels;

    // Each screened point's outlook for every output, by its place among the models.
    private readonly Dictionary<double[], Outlook[]> screened = new(InputsComparer.Instance);

    // At the candidates and then at the leaders, after the runs that are planned.
    private readonly Outlook[][] outlooks;
    private readonly Dictionary<int, Lookahead> lookaheads;

    // For outputs of a joint model: at each of those points, the correlations of the changes to any merits and to the limits.
    private readonly (double[][] Correlations, NormalBox Box)? together;
    private int chosen;

    /// <param name="models">One for each output.</param>
    /// <param name="aim">Says which count, and how.</param>
    /// <param name="pool">The points to choose from.</param>
    /// <param name="settled">Points that can be recommended, even if they cannot be chosen.</param>
    /// <param name="options">Gives the replications, the confidence and the seed.</param>
    /// <param name="context">Gives the device.</param>
    public FrontSearch(IReadOnlyList<Metamodel> models, Aim aim, CandidatePool pool, double[][] settled, NextOptions options,
        RunContext context)
    {
        (this.aim, this.context, testsModels) = (aim, context, !options.TrustsModels);
        constraints = ChanceConstraint.For(aim.Limits, [.. models.Select(model => new ModelOutput(model))], options.Confidence);
        double runs = FollowUp * options.Replications!.Value;
        outputs = Array.ConvertAll(aim.Outputs, place => (place, models[place], new PlannedNoise(models[place], runs, context)));
        (front, double[][] leaders) = FindFront([.. settled, .. pool.New], options.Seed);

        bool hasNoise = outputs.Any(output => output.Model.Noise.Kind != Noise.None);
        IEnumerable<double[]> old = hasNoise ? pool.ShortlistOld(Scores) : [];
        double[][] fresh = [.. pool.Peaks(Scores), .. pool.ShortlistNew(Scores, ShortlistedNew)];
        Candidates = [.. old.Union(fresh, InputsComparer.Instance)];
        double[][] watched = Candidates.Length > 0 ? [.. Candidates, .. leaders] : [];
        outlooks = Array.ConvertAll(Look(watched), each => each.ToArray());
        together = Tie(new(models), watched);
        lookaheads = watched.Length == 0 ? []
            : outputs.ToDictionary(output => output.Place, output => new Lookahead(output.Model.Latent, watched, null, context));
    }

    public double[][] Candidates { get; }

    /// <summary>Whether some screened setting meets the limits with the confidence already.</summary>
    public bool HasFeasible => front is not null;

    public bool IsLog => true;

    /// <summary>With one goal, what counts is how far the runs move their point against the leader, which moves too.</summary>
    public double Score(int candidate)
    {
        Outlook[] known = outlooks[candidate];
        double[] shifts = front is not null && aim.Goals is [(int goal, _)]
            ? [lookaheads[goal].GapShift(candidate, known[goal].Noise, candidate, Candidates.Length)]
            : OwnShifts(known);
        double stretch = testsModels && chosen % 2 == 1 ? Distrust : 1;
        return together is var (correlations, box)
            ? Score(known, shifts, stretch, correlations[candidate], box)
            : Score(known, shifts, stretch);
    }

    /// <summary>A smaller error lets more settings meet the limits, so the leaders move on.</summary>
    public void Observe(int candidate)
    {
        chosen++;
        foreach ((int output, Lookahead lookahead) in lookaheads)
        {
            lookahead.Observe(candidate, outlooks[candidate][output].Noise);
            foreach ((int point, Outlook[] known) in outlooks.Index())
                known[output] = known[output] with { Mse = Math.Min(known[output].Mse, lookahead.Mse(point)) };
        }
        front?.Extend(outlooks.Where(Holds).Select(Merits));
    }

    /// <summary>
    /// The changes at the nearer limit after which a constraint will hold with its confidence, once the point's runs are made;
    /// and ln of the chance that it will at the farther one.
    /// </summary>
    private static (ScoreRange Near, double LogFar) Prospect(ChanceConstraint constraint, Outlook known, double stretch)
    {
        Prediction now = known.Through(constraint.Output.Link);
        double margin = constraint.Margin(new(now.Mean, now.Mse * (1 - known.Learned)));
        double shift = stretch * Math.Sqrt(now.Mse * known.Learned);

        // Between two limits, the prediction can also move too far.
        double inside = Math.Min(now.Mean - constraint.Limit.Lower, constraint.Limit.Upper - now.Mean);
        double farMargin = constraint.Limit.Upper - constraint.Limit.Lower - 2 * inside + margin;
        double inward = inside == now.Mean - constraint.Limit.Lower ? 1 : -1;
        return (ScoreRange.Gaining(margin, inward * shift), Criteria.LogChance(farMargin, shift));
    }

    /// <summary>Lets the runs of each output of a joint model teach the others too. Null where no two are tied.</summary>
    private (double[][] Correlations, NormalBox Box)? Tie(JointErrors errors, double[][] watched)
    {
        int[] places = aim.Outputs;
        if (watched.Length == 0 || !errors.AreTied(places))
            return null;
        (int Output, double Sign)[] judged =
            [.. front is null ? [] : aim.Goals, .. aim.Limits.Select(limit => (limit.Output, 1.0))];
        int[] rows = Array.ConvertAll(judged, each => Array.IndexOf(places, each.Output));
        double[] ofNoises = errors.NoiseCorrelations(places);
        double[] Changes(Outlook[] known, double[] ofErrors)
        {
            (Outlook[] taught, double[] changes) = JointOutlook.Of([.. places.Select(place => known[place])], ofErrors, ofNoises);
            foreach ((int place, Outlook outlook) in places.Zip(taught))
                known[place] = outlook;
            double Between(int i, int j) => judged[i].Sign * judged[j].Sign * changes[rows[i] * places.Length + rows[j]];
            return [.. rows.SelectMany((_, i) => rows.Select((_, j) => Between(i, j)))];
        }
        return ([.. outlooks.Zip(errors.Correlations(places, watched, context), Changes)], new(judged.Length, Nodes));
    }

    private Outlook[][] Look(double[][] points)
    {
        double[][] unseen = [.. points.Where(point => screened.TryAdd(point, new Outlook[aim.Outputs.Max() + 1]))];
        double[] coordinates = Vectors.Flatten(unseen);
        foreach ((int place, Metamodel model, PlannedNoise noise) in unseen.Length > 0 ? outputs : [])
        {
            (double[] means, double[] mses) = model.Latent.Predict(coordinates, context);
            foreach ((int point, double variance) in noise.At(coordinates).Index())
                screened[unseen[point]][place] = new(means[point], mses[point], variance);
        }
        return Array.ConvertAll(points, point => screened[point]);
    }

    private bool Holds(Outlook[] known) => Array.TrueForAll(constraints,
        constraint => constraint.Holds(known[constraint.Limit.Output].Through(constraint.Output.Link)));

    private double[] Merits(Outlook[] known) => Array.ConvertAll(aim.Goals, goal => goal.Sign * known[goal.Output].Mean);

    private double[] OwnShifts(Outlook[] known) => Array.ConvertAll(aim.Goals, goal => known[goal.Output].Shift);

    private (Front? Front, double[][] Leaders) FindFront(double[][] points, long seed)
    {
        (double[] Point, Outlook[] Known)[] feasible = [.. points.Zip(Look(points)).Where(pair => Holds(pair.Second))];
        if (feasible.Length == 0)
            return (null, []);
        double[] Errors(Outlook[] known) => Array.ConvertAll(aim.Goals, goal => Math.Sqrt(known[goal.Output].Mse));
        Outlook[][] outlooksThere = Array.ConvertAll(feasible, each => each.Known);
        var found = new Front(Array.ConvertAll(outlooksThere, Merits), Array.ConvertAll(outlooksThere, Errors), seed);
        return (found, [.. found.Leaders.Distinct().Select(leader => feasible[leader].Point)]);
    }

    private double[] Scores(double[] points) =>
        Array.ConvertAll(Look([.. points.Chunk(outputs[0].Model.Data.InputCount)]), known => Score(known, OwnShifts(known), 1));

    /// <summary>While no setting meets the limits, the chance of finding one is all that counts.</summary>
    private double Score(Outlook[] known, double[] shifts, double stretch)
    {
        Vectors.Scale(shifts, stretch);
        double score = front?.LogGrowth(Merits(known), shifts) ?? 0;
        foreach (ChanceConstraint constraint in constraints)
        {
            (ScoreRange near, double logFar) = Prospect(constraint, known[constraint.Limit.Output], stretch);
            score += near.LogProbability + logFar;
        }
        return score;
    }

    /// <summary>The same, where the changes have these correlations.</summary>
    private double Score(Outlook[] known, double[] shifts, double stretch, double[] correlations, NormalBox box)
    {
        Vectors.Scale(shifts, stretch);
        (ScoreRange Near, double LogFar)[] prospects =
            Array.ConvertAll(constraints, constraint => Prospect(constraint, known[constraint.Limit.Output], stretch));
        ScoreRange[] conditions = Array.ConvertAll(prospects, prospect => prospect.Near);
        double score = front?.LogGrowth(Merits(known), shifts, conditions, correlations, box)
            ?? box.Measure(conditions, correlations).LogProbability;
        return score + prospects.Sum(prospect => prospect.LogFar);
    }
}
