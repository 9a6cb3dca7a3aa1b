using SkGpu.Analysis;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Planning;

/// <summary>
/// Chooses a batch one point at a time, each as if the earlier ones had been run and had come out as predicted. Given the costs
/// of levels of fidelity, it takes the point and the level with the highest score for their cost.
/// </summary>
internal sealed class Proposer
{
    public const int LargestBatch = 1000, MostNodes = 4096;

    // A replication keeps the model small and sharpens V(x), so a new point must beat it by more than this factor.
    private const double ReplicationBonus = 1.03;

    // The search for a threshold weighs so many nodes, and keeps some of those near it.
    private const int ScreenedNodes = 16384, ThresholdNodes = 1024;

    private readonly IReadOnlyList<Metamodel> models;
    private readonly Aim aim;

    // That of the output which the criterion is about, or the first of them.
    private readonly Metamodel model;
    private readonly NextOptions options;
    private readonly RunContext context;
    private readonly PlanningRegion region;
    private readonly CandidatePool pool;
    private readonly RunOffer[] offers;
    private readonly PlannedNoise plannedNoise;
    private readonly List<ProposedPoint> batch = [];
    private readonly List<ModelWarning> warnings = [];
    private bool seemsInfeasible;

    /// <param name="models">One for each output that the options may name.</param>
    /// <param name="options">The aim, the batch's size and the region.</param>
    /// <param name="context">Gives the device.</param>
    public Proposer(IReadOnlyList<Metamodel> models, NextOptions options, RunContext context)
    {
        Check(options);
        string[] outputs = [.. models.Select(each => each.Data.ResponseName)];
        aim = Aim.Of(options, InputRange.Around(models[0].Data), outputs);
        (this.models, model, this.options, this.context) = (models, models[aim.Goals[0].Output], options, context);
        offers = RunOffer.All(models, aim, options);
        region = new(model, aim.Narrow(options, output => models[output], context), outputs);
        pool = new(model, region, options, options.Points, offers.Length);

        // Where the limits rule out every point, the runs look for one that meets them after all.
        if (!aim.SeeksBest && aim.Limits.Length > 0 && pool.New.Count == 0 && !pool.HasOld)
        {
            aim = aim with { Criterion = Criterion.ExpectedImprovement };
            region = new(model, options, outputs);
            pool = new(model, region, options, options.Points, offers.Length);
        }
        plannedNoise = new(model, offers[0].Replications, context);
    }

    private double Sign => aim.Goals[0].Sign;

    private bool Resamples => aim.Criterion is Criterion.Bootstrap or Criterion.Jackknife;

    public static void Check(NextOptions options)
    {
        if (options.Points is < 1 or > LargestBatch)
            throw new BadInputException($"The batch has {options.Points} points; it must have from 1 to {LargestBatch}.");
        if (options.Replications < 1)
            throw new BadInputException($"The number of replications is {options.Replications}; it must be at least 1.");
    }

    public Proposal Run()
    {
        if (Choose().Count < options.Points)
        {
            throw new BadInputException(pool.AreGiven && pool.New.Count == 0 && !pool.HasOld
                ? "None of the candidates meets the constraints."
                : $"A batch of {options.Points} is asked for, and only {batch.Count} points are left " +
                "that have not been simulated. Widen the bounds, or ask for fewer.");
        }
        if (seemsInfeasible)
        {
            Optimum nearest = aim.Search(models, options, context).Run();
            warnings.AddRange(nearest.Warnings.Where(warning => warning.Kind == WarningKind.Infeasible));
        }
        warnings.AddRange(region.Warnings([.. batch.Select(point => point.Inputs.ToArray())]));
        warnings.AddRange(RunOffer.Advice(model, options));
        return new(aim.Criterion, [.. batch], warnings);
    }

    /// <summary>The batch, or as much of it as there are points for.</summary>
    public IReadOnlyList<ProposedPoint> Choose()
    {
        switch (aim.Criterion)
        {
            case Criterion.Imse:
                Fill(Shortlist((_, mse, noise) => Criteria.OwnFall(mse, noise), climb: false), AverageFall,
                    region.Nodes(model.Runs.Count + options.Points, MostNodes));
                break;
            case Criterion.Mse:
                Fill(Shortlist((_, mse, _) => mse, climb: true), offers.Length > 1 ? OwnFall : OwnMse);
                break;
            case Criterion.ExpectedImprovement when aim.IsPlainOptimum:
                ByImprovement();
                break;
            case Criterion.ExpectedImprovement or Criterion.Pareto:
                ByFront();
                break;
            case Criterion.Threshold:
                ByThreshold(options.Threshold!.Value);
                break;
            default:
                ByResampling();
                break;
        }
        return batch;
    }

