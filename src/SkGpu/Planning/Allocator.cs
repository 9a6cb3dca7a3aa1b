using System.Numerics;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Surfaces;
using static System.FormattableString;

namespace SkGpu.Planning;

/// <summary>Section 3 of Ankenman, Nelson and Staum: the replications that minimise the integrated MSE.</summary>
internal sealed class Allocator(Metamodel model, int budget, AllocationOptions options, RunContext context)
{
    // A tenth more runs that leave this share of the error are wasted.
    private const double NoGain = 0.9999;

    private const int MostNodes = 16384, MostSteps = 200;

    // The search ends when the average MSE is provably within this share of the least.
    private const double Tolerance = 1e-5;

    // An approximate solver's rates are too rough for that proof. Its search ends once a step gains less than this share.
    private const double ApproximateTolerance = 1e-3;

    private const double SafePower = 0.5, BoldPower = 0.9;

    // Where each node's weights take a solve, a larger design has its rates from so many random sums of the nodes.
    // A rate then errs by at most √(2/64), and the error of the allocation costs about the square of half of that.
    private const int LargestUnsampled = 200, Sums = 64, SumStream = 4;

    // Such a search takes as many steps as this work, in observations, allows.
    private const int SampledWork = 30_000, FewestSampledSteps = 6, MostSampledSteps = 30;

    // A new point keeps this share of the widest gap from all others. Closer in, it would do no more than replications there,
    // and would blow up the interpolation weights of equation 23.
    private const double Spacing = 0.4;

    private readonly int[] made = [.. model.Data.Points.Select(point => point.Summary.Replications)];

    /// <summary>The models that a constraint may name.</summary>
    public IReadOnlyList<Metamodel> Outputs { get; init; } = [model];

    private AllocationScope Scope => field ??= new(model, Outputs, options, context);

    /// <summary>The design points that break a constraint on the inputs. They get no more runs.</summary>
    private HashSet<int> Barred =>
        field ??= [.. Enumerable.Range(0, made.Length)
            .Where(point => !Scope.Region.MeetsConstraints(model.Data.Points[point].Inputs))];

    public Allocation Run()
    {
        Check();
        PlanningRegion region = Scope.Region;
        if (Barred.Count == made.Length && options.NewPoints == 0)
            throw new BadInputException("No design point meets the constraints on the inputs. Ask for new points (--add).");
        Quadrature nodes = ForLeader(Scope.Nodes(made.Length + options.NewPoints, MostNodes));
        double[][] added = options.NewPoints > 0 ? ChooseNewPoints(region, context.Phase(0, 0.5, "Choosing points")) : [];
        var design = new PlannedDesign(model, added, nodes, context);
        RunContext phase = context.Phase(added.Length > 0 ? 0.5 : 0, 1, "Allocating");
        (double[] shares, IntegratedMse? integral) = Divide(design, budget, phase);
        int[] whole = Shares.Round(shares, budget);

        List<ModelWarning> warnings = [.. region.Warnings(added)];
        if (model.Data.HasCommonRandomNumbers)
        {
            warnings.Add(new(WarningKind.Data,
                "The allocation, and its errors before and after, treat all runs as independent, " +
                "though the data has common random numbers."));
        }

        AllocatedPoint[] points = [.. model.Data.Points.Select(point => point.Inputs).Concat(added).Select((inputs, i) =>
            new AllocatedPoint([.. inputs], whole[i], whole[i] - Kept(i)) { Share = shares[i] })];

        // Before and after compare only if both take the runs as independent.
        double[] today = Array.ConvertAll(made, n => (double)n), planned = Array.ConvertAll(whole, n => (double)n);
        Posterior Before() =>
            model.Data.HasCommonRandomNumbers ? new PlannedDesign(model, [], nodes, context).With(today) : model.Posterior;
        double AverageMse(Posterior posterior) => nodes.In(model.Coding).AverageMse(new SingleSurface(posterior), context);
        Allocation Result(double mseBefore, double mseAfter)
        {
            if (added.Length == 0 && budget >= 1.1 * made.Sum() && mseAfter >= NoGain * mseBefore)
            {
                warnings.Add(
                    new(WarningKind.Data, "These replications will hardly lower the model's error, of which its noise is " +
                    "next to no part. Spend the runs on new points, with 'next'."));
            }
            return new(points, mseBefore, mseAfter, warnings);
        }
        if (integral is not null)
        {
            double now = added.Length == 0 ? integral.At(today).Mse : AverageMse(Before());
            return Result(now, integral.At(planned).Mse);
        }

        Posterior before = Before(), after = design.With(planned);
        if (IsSampled(design))
        {
            nodes = ForLeader(FreshNodes(after));
            warnings.Add(new(WarningKind.Data, "With this solver and so many design points, their influence is estimated from " +
                "random draws. The allocation is a good one, and may not be the very best."));
        }
        return Result(AverageMse(before), AverageMse(after));
    }

    private static bool IsSampled(PlannedDesign design) => !design.HasQuickWeights && design.ObservationCount > LargestUnsampled;

