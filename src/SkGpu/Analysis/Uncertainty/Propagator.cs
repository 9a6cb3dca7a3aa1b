using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>
/// Carries uncertain inputs through a model. Each draw gives a whole distribution, and the output's is their mixture.
/// </summary>
internal sealed class Propagator
{
    private const int FewestSamples = 64, MostSamples = 1_000_000;

    // The spread among so many stretches of the sequence gives the error of sampling.
    private const int Stretches = 8;

    private readonly Metamodel model;
    private readonly PropagationOptions options;
    private readonly InputDraws draws;
    private readonly double[] held;
    private readonly List<ModelWarning> warnings = [];

    public Propagator(Metamodel model, PropagationOptions options)
    {
        (this.model, this.options) = (model, options);
        RunQuestions.Check(options.Quantiles, options.Thresholds);
        if (options.Samples is < FewestSamples or > MostSamples)
        {
            throw new BadInputException(
                Invariant($"The number of samples is {options.Samples:N0}; ") +
                Invariant($"it must be from {FewestSamples} to {MostSamples:N0}."));
        }
        var given = new InputDraws(model, options.Uncertain);
        given.RequireApartFrom(options.At.Keys, "held at one value");
        var region = new StudyRegion(model);
        given.RequireWhole(region.Fractions);
        held = region.Centre();
        foreach ((string name, double value) in options.At)
            Hold(InputFactor.IndexOf(name, model.Data), value);
        ShareRest(region);
        draws = new(model, [.. options.Uncertain, .. LeftOut(given, region.Fractions)]);
        warnings.AddRange(draws.Warnings());
    }

    public PropagationResult Run(RunDistribution distribution, RunContext context)
    {
        var output = new DrawnOutput(model, distribution, options.IncludesNoise);
        double[] points = draws.Around(held, options.Samples, options.Seed);
        RunForecast[] forecasts = output.Forecasts(points, context.Phase(0, 0.5, "Predicting"));
        RunMixture mixture = output.Mix(forecasts);
        double[] values = Statistics(mixture);
        double[][] stretches =
            [.. forecasts.Chunk(forecasts.Length / Stretches).Take(Stretches).Select(output.Mix).Select(Statistics)];
        double[] ofModel =
            output.ModelVariances(points, Statistics, options.Seed, context.Phase(0.5, 1, "Drawing plausible surfaces"));
        double OfSampling(int at) => Vectors.Moments([.. stretches.Select(stretch => stretch[at])]).Variance / (Stretches - 1);
        OutputStatistic[] all =
            [.. values.Select((value, at) => new OutputStatistic(value, Math.Sqrt(ofModel[at] + OfSampling(at))))];

        OutputStatistic[] quantiles = all[2..^options.Thresholds.Count];
        return new()
        {
            Mean = all[0],
            StandardDeviation = all[1],
            Quantiles = quantiles,
            Probabilities = all[^options.Thresholds.Count..],
            InputVariance = mixture.InputVariance,
            NoiseVariance = mixture.NoiseVariance,
            ModelVariance = mixture.ModelVariance,
            Draws = Draws(points, forecasts, context),
            Warnings =
            [
                .. warnings, .. DataSupport.WarnOfDraws(model, points.Chunk(held.Length)), .. distribution.Warnings,
                .. options.Quantiles.Where((_, at) => mixture.IsBeyondRuns(quantiles[at].Value))
                    .Select(level => distribution.ThinQuantile(level)),
                .. options.Thresholds.Where(mixture.IsBeyondRuns).Select(threshold => distribution.ThinProbability(threshold)),
            ],
        };
    }

    private double[] Statistics(RunMixture mixture) =>
    [
        mixture.Mean, mixture.StandardDeviation, .. options.Quantiles.Select(mixture.Quantile),
        .. options.Thresholds.Select(mixture.Exceeds),
    ];

    private void Hold(int input, double value)
    {
        held[input] = value;
        if (double.IsFinite(value) && PointChecks.IsOutside(value, model.DataBox, input))
        {
            warnings.Add(new(WarningKind.Extrapolation,
                Invariant($"'{model.Data.InputNames[input]}' is held at {value}, outside the data's range, ") +
                $"{Readable.Number(model.DataBox.Lower[input])} to {Readable.Number(model.DataBox.Upper[input])}. " +
                "Simulate there before you rely on it."));
        }
    }

    /// <summary>The parts of a mixture that are not held keep their proportions, and share what the held ones leave.</summary>
    private void ShareRest(StudyRegion region)
    {
        int[] open = Array.FindAll(region.Fractions, input => !options.At.ContainsKey(model.Data.InputNames[input]));
        double rest = Math.Max(region.Total - region.Fractions.Except(open).Sum(input => held[input]), 0);
        double before = open.Sum(input => held[input]);
        foreach (int input in open)
            held[input] = before > 0 ? held[input] * rest / before : rest / open.Length;
    }

    /// <summary>Warns of the inputs that are neither drawn nor held. The categories among them are drawn after all.</summary>
    private UncertainInput[] LeftOut(InputDraws given, int[] fractions)
    {
        (IReadOnlyList<string> names, IReadOnlyList<InputKind> kinds) = (model.Data.InputNames, model.Data.InputKinds);
        int[] missing = [.. Enumerable.Range(0, names.Count).Except(given.Inputs)
            .Where(input => !options.At.ContainsKey(names[input]) && model.DataBox.Varies(input))];
        string Describe(int input) => kinds[input].IsCategory
            ? $"'{names[input]}' takes each level equally often"
            : Invariant($"'{names[input]}' is held at {Readable.Number(held[input])}, ") +
                (fractions.Contains(input) ? "its share of the mixture" : "the middle of the data");
        if (missing.Length > 0)
        {
            warnings.Add(new(WarningKind.Data, "Not every input has a value (--at) or a distribution (--uncertain), " +
                $"so {string.Join("; ", missing.Select(Describe))}."));
        }
        return [.. missing.Where(input => kinds[input].IsCategory).Select(input =>
            UncertainInput.Weighted(names[input], kinds[input].Levels.Select(level => KeyValuePair.Create(level, 1.0))))];
    }

    private PropagatedDraw[] Draws(double[] points, RunForecast[] forecasts, RunContext context)
    {
        // Several responses share their inputs' draws, and share their noise only as far as a joint model says.
        long stream = model.Data.ResponseName.Aggregate(1L, (key, letter) => (long)RandomStream.Mix((ulong)(key + letter)));
        var random = new RandomStream(options.Seed, stream);
        double[] levels = model is JointModel joint
            ? JointRunLevels.Draw(joint, points, options.IncludesNoise, options.Seed, context)
            : Array.ConvertAll(forecasts, _ => 1 - random.NextDouble());
        return [.. points.Chunk(held.Length).Select((point, at) => new PropagatedDraw(point,
            new(forecasts[at].Moments.Mean, forecasts[at].Moments.Mse), forecasts[at].Quantile(levels[at])))];
    }
}
