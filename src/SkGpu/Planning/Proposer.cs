using SkGpu.Analysis;
using SkGpu.Data;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu.Planning;

/// <summary>Chooses a batch one point at a time, each as if the earlier ones had been run and had come out as predicted.</summary>
internal sealed class Proposer
{
    public const int LargestBatch = 1000, MostNodes = 4096;

    // A replication keeps the model small and sharpens V(x), so a new point must beat it by more than this factor.
    private const double ReplicationBonus = 1.03;

    private readonly KrigingModel model;
    private readonly NextOptions options;
    private readonly Work work;
    private readonly DensePosterior posterior;
    private readonly PlanningRegion region;
    private readonly CandidatePool pool;
    private readonly Dictionary<double[], double> designVariances;
    private readonly int replications;
    private readonly List<ProposedPoint> batch = [];
    private readonly List<ModelWarning> warnings = [];

    public Proposer(KrigingModel model, NextOptions options, Work work)
    {
        Check(options);
        (this.model, this.options, this.work, posterior) = (model, options, work, model.Dense("Choosing the next runs"));
        region = new(model, options);
        pool = new(model, region, options, options.Points);
        designVariances = model.Data.Points.Zip(PlannedDesign.DesignVariances(model))
            .ToDictionary(pair => pair.First.Inputs, pair => pair.Second, InputsComparer.Instance);
        replications = options.Replications ?? (model.Noise == Noise.None ? 1
            : model.Data.Points.Select(point => point.Summary.Replications).Order().ElementAt((model.Data.Count - 1) / 2));
    }

    /// <summary>A candidate's score, from its place on the shortlist, its prediction, and the noise of the planned mean.</summary>
    private delegate double Score(int candidate, double mean, double noise, Lookahead lookahead);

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
                Fill(Shortlist((_, mse, noise) => Criteria.OwnFall(mse, noise), climb: false),
                    (candidate, _, noise, lookahead) => lookahead.AverageFall(candidate, noise),
                    region.Nodes(model.Data.Count + options.Points, MostNodes));
                break;
            case Criterion.Mse:
                Fill(Shortlist((_, mse, _) => mse, climb: true), (candidate, _, _, lookahead) => lookahead.Mse(candidate));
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

    private void ByImprovement()
    {
        // The mark to beat is a prediction, as the best result may be luck: that of the design point with the best cautious bound.
        double[][] design = [.. model.Data.Points.Select(point => point.Inputs)], inside = [.. design.Where(region.Contains)];
        (double[] means, double[] errors) = Predict(BulkPrediction.Flatten(inside.Length > 0 ? inside : design));
        double mark = means.Zip(errors).MaxBy(point => Sign * point.First - Math.Sqrt(point.Second)).First;
        double[][] candidates = Shortlist((mean, mse, noise) => Criteria.LogImprovement(Sign * (mean - mark), mse, noise), climb: true);
        Fill(candidates,
            (candidate, mean, noise, lookahead) => Criteria.LogImprovement(Sign * (mean - mark), lookahead.Mse(candidate), noise),
            chosen: mean => mark = Sign * Math.Max(Sign * mark, Sign * mean));
    }

    /// <summary>Within a batch, a resampled variance is taken to fall by the same share as the MSE.</summary>
    private void ByResampling()
    {
        ResamplingMethod method = options.Criterion == Criterion.Bootstrap ? ResamplingMethod.Bootstrap : ResamplingMethod.Jackknife;
        ResampledModel resampled = new Resampler(model, new() { Method = method, Samples = options.Samples, Seed = options.Seed },
            work.Part(0, 0.9, "Refitting")).Run();
        warnings.AddRange(resampled.Warnings);
        double[] Variances(double[] points)
        {
            double[] mean = new double[points.Length / model.Data.InputCount], variance = new double[mean.Length];
            resampled.Predict(points, mean, variance, work.Device, work.Cancellation);
            return model.Options.LogResponse ? [.. mean.Zip(variance, LogScale.LogVariance)] : variance;
        }

        // A batch that is larger than the gaps goes on to the gaps between those.
        List<double[]> candidates = pool.AreGiven ? [.. pool.ShortlistNew(Variances)] : [];
        while (!pool.AreGiven && candidates.Count < Math.Min(2 * options.Points - 1, pool.New.Count))
        {
            candidates.AddRange(Gaps.Find([.. designVariances.Keys, .. candidates],
                pool.New.Except(candidates, InputsComparer.Instance), region.Ranges, work));
        }
        if (candidates.Count == 0)
            return;
        double[] points = BulkPrediction.Flatten(candidates), variances = Variances(points), before = Predict(points).Mse;
        Fill([.. candidates], (candidate, _, _, lookahead) => variances[candidate] *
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
        IEnumerable<double[]> old = model.Noise == Noise.None ? [] : pool.ShortlistOld(Scores);
        return [.. old.Concat(climb ? pool.Peaks(Scores) : []).Union(pool.ShortlistNew(Scores), InputsComparer.Instance)];
    }

    private void Fill(double[][] candidates, Score score, Quadrature? nodes = null, Action<double>? chosen = null)
    {
        if (candidates.Length == 0)
            return;
        bool resamples = options.Criterion is Criterion.Bootstrap or Criterion.Jackknife, repeats = !resamples && model.Noise != Noise.None;
        bool isLog = options.Criterion == Criterion.ExpectedImprovement;
        Work part = work.Part(resamples ? 0.9 : 0, 1, "Choosing points");
        double[] points = BulkPrediction.Flatten(candidates), means = Predict(points).Mean, noises = Noises(points);
        bool[] known = Array.ConvertAll(candidates, pool.IsDesignPoint);
        var lookahead = new Lookahead(posterior, candidates, nodes, work);
        List<int> open = [.. Enumerable.Range(0, candidates.Length)];
        while (open.Count > 0)
        {
            part.Report((double)batch.Count / options.Points);
            (int best, double value) = open.Select(at => (At: at, Value: score(at, means[at], noises[at], lookahead))).MaxBy(pair =>
                !known[pair.At] ? pair.Value : isLog ? pair.Value + Math.Log(ReplicationBonus) : pair.Value * ReplicationBonus);
            batch.Add(new([.. candidates[best]], replications, !known[best], isLog ? Math.Exp(value) : value));
            if (batch.Count == options.Points)
                return;
            lookahead.Observe(best, noises[best]);
            chosen?.Invoke(means[best]);
            known[best] = true;
            if (!repeats)
                open.Remove(best);
        }
    }

    private (double[] Mean, double[] Mse) Predict(double[] points) => PlannedDesign.Predict(posterior, points, model.Data.InputCount, work);

    /// <summary>The variance of the mean of the planned runs at each point.</summary>
    private double[] Noises(double[] points) => [.. points.Chunk(model.Data.InputCount).Zip(PlannedDesign.NewVariances(model, points, work),
        (point, variance) => designVariances.GetValueOrDefault(point, variance) / replications)];
}