    /// <summary>As many as the solver can afford. The search has not seen them, so they do not flatter its result.</summary>
    private Quadrature FreshNodes(Posterior planned)
    {
        int affordable = model.Training.SolverFor(planned.Problem).AffordableMses(planned.Problem);
        int most = 1 << BitOperations.Log2((uint)Math.Min(affordable, Proposer.MostNodes));
        return new AllocationScope(model, Outputs, options with { Seed = ~options.Seed }, context).Nodes(made.Length, most);
    }

    private void Check()
    {
        if (!Enum.IsDefined(options.Method))
            throw new BadInputException("The allocation method is not one of its named values.");
        if (options.NewPoints is < 0 or > Proposer.LargestBatch)
        {
            throw new BadInputException(
                $"The number of new points is {options.NewPoints}; it must be from 0 to {Proposer.LargestBatch}.");
        }

        if (options is { NewPoints: 0, Candidates: not null })
            throw new BadInputException("There are candidates, and no new points are asked for. Say how many to add (--add).");
        Require.NoObstacle(model.Obstacle(Feature.Allocating));

        long spent = options.StartsAfresh ? made.Length : model.Data.Replications;
        if (budget < spent + options.NewPoints)
        {
            throw new BadInputException(
                Invariant($"The budget is {budget:N0}. It is a total, and must cover the {spent:N0} runs already made") +
                (options.NewPoints > 0 ? $" and one at each of {options.NewPoints} new points." : "."));
        }
    }

    /// <summary>
    /// Runs are shared on the leading member's surface. Each node counts by what turns that surface's MSE into the whole model's.
    /// </summary>
    private Quadrature ForLeader(Quadrature nodes)
    {
        if (model.Members is [{ Surface.Link.IsLinear: true }])
            return nodes;
        double[] whole = model.Latent.Predict(nodes.Points, context).Mse;
        double[] own = model.Leader.Latent.Predict(nodes.Points, context).Mse;
        double Rescaled(double weight, int node) => own[node] > 0 ? weight * whole[node] / own[node] : 0;
        return nodes with { Weights = [.. nodes.Weights.Select(Rescaled)] };
    }

    /// <summary>The runs at a point that count as made.</summary>
    private int Kept(int point) => options.StartsAfresh ? 0 : made.ElementAtOrDefault(point);

    private int[] Floors(int count) => [.. Enumerable.Range(0, count).Select(point => Math.Max(Kept(point), 1))];

    /// <summary>With the average MSE as a function of the shares, if the search had that.</summary>
    private (double[] Shares, IntegratedMse? Integral) Divide(PlannedDesign design, int total, RunContext phase)
    {
        int[] floors = Floors(design.Variances.Length);
        if (options.Method != AllocationMethod.Exact)
            return (ForLargeBudget(design, floors, total), null);
        if (Barred.Count > 0 || design.Integrate(floors, total) is not { } integral)
            return (IsSampled(design) ? Approach(design, floors, total, phase) : Minimise(design, floors, total, phase), null);
        double[] start = Shares.InProportion(Array.ConvertAll(design.Variances, Math.Sqrt), floors, total);
        return (NewtonAllocation.Minimise(integral, start, floors, Tolerance, phase.Phase(0.4, 1)), integral);
    }

    private double[] ForLargeBudget(PlannedDesign design, int[] floors, int total)
    {
        Posterior noiseless = design.With(floors.Select(_ => double.PositiveInfinity));
        double[] influence = IsSampled(design)
            ? design.Influence(noiseless, knownTrend: true, 4 * Sums, new(options.Seed, SumStream))
            : design.Influence(noiseless, knownTrend: true);
        return Share(Array.ConvertAll(influence, Math.Sqrt), floors, total);
    }

    /// <summary>
    /// The steps of <see cref="Minimise"/>, with rates that are estimated anew for each, and no MSE to check them by. Any power
    /// below 1 damps what a step overshoots. The last is the safe one, and passes on the least of its rates' error.
    /// </summary>
    private double[] Approach(PlannedDesign design, int[] floors, int total, RunContext phase)
    {
        int steps = Math.Clamp(SampledWork / design.ObservationCount, FewestSampledSteps, MostSampledSteps);
        var random = new RandomStream(options.Seed, SumStream);
        double[] shares = Share(Array.ConvertAll(design.Variances, Math.Sqrt), floors, total);
        for (int step = 0; step < steps; step++)
        {
            phase.Report((double)step / steps);
            double[] rates = Rates(design.Influence(design.With(shares), knownTrend: false, Sums, random), shares);
            double power = step < steps - 1 ? BoldPower : SafePower;
            shares = Share(Stepped(shares, rates, power), floors, total);
        }
        return shares;
    }

    /// <summary>In proportion to some weights, among the points that are not barred.</summary>
    private double[] Share(double[] weights, int[] floors, int total)
    {
        double[] open = Unbarred(weights);
        return Shares.InProportion(open.Any(weight => weight > 0) ? open : Unbarred([.. weights.Select(_ => 1.0)]), floors,
            total);
    }

    private double[] Unbarred(double[] values) => [.. values.Select((value, point) => Barred.Contains(point) ? 0 : value)];

