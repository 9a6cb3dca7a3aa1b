using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Models;
using SkGpu.NoiseModels;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Validation;

namespace SkGpu.Estimation;

/// <summary>From data and options to a model: the noise first, then the surface.</summary>
internal static class Fitter
{
    /// <summary>Gains in log-likelihood at which a climb ends.</summary>
    public const double Fine = 1e-6, Rough = 1e-2;

    // Beyond this, starts and candidates are explored on a sample, and the winner alone climbs on all the data.
    private const int LargestExplored = 1500, SampleSize = 1000;

    // Telling a variance that changes from residuals takes several fits. A larger design lends them a sample of this size.
    private const int MostReconsidered = 30_000;

    public static KrigingModel Fit(Observations data, FitOptions options, Work work)
    {
        var warnings = new List<ModelWarning>();
        TrainingSet set = Prepare(data, options, warnings, work.Part(0, 0.3, "Fitting the noise"));
        bool mayRefit = set.Noise.ScaleRange is not null;
        bool isTrial = mayRefit && options.Noise is Noise.Auto or Noise.Smoothed && SolverChoice.For(set) is VecchiaSolver;
        KrigingModel model = Fit(isTrial ? VecchiaSearch.Sample(set, MostReconsidered, work) : set, warnings,
            work.Part(0.3, mayRefit ? 0.6 : 1, "Fitting the surface"), isTrial ? Rough : Fine);
        NoiseModel? noise =
            mayRefit ? NoiseChoice.Reconsider(model, options.Noise, work.Part(0.6, 0.7, "Fitting the noise")) : null;
        if (noise is not null || isTrial)
        {
            set = noise is null ? set : set.With(noise.On(set.Noise.Data, work));
            model = Fit(set, warnings, work.Part(0.7, 1, "Fitting the surface"), Fine);
        }
        work.Part(1, 1, "Fitted");
        return model;
    }

    /// <summary>Checks the options against the data, and settles the noise.</summary>
    public static TrainingSet Prepare(Observations data, FitOptions options, List<ModelWarning> warnings, Work work)
    {
        options.Check(data);
        options =
            options with { Theta = options.Theta?.ToArray(), Beta = options.Beta?.ToArray(), Step = options.Step?.ToArray() };
        Observations modelled = LogScale.Apply(data, options);
        var box = InputBox.Around(data);

        // What can be refused is refused before the noise model's fit.
        var bare = new TrainingSet(data, options, box, new NoiseModel(modelled, Noise.None, new(0), work));
        SolverChoice.For(bare);
        int needed = bare.Trend.EstimatedCount + 2;
        if (data.Count < Math.Max(needed, 3) && (options.Theta is null || options.Tau2 is null))
        {
            throw new BadInputException(
                $"Too few design points: the data has {data.Count} distinct {(data.Count == 1 ? "point" : "points")}, " +
                $"and estimating this model takes at least {Math.Max(needed, 3)}. Simulate at more settings of the inputs.");
        }
        return bare.With(NoiseChoice.Choose(modelled, options.Noise, warnings, work));
    }

    public static KrigingModel Fit(TrainingSet set, List<ModelWarning> warnings, Work work, double tolerance)
    {
        Solver solver = SolverChoice.For(set);
        FitOptions options = set.Options;
        bool stepIsFree = set.Gradients is { Method: GradientMethod.Gesk } && options.Step is null;
        if (options is { Theta: { } theta, Tau2: { } tau2 } && set.Noise.ScaleRange is null && !stepIsFree &&
            (options.Shape is not null || !options.Correlation.ToFamily().HasShape()))
        {
            return new(set, new(options.Correlation, [.. theta], tau2, options.Shape, null), new([], [.. warnings]), work);
        }

        if (set.Gradients is not null)
            return Gradients.GradientFitter.Fit(set, warnings, work);

        (Climb best, ModelCandidate[] candidates, int compared) =
            solver is VecchiaSolver ? VecchiaSearch.Run(set, tolerance, work) : Search(set, solver, tolerance, work);
        if (solver.Kind == SolverKind.Lattice && !double.IsFinite(best.LogLikelihood))
            throw LatticeKriging.NoConvergence();
        double[] row = best.Row;
        Hyperparameters parameters = best.Space.Set.FromRow(best.Space.Correlation, best.Problem.IsWarped, row);
        var record = new FitRecord(candidates, [.. warnings, .. BoundWarnings.Of(best)], compared);
        return new(set.Noise.ScaleRange is null ? set : set.With(set.Noise.Settle(row[Parameters.NoiseScale], work)),
            parameters, record, work);
    }

    public static SearchResult Search(TrainingSet set, Solver solver, double tolerance, Work work)
    {
        bool sampled = set.Data.Count > LargestExplored;
        TrainingSet explored = sampled ? Sample(set, SampleSize, work) : set;
        tolerance = Math.Max(tolerance, solver.Resolution);
        var search = new ModelSearch(explored, sampled ? SolverChoice.For(explored) : solver,
            sampled ? Rough : tolerance)
        { Takes = solver.Takes };
        Climb best = search.Run(work.Part(0, sampled ? 0.3 : 1));
        if (sampled)
        {
            var space = new SearchSpace(set, best.Space.Correlation, best.Space.Bent);
            best = ModelSearch.Polish(space, Starts.From(best, space),
                Math.Max(tolerance, 1e-7 * set.Data.Count), solver, work.Part(0.3, 1));
        }
        return new(best, search.Candidates, explored.Data.Count);
    }

    public static TrainingSet Sample(TrainingSet set, int size, Work work)
    {
        int[] chosen = [.. Enumerable.Range(0, set.Data.Count)];
        new RandomStream(set.Options.Seed, stream: 1).Shuffle<int>(chosen);
        return set.Subset([.. chosen.Take(Math.Max(size, 4 * set.Trend.EstimatedCount)).Order()], work);
    }
}

/// <summary>The winner's last climb, and the models that it was compared with on so many points.</summary>
internal sealed record SearchResult(Climb Best, ModelCandidate[] Candidates, int ComparedPoints);

/// <summary>What a fit found out on the way, which the parameters alone do not show.</summary>
/// <param name="Candidates">The models that were compared, best first.</param>
/// <param name="Warnings">About the data and the search.</param>
/// <param name="ComparedPoints">The number of design points on which they were compared.</param>
internal sealed record FitRecord(ModelCandidate[] Candidates, ModelWarning[] Warnings, int ComparedPoints = 0);