    private static SurfaceScore.Formula AverageFall(Lookahead lookahead) =>
        runs => lookahead.AverageFall(runs.Source, runs.Noise);

    private static SurfaceScore.Formula OwnMse(Lookahead lookahead) => runs => lookahead.Mse(runs.Point);

    /// <summary>The MSE does not tell levels apart. The part of it that their runs would remove does.</summary>
    private static SurfaceScore.Formula OwnFall(Lookahead lookahead) =>
        runs => lookahead.Fall(runs.Source, runs.Noise, runs.Point);

    /// <summary>
    /// With noise the best result may be luck, and runs do not settle their own point. So what should improve is the best
    /// prediction: runs pay if they lift their own point past today's leader, or the leader's most promising rival.
    /// Without noise, and with a design point in the lead, that is the usual expected improvement.
    /// </summary>
    private void ByImprovement()
    {
        double[] Merits(double[][] points) => Array.ConvertAll(Predict(Vectors.Flatten(points)).Mean, mean => Sign * mean);
        double[][] design = [.. model.Data.Points.Select(point => point.Inputs)], inside = [.. design.Where(region.Contains)];
        design = inside.Length > 0 ? inside : design;
        (double[] incumbent, double mark) = design.Zip(Merits(design)).MaxBy(point => point.Second);
        double[][] candidates = Shortlist((mean, mse, _) => Criteria.LogImprovement(Sign * mean - mark, Math.Sqrt(mse)),
            climb: true);
        double[][] watched = inside.Length > 0 ? [incumbent] : [];
        double[] merits = Merits([.. candidates, .. watched]);
        int leader = Array.IndexOf(merits, merits.Max());
        double Improvement(int point, double deviation) => Criteria.LogImprovement(merits[point] - merits[leader], deviation);
        Fill(candidates, lookahead =>
        {
            int rival = Enumerable.Range(0, merits.Length)
                .MaxBy(point => Improvement(point, lookahead.GapDeviation(point, leader)));
            double Lifting(int point, PlannedMean runs) =>
                Improvement(point, lookahead.GapShift(runs.Source, runs.Noise, point, leader));
            return runs => Math.Max(Lifting(runs.Point, runs), Lifting(rival, runs));
        }, watched: watched);
    }

    private void ByFront()
    {
        double[][] settled = [.. model.Data.Points.Select(point => point.Inputs).Where(region.Contains).Where(region.Allows)];
        NextOptions highest = options with { Replications = offers[0].Replications };
        var search = new FrontSearch(models, aim, pool, settled, highest, context);
        seemsInfeasible = !search.HasFeasible;
        Fill(offers.Length > 1 && search.Candidates.Length > 0 ? new LevelShares(search, models, aim, offers, context) : search);
    }

    /// <summary>
    /// The fall in the MSE, averaged with weight where the side of the threshold is in doubt. See Picheny, Ginsbourger, Roustant,
    /// Haftka and Kim, "Adaptive designs of experiments for accurate approximation of a target region".
    /// </summary>
    private void ByThreshold(double value)
    {
        if (model.Link.HasRelativeErrors)
            Require.Positive(value, "For a log response, the threshold");
        double level = model.Link.HasRelativeErrors ? Math.Log(value) : value;
        int screened = Math.Clamp(model.Training.Solver.AffordableMses(model.Problem), MostNodes, ScreenedNodes);
        Quadrature even = region.Nodes(screened, screened);
        (double[] means, double[] mses) = Predict(even.Points);
        if (means.All(mean => mean < level) || means.All(mean => mean > level))
        {
            warnings.Add(new(WarningKind.Data, $"The model of '{model.Data.ResponseName}' does not cross " +
                FormattableString.Invariant($"{value} in the region. The runs go where it most likely could.")));
        }
        double[] doubts = [.. means.Zip(mses, (mean, mse) => Criteria.LogDoubt(mean - level, mse))];
        double[][] candidates = Shortlist((mean, mse, noise) =>
            Criteria.LogDoubt(mean - level, mse) + Math.Log(Criteria.OwnFall(mse, noise)), climb: false);
        Fill(candidates, AverageFall, even.Tilted(doubts, ThresholdNodes));
    }

