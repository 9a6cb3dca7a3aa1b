using SkGpu.Numerics;
using SkGpu.Surfaces;
using SkGpu.Validation;

namespace SkGpu;

/// <summary>
/// A model's average over all the levels of some categories, each with the same weight. Its points have the other inputs, in the
/// model's order. Immutable and thread-safe.
/// </summary>
public sealed class LevelAverage
{
    private const int MostCombinations = 10_000;

    private readonly KrigingModel model;
    private readonly int[] given, averaged;

    internal LevelAverage(KrigingModel model, string[] categories)
    {
        this.model = model;
        Observations data = model.Data;
        averaged = [.. categories.Select(name => PlaceOfCategory(data, name)).Distinct().Order()];
        given = [.. Enumerable.Range(0, data.InputCount).Except(averaged)];
        Categories = [.. averaged.Select(input => data.InputNames[input])];
        InputNames = [.. given.Select(input => data.InputNames[input])];
        InputKinds = [.. given.Select(input => data.InputKinds[input])];
        double combinations = averaged.Aggregate(1.0, (count, input) => count * data.InputKinds[input].Levels.Count);
        if (given.Length == 0)
            throw new BadInputException("An average over levels must leave the points at least one input.");
        if (combinations > MostCombinations)
        {
            throw new BadInputException($"The levels of {string.Join(", ", Categories)} make more than the " +
                $"{MostCombinations:N0} combinations that can be averaged. Give some of them in the points.");
        }
        Combinations = (int)combinations;
    }

    /// <summary>Predicts at points that have all the model's inputs.</summary>
    internal delegate PredictionTally Predictor(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse,
        ComputeDevice? device, CancellationToken cancellationToken);

    /// <summary>The inputs that are averaged over.</summary>
    public IReadOnlyList<string> Categories { get; }

    /// <summary>The inputs that a point has.</summary>
    public IReadOnlyList<string> InputNames { get; }

    internal IReadOnlyList<InputKind> InputKinds { get; }

    /// <summary>The number of ways to choose a level of each category.</summary>
    internal int Combinations { get; }

