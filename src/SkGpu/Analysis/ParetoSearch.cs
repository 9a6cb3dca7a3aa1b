using SkGpu.Designs;
using SkGpu.Fitting;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>
/// Finds settings that are spread over the Pareto front of the predicted means. It starts from each goal's own best, and then
/// fills the widest gap: all goals but one must do as well as at the gap's middle, and that one is optimised. So it also reaches
/// the concave parts of a front, which no weighted sum does.
/// </summary>
internal sealed class ParetoSearch
{
    private const int MostPoints = 200, AnchorStarts = 4, GapStarts = 2, TriesPerPoint = 4;

    // The other goals count a little in each search, which settles ties in their favour.
    private const double TieBreak = 1e-5;

    // Settings whose goals all differ by less than this share of the front's extent are one.
    private const double Alike = 1e-3;

    // A new setting keeps this share of an even spacing from the others. Else they would crowd beside a break in the front.
    private const double LeastRoom = 0.5;

    private readonly DecisionProblem problem;
    private readonly Goal[] goals;
    private readonly int[] traded;
    private readonly TradeOffOptions options;
    private readonly LimitMargins margins;
    private readonly Outcome[] screened;
    private readonly double[] spreads;
    private readonly bool isComplete;

    /// <param name="models">One for each output.</param>
    /// <param name="traded">The place of each goal's model.</param>
    /// <param name="maximize">Each goal's direction.</param>
    /// <param name="options">The region and the constraints.</param>
    /// <param name="context">Gives the device.</param>
    public ParetoSearch(Metamodel[] models, int[] traded, bool[] maximize, TradeOffOptions options, RunContext context)
    {
        (this.traded, this.options) = (traded, options);
        goals = [.. traded.Select(output => models[output].Data.ResponseName)
            .Zip(maximize, (name, isHigh) => isHigh ? Goal.Maximize(name) : Goal.Minimize(name))];
        Check();
        var shared = new OptimizeOptions
        {
            Region = options.Region,
            Constraints = options.Constraints,
            Confidence = options.Confidence,
            Level = options.Level,
            Seed = options.Seed,
        };
        problem = new(models, traded[0], shared, context);
        (double[][] candidates, isComplete) = problem.Candidates();
        margins = new(problem, candidates);
        screened = Outcomes(candidates);
        spreads = [.. goals.Select((_, goal) => Landscape.SpreadOf(Array.ConvertAll(screened, each => each.Costs[goal])))];
    }

    private FeasibleRegion Region => problem.Region.Feasible;

    public TradeOff Run()
    {
        Outcome[] found = isComplete ? screened : [.. goals.Select((_, goal) => Optimise(goal, null, screened, AnchorStarts))];
        List<Outcome> front = Front(found);
        if (front.Count == 0)
        {
            Setting nearest = problem.Describe([found.MinBy(each => each.Shortfall)!.Point])[0];
            return new(goals, Region.Ranges, [new(nearest, 0)], options.Level, [problem.Infeasible(nearest)]);
        }
        front = isComplete ? Thin(front) : Fill(front);

        double[][] points = [.. front.OrderBy(each => each.Costs[0]).Select(each => each.Point)];
        Setting[] settings = problem.Describe(points);
        double[] chances = Dominance.ChancesOfNone(problem, traded, goals, points, options.Seed);
        return new(goals, Region.Ranges, [.. settings.Zip(chances, (setting, chance) => new ParetoPoint(setting, chance))],
            options.Level,
            [.. DataSupport.Warn(settings.Count(setting => setting.IsAwayFromData), settings.Length), .. problem.Warnings]);
    }

    /// <summary>The feasible outcomes that no other is as good as in every goal. Of equal ones, the first stays.</summary>
    private static List<Outcome> Front(IEnumerable<Outcome> outcomes)
    {
        var front = new List<Outcome>();
        IEnumerable<Outcome> feasible = outcomes.Where(each => each.Shortfall == 0);
        foreach (Outcome each in feasible.OrderBy(each => each.Costs, Data.InputsComparer.Instance))
        {
            if (front.FindLastIndex(other => Dominance.IsAsGood(other.Costs, each.Costs)) < 0)
                front.Add(each);
        }
        return front;
    }

    private static double Distance(double[] a, double[] b, double[] extents) =>
        Math.Sqrt(a.Select((cost, goal) => Math.Pow((cost - b[goal]) / extents[goal], 2)).Sum());

    /// <summary>
    /// A gap counts mostly by what can be both gained and lost across it. So a long tail, where one goal pays dearly for next to
    /// nothing in another, gets few settings.
    /// </summary>
    private static double Width(double[] a, double[] b, double[] extents)
    {
        double[] changes = [.. a.Select((cost, goal) => (cost - b[goal]) / extents[goal])];
        (double gain, double loss) = (Math.Max(changes.Max(), 0), Math.Max(-changes.Min(), 0));
        return Math.Sqrt(gain * loss) + 0.05 * (gain + loss);
    }