    private double[] Rates(double[] influence, double[] shares) => Unbarred([.. influence.Zip(shares, (own, n) => own / n / n)]);

    private static double[] Stepped(double[] shares, double[] rates, double power)
    {
        double steepest = rates.Max();
        return [.. shares.Zip(rates, (n, rate) => n * Math.Pow(rate / steepest, power))];
    }

    /// <summary>
    /// The average MSE is convex in n, and falls at the rate gᵢ = VᵢCᵢ/nᵢ² with nᵢ. The step to n ∝ n√g is the best n for today's
    /// kriging weights, so it cannot fail. Higher powers of g get there sooner, and are tried while they help.
    /// </summary>
    private double[] Minimise(PlannedDesign design, int[] floors, int total, RunContext phase)
    {
        Plan Try(double[] weights)
        {
            double[] shares = Share(weights, floors, total);
            Posterior posterior = design.With(shares);
            return new(shares, posterior, design.AverageMse(posterior));
        }

        Plan plan = Try(Array.ConvertAll(design.Variances, Math.Sqrt));
        double power = SafePower;
        for (int step = 0; step < MostSteps; step++)
        {
            phase.Report(Math.Sqrt((double)step / MostSteps));
            double[] shares = plan.Shares;
            double[] rates = Rates(design.Influence(plan.Posterior, knownTrend: false), shares);
            double steepest = rates.Max();

            // By convexity, no allocation gains more than moving every free run to the steepest point seems to.
            double possibleGain = rates.Select((rate, i) => (shares[i] - floors[i]) * (steepest - rate)).Sum();
            if (possibleGain <= Tolerance * plan.Mse)
                break;
            Plan Step() => Try(Stepped(shares, rates, power));
            Plan next = Step();
            while (!(next.Mse < plan.Mse) && power > SafePower)
            {
                power = Math.Max(power / 4, SafePower);
                next = Step();
            }
            if (!(next.Mse < plan.Mse))
                break;
            if (design.IsApproximate && plan.Mse - next.Mse < ApproximateTolerance * plan.Mse)
                return next.Shares;
            plan = next;
            power = Math.Min(1.5 * power, 100);
        }
        return plan.Shares;
    }

    /// <summary>
    /// One at a time, each where it lowers the average MSE most. Meanwhile a new point is taken to get an average share,
    /// and the old points the rest.
    /// </summary>
    private double[][] ChooseNewPoints(PlanningRegion region, RunContext phase)
    {
        int wanted = options.NewPoints;
        int each = Math.Min(budget / (made.Length + wanted), (budget - Floors(made.Length).Sum()) / wanted);
        var pool = new CandidatePool(model, region, options, wanted);
        Quadrature nodes = ForLeader(Scope.Nodes(made.Length + wanted, Proposer.MostNodes));
        var old = new PlannedDesign(model, [], nodes, context);
        Posterior planned = old.With(Divide(old, budget - each * wanted, phase.Phase(0, 0.5)).Shares);
        var surface = new CodedSurface(new SingleSurface(planned), model.Coding);
        double[] Noise(double[] points) =>
            Array.ConvertAll(model.LeadersNoise(points, context), variance => variance / each);
        double[] Falls(double[] points) => [.. surface.Predict(points, context).Mse.Zip(Noise(points), Criteria.OwnFall)
            .Zip(Scope.Holds([.. points.Chunk(model.Data.InputCount)]), (fall, holds) => holds ? fall : -1)];
        double[][] shortlist = pool.ShortlistNew(Falls);
        double[][] candidates = [.. shortlist.Zip(Scope.Holds(shortlist)).Where(pair => pair.Second).Select(pair => pair.First)];
        if (candidates.Length < wanted)
        {
            throw new BadInputException(
                $"{wanted} new points are asked for, and only {candidates.Length} that are not design points can be chosen.");
        }

        var lookahead = new Lookahead(surface, candidates, nodes, context);
        double[] noise = Noise(Vectors.Flatten(candidates));
        var neighbours = new Neighbours(region.Ranges);
        double[][] design = [.. model.Data.Points.Select(point => point.Inputs)];
        double[] room = Array.ConvertAll(candidates, candidate => neighbours.Nearest(candidate, design).Distance);
        List<int> open = [.. Enumerable.Range(0, candidates.Length)];
        var chosen = new double[wanted][];
        for (int i = 0; i < wanted; i++)
        {
            phase.Report(0.5 + 0.5 * i / wanted);
            double least = open.Max(candidate => room[candidate]) * Spacing * Spacing;
            int best = open.Where(candidate => room[candidate] >= least)
                .MaxBy(candidate => lookahead.AverageFall(candidate, noise[candidate]));
            lookahead.Observe(best, noise[best]);
            open.Remove(best);
            chosen[i] = candidates[best];
            open.ForEach(candidate => room[candidate] = Math.Min(room[candidate],
                neighbours.Nearest(candidates[candidate], [candidates[best]]).Distance));
        }
        return [.. chosen.Order<double[]>(InputsComparer.Instance)];
    }

    private sealed record Plan(double[] Shares, Posterior Posterior, double Mse);
}