    /// <summary>Within a batch, a resampled variance is taken to fall by the same share as the MSE.</summary>
    private void ByResampling()
    {
        ResamplingMethod method = aim.Criterion == Criterion.Bootstrap
            ? ResamplingMethod.Bootstrap
            : ResamplingMethod.Jackknife;
        ResampledModel resampled = new Resampler(model, new() { Method = method, Samples = options.Samples, Seed = options.Seed },
            context.Phase(0, 0.9, "Refitting")).Run();
        warnings.AddRange(resampled.Warnings);
        double[] Variances(double[] points)
        {
            double[] mean = new double[points.Length / model.Data.InputCount], variance = new double[mean.Length];
            resampled.Predict(points, mean, variance, context.Device, context.Cancellation);
            return [.. mean.Zip(variance, model.Link.LatentVariance)];
        }

        // A batch that is larger than the gaps goes on to the gaps between those.
        List<double[]> candidates = pool.AreGiven ? [.. pool.ShortlistNew(Variances)] : [];
        while (!pool.AreGiven && candidates.Count < Math.Min(2 * options.Points - 1, pool.New.Count))
        {
            candidates.AddRange(Gaps.Find([.. model.Data.Points.Select(point => point.Inputs), .. candidates],
                pool.New.Except(candidates, InputsComparer.Instance), region.Ranges, context));
        }
        if (candidates.Count == 0)
            return;
        double[] points = Vectors.Flatten(candidates), variances = Variances(points), before = Predict(points).Mse;
        Fill([.. candidates], lookahead => runs => variances[runs.Point] *
            (batch.Count == 0 || before[runs.Point] == 0 ? 1 : Math.Min(lookahead.Mse(runs.Point) / before[runs.Point], 1)));
    }

    /// <summary>Screens the pool by bulk prediction, with a score of the mean, the MSE and the noise.</summary>
    private double[][] Shortlist(Func<double, double, double, double> score, bool climb)
    {
        double[] Scores(double[] points)
        {
            (double[] mean, double[] mse) = Predict(points);
            return [.. plannedNoise.At(points).Select((noise, i) => score(mean[i], mse[i], noise))];
        }
        IEnumerable<double[]> old = offers[0].HasNoise ? pool.ShortlistOld(Scores) : [];
        return [.. old.Concat(climb ? pool.Peaks(Scores) : []).Union(pool.ShortlistNew(Scores), InputsComparer.Instance)];
    }

    private void Fill(double[][] candidates, Func<Lookahead, SurfaceScore.Formula> scoring, Quadrature? nodes = null,
        double[][]? watched = null)
    {
        if (candidates.Length == 0)
            return;
        var choices = new RunChoices(models, aim.Goals[0].Output, offers, candidates, watched ?? [], nodes, context);
        Fill(new SurfaceScore(choices, scoring, aim.Criterion == Criterion.ExpectedImprovement));
    }

    /// <param name="scores">Its candidates are the shortlist once for each offer, in their order.</param>
    private void Fill(IBatchScore scores)
    {
        RunContext phase = context.Phase(Resamples ? 0.9 : 0, 1, "Choosing points");
        RunOffer OfferOf(int candidate) => offers[candidate / (scores.Candidates.Length / offers.Length)];
        bool[] known = [.. scores.Candidates.Select((point, candidate) => OfferOf(candidate).WasRunAt(point))];
        double Worth(int candidate, double factor) => scores.IsLog
            ? scores.Score(candidate) + Math.Log(factor / OfferOf(candidate).Cost)
            : scores.Score(candidate) * (factor / OfferOf(candidate).Cost);
        List<int> open = [.. Enumerable.Range(0, known.Length).Where(each => !known[each] || OfferOf(each).HasNoise)];
        while (open.Count > 0)
        {
            phase.Report((double)batch.Count / options.Points);
            int best = open.MaxBy(candidate => Worth(candidate, known[candidate] ? ReplicationBonus : 1));
            RunOffer offer = OfferOf(best);
            double score = scores.IsLog ? Math.Exp(Worth(best, 1)) : Worth(best, 1);
            batch.Add(new([.. scores.Candidates[best]], offer.Replications, !known[best], score) { Level = offer.Level });
            if (batch.Count == options.Points)
                return;
            scores.Observe(best);
            known[best] = true;
            if (Resamples || !offer.HasNoise)
                open.Remove(best);
        }
    }

    private (double[] Mean, double[] Mse) Predict(double[] points) => model.Latent.Predict(points, context);
}