    private void Check()
    {
        if (goals.Length < 2)
            throw new BadInputException("A trade-off needs two or more goals (--minimize, --maximize). For one, use 'optimize'.");
        if (goals.CountBy(goal => goal.Response).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
            throw new BadInputException($"'{repeated}' is a goal twice. Give each output once.");
        if (options.Points < goals.Length || options.Points > MostPoints)
        {
            throw new BadInputException(
                Invariant($"The number of settings is {options.Points}; it must be from {goals.Length} to {MostPoints}."));
        }
    }

    /// <summary>How far each goal varies over a front. One that hardly does is measured by its spread over the region.</summary>
    private double[] Extents(List<Outcome> front) => [.. spreads.Select((spread, goal) =>
        Math.Max(front.Max(each => each.Costs[goal]) - front.Min(each => each.Costs[goal]), Alike * spread))];

    private Outcome[] Outcomes(IReadOnlyList<double[]> points)
    {
        double[][] means = Array.ConvertAll(traded, output => problem.Outputs[output].Means(points, problem.Context));
        return [.. margins.At(points).Select((own, row) =>
            new Outcome(points[row], [.. goals.Select((goal, i) => goal.IsMaximum ? -means[i][row] : means[i][row])], own))];
    }

    /// <summary>Keeps each goal's best, and then whichever lies farthest from those that are kept.</summary>
    private List<Outcome> Thin(List<Outcome> front)
    {
        if (front.Count <= options.Points)
            return front;
        double[] extents = Extents(front), room = [.. front.Select(_ => double.PositiveInfinity)];
        var anchors = new Queue<Outcome>(goals.Select((_, goal) => front.MinBy(each => each.Costs[goal])!).Distinct());
        var kept = new List<Outcome>();
        while (kept.Count < options.Points)
        {
            kept.Add(anchors.TryDequeue(out Outcome? anchor) ? anchor : front[Array.IndexOf(room, room.Max())]);
            for (int i = 0; i < room.Length; i++)
                room[i] = Math.Min(room[i], Width(front[i].Costs, kept[^1].Costs, extents));
        }
        return kept;
    }

    private List<Outcome> Fill(List<Outcome> anchors)
    {
        double[] extents = Extents(anchors);
        List<Outcome> front = [], pool = Front(screened);
        void Take(Outcome found, double room)
        {
            bool isKnown = front.Exists(other => Distance(other.Costs, found.Costs, extents) < room);
            front = Front(isKnown ? front : [.. front, found]);
        }
        anchors.ForEach(anchor => Take(anchor, Alike));

        // A gap stays where the front is broken. It is left once each goal has been tried there.
        var tries = new Dictionary<(Outcome, Outcome), int>();
        for (int turn = 0; turn < TriesPerPoint * options.Points && front.Count < options.Points; turn++)
        {
            problem.Context.Report((double)front.Count / options.Points);
            if (WidestGap(front, extents, gap => tries.GetValueOrDefault(gap) < goals.Length) is not ({ } a, { } b))
                break;
            int tried = tries.GetValueOrDefault((a, b));
            tries[(a, b)] = tried + 1;
            int goal = Enumerable.Range(0, goals.Length).OrderBy(i => Math.Abs(a.Costs[i] - b.Costs[i]) / extents[i])
                .ElementAt(tried);
            Take(Optimise(goal, Middle(a, b), [.. front, .. pool], GapStarts), LeastRoom / options.Points);
        }
        return front;
    }

    private static double[] Middle(Outcome a, Outcome b) => [.. a.Costs.Zip(b.Costs, (first, second) => (first + second) / 2)];

    /// <summary>Two settings bound a gap if no other lies nearer to their middle than they do.</summary>
    private static (Outcome, Outcome)? WidestGap(List<Outcome> front, double[] extents, Func<(Outcome, Outcome), bool> isOpen)
    {
        IEnumerable<(Outcome, Outcome)> pairs = front.SelectMany((a, i) => front.Take(i).Select(b => (b, a))).Where(isOpen);
        foreach ((Outcome a, Outcome b) in pairs.OrderByDescending(pair => Width(pair.Item1.Costs, pair.Item2.Costs, extents)))
        {
            double[] middle = Middle(a, b);
            double radius = Distance(a.Costs, middle, extents);
            bool IsOutside(Outcome other) => other == a || other == b || Distance(other.Costs, middle, extents) > radius;
            if (radius > Alike && front.TrueForAll(IsOutside))
                return (a, b);
        }
        return null;
    }

    /// <summary>The best in one goal, where no other costs more than its ceiling.</summary>
    private Outcome Optimise(int goal, double[]? ceilings, Outcome[] starts, int descents)
    {
        int[] others = [.. Enumerable.Range(0, goals.Length).Where(other => other != goal)];
        Merit Judge(Outcome each) => new(
            each.Costs[goal] / spreads[goal] + TieBreak * others.Sum(other => each.Costs[other] / spreads[other]),
            ceilings is null ? each.Margins
                : [.. each.Margins, .. others.Select(i => (ceilings[i] - each.Costs[i]) / spreads[i])]);
        var landscape = new Landscape(points => Array.ConvertAll(Outcomes(points), Judge), spread: 1);
        var ranked = new Screening(Region, Array.ConvertAll(starts, each => each.Point), Array.ConvertAll(starts, Judge), false);
        var descent = new LocalDescent(Region, landscape);
        return Outcomes([landscape.Best(ranked.Starts(descents).ConvertAll(descent.Roughly))])[0];
    }

    /// <summary>A point with each goal's cost, which is negated for a goal that is maximised, and each limit's margin.</summary>
    private sealed class Outcome(double[] point, double[] costs, double[] margins)
    {
        public double[] Point => point;

        public double[] Costs => costs;

        public double[] Margins => margins;

        public double Shortfall { get; } = new Merit(0, margins).Shortfall;
    }
}
