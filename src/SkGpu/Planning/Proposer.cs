using SkGpu.Analysis;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Planning;

/// <summary>
/// Chooses a batch one point at a time, each as if the earlier ones had been run and had come out as predicted.
/// </summary>
internal sealed class Proposer
{
    public const int LargestBatch = 1000, MostNodes = 4096;

    // A replication keeps the model small and sharpens V(x), so a new point must beat it by more than this factor.
    private const double ReplicationBonus = 1.03;

    private readonly Metamodel model;
    private readonly NextOptions options;
    private readonly RunContext context;
    private readonly PlanningRegion region;
    private readonly CandidatePool pool;
    private readonly Dictionary<double[], double> designVariances;
    private readonly int replications;
    private readonly List<ProposedPoint> batch = [];
    private readonly List<ModelWarning> warnings = [];

    public Proposer(Metamodel model, NextOptions options, RunContext context)
    {
        Check(options);
        (this.model, this.options, this.context) = (model, options, context);
        region = new(model, options);
        pool = new(model, region, options, options.Points);
        designVariances = model.Data.Points.Zip(model.Noise.DesignVariances)
            .ToDictionary(pair => pair.First.Inputs, pair => pair.Second, InputsComparer.Instance);
        replications = options.Replications ?? (model.Noise.Kind == Noise.None ? 1
            : model.Data.Points.Select(point => point.Summary.Replications).Order().ElementAt((model.Data.Count - 1) / 2));
    }

    /// <summary>A candidate's score, from its place on the shortlist and the noise variance of the planned mean.</summary>
    private delegate double Score(int candidate, double noise);

    private double Sign => options.Maximize ? 1 : -1;

    public static void Check(NextOptions options)
    {
        if (!Enum.IsDefined(options.Criterion))
            throw new BadInputException("The criterion is not one of its named values.");
        if (options.Points is < 1 or > LargestBatch)
            throw new BadInputException($"The batch has {options.Points} points; it must have from 1 to {LargestBatch}.");
        if (options.Replications < 1)
            throw new BadInputException($"The number of replications is {options.Replications}; it must be at least 1.");
        if (options.Maximize && options.Criterion != Criterion.ExpectedImprovement)
            throw new BadInputException("Only the criterion expected-improvement looks for an optimum, so only it can maximize.");
    }

    public Proposal Run()
    {
        if (Choose().Count < options.Points)
        {
            throw new BadInputException($"A batch of {options.Points} is asked for, and only {batch.Count} points are left " +
                "that have not been simulated. Widen the bounds, or ask for fewer.");
        }
        warnings.AddRange(region.WarnOfFractions([.. batch.Select(point => point.Inputs.ToArray())]));
        return new([.. batch], warnings);
    }

    /// <summary>The batch, or as much of it as there are points for.</summary>
    public IReadOnlyList<ProposedPoint> Choose()
    {
        switch (options.Criterion)
        {
            case Criterion.Imse:
                Fill(Shortlist((_, mse, noise) => Criteria.OwnFall(mse, noise), climb: false), lookahead => lookahead.AverageFall,
                    region.Nodes(model.Data.Count + options.Points, MostNodes));
                break;
            case Criterion.Mse:
                Fill(Shortlist((_, mse, _) => mse, climb: true), lookahead => (candidate, _) => lookahead.Mse(candidate));
                break;
            case Criterion.ExpectedImprovement:
                ByImprovement();
                break;
            default:
                ByResampling();
                break;
        }
        return batch;
    }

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
            return (candidate, noise) => Math.Max(Improvement(candidate, lookahead.GapShift(candidate, noise, candidate, leader)),
                Improvement(rival, lookahead.GapShift(candidate, noise, rival, leader)));
        }, watched: watched);
    }

    /// <summary>Within a batch, a resampled variance is taken to fall by the same share as the MSE.</summary>
    private void ByResampling()
    {
        ResamplingMethod method = options.Criterion == Criterion.Bootstrap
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
            candidates.AddRange(Gaps.Find([.. designVariances.Keys, .. candidates],
                pool.New.Except(candidates, InputsComparer.Instance), region.Ranges, context));
        }
        if (candidates.Count == 0)
            return;
        double[] points = Vectors.Flatten(candidates), variances = Variances(points), before = Predict(points).Mse;
        Fill([.. candidates], lookahead => (candidate, _) => variances[candidate] *
            (batch.Count == 0 || before[candidate] == 0 ? 1 : Math.Min(lookahead.Mse(candidate) / before[candidate], 1)));
    }

    /// <summary>Screens the pool by bulk prediction, with a score of the mean, the MSE and the noise.</summary>
    private double[][] Shortlist(Func<double, double, double, double> score, bool climb)
    {
        double[] Scores(double[] points)
        {
            (double[] mean, double[] mse) = Predict(points);
            return [.. Noises(points).Select((noise, i) => score(mean[i], mse[i], noise))];
        }
        IEnumerable<double[]> old = model.Noise.Kind == Noise.None ? [] : pool.ShortlistOld(Scores);
        return [.. old.Concat(climb ? pool.Peaks(Scores) : []).Union(pool.ShortlistNew(Scores), InputsComparer.Instance)];
    }

    /// <param name="candidates">The shortlist.</param>
    /// <param name="scoring">Asked anew before each choice.</param>
    /// <param name="nodes">For a score that averages over the region.</param>
    /// <param name="watched">
    /// Points that a score refers to, and that cannot be chosen. They are numbered after the candidates.
    /// </param>
    private void Fill(double[][] candidates, Func<Lookahead, Score> scoring, Quadrature? nodes = null, double[][]? watched = null)
    {
        if (candidates.Length == 0)
            return;
        bool resamples = options.Criterion is Criterion.Bootstrap or Criterion.Jackknife,
            repeats = !resamples && model.Noise.Kind != Noise.None;
        bool isLog = options.Criterion == Criterion.ExpectedImprovement;
        RunContext phase = context.Phase(resamples ? 0.9 : 0, 1, "Choosing points");
        double[] noises = Noises(Vectors.Flatten(candidates));
        bool[] known = Array.ConvertAll(candidates, pool.IsDesignPoint);
        var lookahead = new Lookahead(model.Latent, [.. candidates, .. watched ?? []], nodes, context);
        List<int> open = [.. Enumerable.Range(0, candidates.Length)];
        while (open.Count > 0)
        {
            phase.Report((double)batch.Count / options.Points);
            Score score = scoring(lookahead);
            (int best, double value) = open.Select(at => (At: at, Value: score(at, noises[at]))).MaxBy(pair =>
                !known[pair.At] ? pair.Value : isLog ? pair.Value + Math.Log(ReplicationBonus) : pair.Value * ReplicationBonus);
            batch.Add(new([.. candidates[best]], replications, !known[best], isLog ? Math.Exp(value) : value));
            if (batch.Count == options.Points)
                return;
            lookahead.Observe(best, noises[best]);
            known[best] = true;
            if (!repeats)
                open.Remove(best);
        }
    }

    private (double[] Mean, double[] Mse) Predict(double[] points) => model.Latent.Predict(points, context);

    /// <summary>The variance of the mean of the planned runs at each point.</summary>
    private double[] Noises(double[] points) =>
        [.. points.Chunk(model.Data.InputCount).Zip(model.ModelledNoise(points, context),
        (point, variance) => designVariances.GetValueOrDefault(point, variance) / replications)];
}
