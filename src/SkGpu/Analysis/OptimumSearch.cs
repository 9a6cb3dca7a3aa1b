using SkGpu.Designs;
using SkGpu.Fitting;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>Screens the whole region in one batch, then descends from the best few points that lie apart.</summary>
internal sealed class OptimumSearch(Metamodel model, OptimizeOptions options, RunContext context)
{
    private const int Screened = 1 << 14, MostEnumerated = 1 << 18, Starts = 16, LinePoints = 201;

    // Starts differ by at least this share of some input's range.
    private const double Apart = 0.1;

    private readonly StudyRegion region = new(model, options.Region);
    private readonly double quantile = Special.TwoSidedQuantile(options.Level), sign = options.Maximize ? -1 : 1;

    public Optimum Run()
    {
        bool enumerates = region.Map.PointCount <= MostEnumerated;
        double[][] candidates = enumerates
            ? Design.Lattice(region.Ranges, [.. region.Ranges.Select(range => (int)range.ValueCount)])
            : Candidates();
        if (region.Map.Axes.Length == 0)
            candidates = [region.Centre()];
        double[] costs = Costs(candidates);
        double[][] ranked = [.. Enumerable.Range(0, costs.Length).OrderBy(i => costs[i]).Select(i => candidates[i])];
        double[][] finalists = enumerates ? [ranked[0]] : Descend(ranked, Math.Sqrt(Vectors.Moments(costs).Variance));
        double[] best = Lowest(finalists);

        double mean = 0, mse = 0;
        PredictionTally tally = model.Surface.Predict(best, new(ref mean), new(ref mse), context);
        var prediction = new Prediction(mean, mse);
        return new(best, prediction, model.Link.Interval(prediction, quantile),
            Contenders(best, mean, [.. finalists, .. Thinned(ranked)]),
            [.. Warnings(tally)]);
    }

    private double[] Costs(IReadOnlyList<double[]> points) =>
        Array.ConvertAll(model.Surface.Means(points, context), mean => sign * mean);

    private double[] Lowest(double[][] points) => model.Surface.Lowest(points, sign, context);

    /// <summary>
    /// A surface with a short reach has its extremes at the design points, where random points would miss them.
    /// </summary>
    private double[][] Candidates()
    {
        double[] Nearest(double[] point) => [.. point.Zip(region.Ranges, (value, range) =>
            Math.Clamp(range.IsInteger ? Math.Round(value) : value, range.Lower, range.Upper))];
        var sequence = new SobolSequence(region.Map.Axes.Length, new RandomStream(options.Seed));
        return
        [
            .. sequence.First(Screened).Select(unit => region.Map.FromUnit(unit)),
            .. model.Data.Points.Select(point => Nearest(point.Inputs)).Where(region.Contains),
        ];
    }

    private double[][] Descend(double[][] ranked, double spread)
    {
        var starts = new List<double[]>();
        bool AreApart(double[] a, double[] b) =>
            region.Ranges.Where((range, i) => Math.Abs(a[i] - b[i]) > Apart * range.Width).Any();
        foreach (double[] point in ranked.TakeWhile(_ => starts.Count < Starts))
        {
            if (starts.All(start => AreApart(start, point)))
                starts.Add(point);
        }
        var descent = new LocalDescent(region, Costs, Lowest, spread > 0 ? spread : 1);
        return [.. starts.Select((start, done) =>
        {
            context.Report((double)done / starts.Count);
            return descent.From(start);
        })];
    }

    /// <summary>
    /// An MSE costs k² operations, so a large model judges only the best candidates and an even sample of the rest.
    /// </summary>
    private IEnumerable<double[]> Thinned(double[][] ranked)
    {
        int most = (int)Math.Clamp(2e10 / model.Data.Count / model.Data.Count, 512, 2 * Screened);
        return ranked.Where((_, rank) => rank < most || rank % (ranked.Length / most) == 0);
    }

    private InputRange[] Contenders(double[] best, double bestMean, double[][] others)
    {
        int levels = Math.Clamp(4096 / best.Length, 9, LinePoints);
        IEnumerable<double[]> lines = Enumerable.Range(0, best.Length)
            .SelectMany(input => region.Levels(input, levels).Select(value => region.Move(best, input, value)));
        double[][] judged = [.. others, .. lines.Where(region.Contains)];
        (double Lower, double Upper)[] intervals = Array.ConvertAll(model.Surface.Predictions(judged, context),
            at => model.Link.Interval(at, quantile));
        double[][] close = [best,
            .. judged.Where((_, i) => options.Maximize ? intervals[i].Upper >= bestMean : intervals[i].Lower <= bestMean)];
        return [.. region.Ranges.Select((range, input) =>
            new InputRange(range.Name, close.Min(point => point[input]), close.Max(point => point[input]), range.IsInteger))];
    }

    private static IEnumerable<ModelWarning> Warnings(PredictionTally tally)
    {
        if (tally.Extrapolated > 0)
        {
            yield return new(WarningKind.Extrapolation,
                "The best setting lies outside the range of the data, so it is an extrapolation. " +
                "Simulate there before you rely on it.");
        }
        else if (tally.Uninformed > 0)
        {
            yield return new(WarningKind.ReversionToMean,
                "No design point is near the best setting, so its prediction is little more than the trend. Simulate there.");
        }
    }
}