    /// <summary>
    /// The average of the levels' means. The MSE is the square of the average of their standard errors: an upper bound, which is
    /// reached where their errors are perfectly correlated. The arguments are those of the model's own method.
    /// </summary>
    public PredictionTally Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse = default,
        ComputeDevice? device = null, CancellationToken cancellationToken = default) =>
        Predict(model.Predict, points, mean, mse, device, cancellationToken);

    /// <summary>The same at one point.</summary>
    public Prediction Predict(params ReadOnlySpan<double> point)
    {
        double mean = 0, mse = 0;
        Predict(point, new Span<double>(ref mean), new Span<double>(ref mse));
        return new(mean, mse);
    }

    /// <summary>
    /// The variance of one replication at any of the levels: the average of their variances, plus the variance of their means.
    /// </summary>
    public void PredictNoiseVariance(ReadOnlySpan<double> points, Span<double> variance, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        KrigingModel exact = averaged.Length == 0 ? model : model.WithTolerance(0);
        double[] mean = new double[averaged.Length == 0 ? 0 : variance.Length], own = new double[mean.Length];
        if (averaged.Length > 0)
            Predict(exact.Predict, points, mean, default, device, cancellationToken);
        Average(points, variance, (full, noise) =>
        {
            model.PredictNoiseVariance(full, noise, device, cancellationToken);
            if (averaged.Length > 0)
                exact.Predict(full, own, default, device, cancellationToken);
            for (int point = 0; point < own.Length; point++)
                noise[point] += (own[point] - mean[point]) * (own[point] - mean[point]);
        });
    }

    /// <summary>The derivatives of the average mean by each of <see cref="InputNames"/>, point after point.</summary>
    public void PredictGradient(ReadOnlySpan<double> points, Span<double> gradient, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        if (gradient.Length != points.Length)
            throw new BadInputException($"There is room for {gradient.Length} derivatives, and {points.Length} are needed.");
        int width = model.Data.InputCount;
        Average(points, gradient, (full, own) =>
        {
            Span<double> all = averaged.Length == 0 ? own : new double[full.Length];
            model.PredictGradient(full, all, device, cancellationToken);
            for (int at = 0; averaged.Length > 0 && at < own.Length; at++)
                own[at] = all[at / given.Length * width + given[at % given.Length]];
        });
    }

    /// <summary>
    /// Plausible surfaces of the average: each is drawn at all the levels jointly, and then averaged. Past 10,000 points times
    /// levels, the levels are drawn in turn with the same random numbers, so that the paths spread about as widely as the MSE's
    /// upper bound.
    /// </summary>
    /// <returns>For each path, its value at each point.</returns>
    public double[][] Sample(ReadOnlySpan<double> points, int paths, long seed = 1, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        int count = CountOf(points);
        if (!DrawsJointly(count))
            return SampleInTurn(points, paths, seed, device, cancellationToken);
        double[][] drawn = model.Sample(AtEveryLevel(points), paths, seed, device, cancellationToken);
        return averaged.Length == 0 ? drawn : Array.ConvertAll(drawn, path => Mean(path.Chunk(Math.Max(count, 1)), count));
    }

    /// <summary>The weight that each point's average gives each design point.</summary>
    public IReadOnlyList<PredictionWeights> Weights(ReadOnlySpan<double> points, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        int count = CountOf(points);
        IReadOnlyList<PredictionWeights> each = model.Weights(AtEveryLevel(points), device, cancellationToken);
        IEnumerable<double[]> AtLevels(int point) =>
            Enumerable.Range(0, Combinations).Select(combination => each[combination * count + point].Values.ToArray());
        PredictionWeights At(int point) => new(model.Data, Mean(AtLevels(point), model.Data.Count));
        return averaged.Length == 0 ? each : [.. Enumerable.Range(0, count).Select(At)];
    }

    internal bool DrawsJointly(int points) => averaged.Length == 0 || (long)points * Combinations <= SamplePaths.MostPoints;

    internal double[][] SampleInTurn(ReadOnlySpan<double> points, int paths, long seed, ComputeDevice? device,
        CancellationToken cancellationToken)
    {
        double[][]? average = null;
        for (int combination = 0; combination < Combinations; combination++)
        {
            double[][] drawn = model.Sample(Complete(points, combination), paths, seed, device, cancellationToken);
            average ??= Array.ConvertAll(drawn, path => new double[path.Length]);
            for (int path = 0; path < drawn.Length; path++)
                Vectors.AddScaled(average[path], 1.0 / Combinations, drawn[path]);
        }
        return average!;
    }

    /// <summary>By Minkowski's inequality, an average's standard error is at most the average of those of its terms.</summary>
    internal PredictionTally Predict(Predictor predict, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse,
        ComputeDevice? device, CancellationToken cancellationToken)
    {
        if (averaged.Length == 0)
            return predict(points, mean, mse, device, cancellationToken);
        double[] ownMse = new double[mse.Length], error = new double[mse.Length];
        PredictionTally worst = default;
        Average(points, mean, (full, ownMean) =>
        {
            PredictionTally own = predict(full, ownMean, ownMse, device, cancellationToken);
            worst = new(own.Points, Math.Max(worst.Extrapolated, own.Extrapolated), Math.Max(worst.Uninformed, own.Uninformed));
            for (int point = 0; point < error.Length; point++)
                error[point] += Math.Sqrt(ownMse[point]) / Combinations;
        });
        for (int point = 0; point < error.Length; point++)
            mse[point] = error[point] * error[point];
        return worst;
    }

    /// <summary>Scores runs whose levels are not known. The differences between the levels add to their noise.</summary>
    internal ValidationResult Validate(Observations test, ComputeDevice? device, CancellationToken cancellationToken)
    {
        if (averaged.Length == 0)
            return model.Validate(test, device, cancellationToken);
        double[] points = test.Coordinates();
        double[] mean = new double[test.Count], mse = new double[test.Count], noise = new double[test.Count];
        PredictionTally tally = Predict(points, mean, mse, device, cancellationToken);
        PredictNoiseVariance(points, noise, device, cancellationToken);
        return Validator.OfForecast(model.Metamodel, test, new(mean, mse), noise, tally, regression: null);
    }

    /// <summary>Averages any values that are computed from points with all the model's inputs.</summary>
    internal void Average(ReadOnlySpan<double> points, Span<double> result, Action<ReadOnlySpan<double>, Span<double>> compute)
    {
        if (averaged.Length == 0)
        {
            compute(points, result);
            return;
        }
        double[] own = new double[result.Length];
        result.Clear();
        for (int combination = 0; combination < Combinations; combination++)
        {
            compute(Complete(points, combination), own);
            Vectors.AddScaled(result, 1.0 / Combinations, own);
        }
    }

    /// <summary>The points with all the model's inputs, at one combination of levels.</summary>
    internal double[] Complete(ReadOnlySpan<double> points, int combination)
    {
        int count = CountOf(points), width = model.Data.InputCount;
        double[] levels = new double[width], full = new double[count * width];
        foreach (int input in averaged)
            (combination, levels[input]) = Math.DivRem(combination, model.Data.InputKinds[input].Levels.Count);
        for (int point = 0; point < count; point++)
        {
            levels.CopyTo(full, point * width);
            for (int i = 0; i < given.Length; i++)
                full[point * width + given[i]] = points[point * given.Length + i];
        }
        return full;
    }

    /// <summary>All the points at the first combination of levels, then all at the second, and so on.</summary>
    internal double[] AtEveryLevel(ReadOnlySpan<double> points)
    {
        List<double> all = [];
        for (int combination = 0; combination < Combinations; combination++)
            all.AddRange(Complete(points, combination));
        return [.. all];
    }

    private static int PlaceOfCategory(Observations data, string name) =>
        data.InputNames.ToList().IndexOf(name) is >= 0 and int input && data.InputKinds[input].IsCategory
            ? input
            : throw new BadInputException($"'{name}' is not a category among the inputs {string.Join(", ", data.InputNames)}.");

    private int CountOf(ReadOnlySpan<double> points) => points.Length % given.Length == 0
        ? points.Length / given.Length
        : throw new BadInputException($"{points.Length} numbers do not make points of {string.Join(", ", InputNames)}.");

    private double[] Mean(IEnumerable<double[]> atEachCombination, int length)
    {
        double[] mean = new double[length];
        foreach (double[] values in atEachCombination)
            Vectors.AddScaled(mean, 1.0 / Combinations, values);
        return mean;
    }
}
