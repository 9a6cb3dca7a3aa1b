using SkGpu.Analysis;
using SkGpu.Data;
using SkGpu.Models;
using SkGpu.Solvers;
using static System.FormattableString;

namespace SkGpu.Planning;

/// <summary>Section 3 of Ankenman, Nelson and Staum: the replications that minimise the integrated MSE.</summary>
internal sealed class Allocator(KrigingModel model, int budget, AllocationOptions options, Work work)
{
    private const int MostNodes = 16384, MostSteps = 200;

    // The search ends when the average MSE is provably within this share of the least.
    private const double Tolerance = 1e-5;

    // A new point keeps this share of the widest gap from all others. Closer in, it would do no more than replications there,
    // and would blow up the interpolation weights of equation 23.
    private const double Spacing = 0.4;

    private readonly int[] made = [.. model.Data.Points.Select(point => point.Summary.Replications)];

    public Allocation Run()
    {
        Check();
        var region = new PlanningRegion(model, options);
        Quadrature nodes = region.Nodes(made.Length + options.NewPoints, MostNodes);
        double[][] added = options.NewPoints > 0 ? ChooseNewPoints(region, work.Part(0, 0.5, "Choosing points")) : [];
        var design = new PlannedDesign(model, added, nodes, work);
        double[] shares = Share(design, budget, work.Part(added.Length > 0 ? 0.5 : 0, 1, "Allocating"));
        int[] whole = Shares.Round(shares, budget);

        List<ModelWarning> warnings = [.. region.WarnOfFractions(added)];
        if (model.Data.HasCommonRandomNumbers)
        {
            warnings.Add(new(WarningKind.Data,
                "The allocation, and its errors before and after, treat all runs as independent, " +
                "though the data has common random numbers."));
        }

        AllocatedPoint[] points = [.. model.Data.Points.Select(point => point.Inputs).Concat(added).Select((inputs, i) =>
            new AllocatedPoint([.. inputs], whole[i], whole[i] - Kept(i)) { Share = shares[i] })];

        // Before and after compare only if both take the runs as independent.
        DensePosterior before = model.Data.HasCommonRandomNumbers
            ? new PlannedDesign(model, [], nodes, work).With(made.Select(n => (double)n))
            : design.Fitted;
        return new(points, design.AverageMse(before),
            design.AverageMse(design.With(whole.Select(n => (double)n))), warnings);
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
        if (model.Data.HasStandardErrors)
        {
            throw new BadInputException("The data gives standard errors, so the runs already made are not known. " +
                "Fit the model from replications, or from variances with their counts.");
        }
        if (model.Noise == Noise.None)
        {
            throw new BadInputException(
                "The model has no noise, so more replications would teach it nothing. Ask for new points with 'next'.");
        }

        long spent = options.StartsAfresh ? made.Length : model.Data.Replications;
        if (budget < spent + options.NewPoints)
        {
            throw new BadInputException(
                Invariant($"The budget is {budget:N0}. It is a total, and must cover the {spent:N0} runs already made") +
                (options.NewPoints > 0 ? $" and one at each of {options.NewPoints} new points." : "."));
        }
    }

    /// <summary>The runs at a point that count as made.</summary>
    private int Kept(int point) => options.StartsAfresh ? 0 : made.ElementAtOrDefault(point);

    private int[] Floors(int count) => [.. Enumerable.Range(0, count).Select(point => Math.Max(Kept(point), 1))];

    private double[] Share(PlannedDesign design, int total, Work part)
    {
        int[] floors = Floors(design.Variances.Length);
        if (options.Method == AllocationMethod.Exact)
            return Minimise(design, floors, total, part);
        double[] influence = design.Influence(design.With(floors.Select(_ => double.PositiveInfinity)), knownBeta: true);
        return Shares.InProportion([.. design.Variances.Zip(influence, (v, c) => Math.Sqrt(v * c))], floors, total);
    }

    /// <summary>
    /// The average MSE is convex in n, and falls at the rate gᵢ = VᵢCᵢ/nᵢ² with nᵢ. The step to n ∝ n√g is the best n for today's
    /// kriging weights, so it cannot fail. Higher powers of g get there sooner, and are tried while they help.
    /// </summary>
    private static double[] Minimise(PlannedDesign design, int[] floors, int total, Work part)
    {
        double[] shares = Shares.InProportion(Array.ConvertAll(design.Variances, Math.Sqrt), floors, total);
        DensePosterior posterior = design.With(shares);
        double mse = design.AverageMse(posterior), power = 0.5;
        for (int step = 0; step < MostSteps; step++)
        {
            part.Report(Math.Sqrt((double)step / MostSteps));
            double[] rates = [.. design.Influence(posterior, knownBeta: false)
                .Select((c, i) => design.Variances[i] * c / shares[i] / shares[i])];
            double steepest = rates.Max();

            // By convexity, no allocation gains more than moving every free run to the steepest point seems to.
            if (rates.Select((rate, i) => (shares[i] - floors[i]) * (steepest - rate)).Sum() <= Tolerance * mse)
                break;
            while (true)
            {
                double[] trial = Shares.InProportion([.. shares.Zip(rates, (n, rate) => n * Math.Pow(rate / steepest, power))],
                    floors, total);
                DensePosterior tried = design.With(trial);
                if (design.AverageMse(tried) is var lower && lower < mse)
                {
                    (shares, posterior, mse, power) = (trial, tried, lower, Math.Min(1.5 * power, 100));
                    break;
                }
                if (power == 0.5)
                    return shares;
                power = Math.Max(power / 4, 0.5);
            }
        }
        return shares;
    }

    /// <summary>
    /// One at a time, each where it lowers the average MSE most. Meanwhile a new point is taken to get an average share,
    /// and the old points the rest.
    /// </summary>
    private double[][] ChooseNewPoints(PlanningRegion region, Work part)
    {
        int wanted = options.NewPoints,
            each = Math.Min(budget / (made.Length + wanted), (budget - Floors(made.Length).Sum()) / wanted);
        var pool = new CandidatePool(model, region, options, wanted);
        if (pool.New.Count < wanted)
        {
            throw new BadInputException(
                $"{wanted} new points are asked for, and only {pool.New.Count} that are not design points can be chosen.");
        }

        Quadrature nodes = region.Nodes(made.Length + wanted, Proposer.MostNodes);
        var old = new PlannedDesign(model, [], nodes, work);
        DensePosterior posterior = old.With(Share(old, budget - each * wanted, part.Part(0, 0.5)));
        double[] Noise(double[] points) =>
            Array.ConvertAll(PlannedDesign.NewVariances(model, points, work), variance => variance / each);
        double[][] candidates = pool.ShortlistNew(points =>
            [.. PlannedDesign.Predict(posterior, points, model.Data.InputCount, work).Mse.Zip(Noise(points), Criteria.OwnFall)]);

        var lookahead = new Lookahead(posterior, candidates, nodes, work);
        double[] noise = Noise(BulkPrediction.Flatten(candidates));
        var neighbours = new Neighbours(region.Ranges);
        double[][] design = [.. model.Data.Points.Select(point => point.Inputs)];
        double[] room = Array.ConvertAll(candidates, candidate => neighbours.Nearest(candidate, design).Distance);
        List<int> open = [.. Enumerable.Range(0, candidates.Length)];
        var chosen = new double[wanted][];
        for (int i = 0; i < wanted; i++)
        {
            part.Report(0.5 + 0.5 * i / wanted);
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
}
