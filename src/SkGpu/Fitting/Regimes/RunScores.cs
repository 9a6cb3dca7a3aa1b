using MathNet.Numerics;
using SkGpu.Data;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>At each design point of some data: a prediction that has not seen it, and the log density of its runs.</summary>
internal sealed record Forecasts(double[] Mean, double[] Mse, double[] Scores);

/// <summary>
/// Scores models by how well they foretell each design point's mean, and the scatter of its runs. The densities have heavy tails,
/// so that no single point decides much. They are the same, up to a constant, for all models that one instance scores.
/// </summary>
internal sealed class RunScores
{
    private const double TailFreedom = 4;

    // No prediction gets credit for being closer than this share of the means' standard deviation.
    private const double Resolution = 0.003;

    // Real runs are seldom normal, so a sample variance counts as having at most this many degrees of freedom.
    private const double MostFreedom = 8;

    // The scatter's score counts for this much beside the mean's, which is what a model is for.
    private const double ScatterWeight = 0.5;

    private readonly Replicates runs;
    private readonly double[] coordinates;

    /// <param name="data">What is foretold.</param>
    /// <param name="parts">Models of its parts, which give the size of its noise.</param>
    public RunScores(Observations data, IEnumerable<Metamodel> parts)
    {
        (runs, coordinates) = (new(data), data.Coordinates());

        // Counts and outcomes agree exactly by chance, and a density has no limit there. So a value that recurs is worth no more
        // than a hit within the usual noise.
        double usualNoise = parts.Max(part => part.Noise.Diagonal.Average());
        Dictionary<double, int> seen = runs.Means.CountBy(mean => mean).ToDictionary();
        bool Recurs(int point) => seen[runs.Means[point]] > 1 && runs.Squares[point] == 0;
        Floors = [.. Enumerable.Range(0, data.Count)
            .Select(point => Resolution * Resolution * runs.Variance + (Recurs(point) ? usualNoise : 0))];
    }

    public Observations Data => runs.Data;

    /// <summary>A variance that is added to that of each mean.</summary>
    public double[] Floors { get; }

    /// <summary>An input whose values are left out in turn, each with all its points. By default, single points are.</summary>
    public int? LeavesOutValuesOf { get; init; }

    /// <summary>The model's own design points are left out in turn, if they can be.</summary>
    public Forecasts Of(Metamodel model, RunContext context)
    {
        context = context.OnHost;
        (double[] mean, double[] mse) = model.Latent.Predict(coordinates, context);
        var noise = new double[mean.Length];
        model.Noise.Variances(coordinates, mean, noise, context);
        LeftOut leftOut = model.Latent.LeaveOneOut(context);
        if (LeavesOutValuesOf is { } input && leftOut.IsKnown)
            leftOut = WithoutValues(model, input, leftOut, context);
        for (int own = 0; own < leftOut.Mean.Length; own++)
        {
            if (PlaceOf(Data, model.Data.Points[own]) is >= 0 and int point)
                (mean[point], mse[point]) = (leftOut.Mean[own], leftOut.Mse[own]);
        }
        return new(mean, mse, [.. mean.Select((each, point) =>
            OfMean(point, each, mse[point], noise[point]) + ScatterWeight * OfScatter(point, noise[point]))]);
    }

    /// <summary>The index of the design point with the same inputs. It is negative where there is none.</summary>
    public static int PlaceOf(Observations data, PointRuns point) => Array.BinarySearch(data.Points, point, ByInputs);

    private static Comparer<PointRuns> ByInputs { get; } =
        Comparer<PointRuns>.Create((a, b) => InputsComparer.Instance.Compare(a.Inputs, b.Inputs));

    /// <summary>At the same parameters. Where too few points would remain, each is left out alone.</summary>
    private static LeftOut WithoutValues(Metamodel model, int input, LeftOut singly, RunContext context)
    {
        PointRuns[] points = model.Data.Points;
        var result = new LeftOut([.. singly.Mean], [.. singly.Mse]);
        foreach (IGrouping<double, int> group in Enumerable.Range(0, points.Length).GroupBy(point => points[point].Inputs[input]))
        {
            PointRuns[] others = Array.FindAll(points, point => point.Inputs[input] != group.Key);
            if (others.Length < OptionChecks.FewestPoints(model.Problem.TrendCount))
                continue;
            double[] held = [.. group.SelectMany(point => points[point].Inputs)];
            (double[] mean, double[] mse) = model.Recondition(model.Data.With(others), context).Latent.Predict(held, context);
            foreach ((int at, int point) in group.Index())
                (result.Mean[point], result.Mse[point]) = (mean[at], mse[at]);
        }
        return result;
    }

    /// <summary>Student's t, without its constant.</summary>
    private static double LogDensity(double error, double variance) =>
        -(Math.Log(variance) + (TailFreedom + 1) * Math.Log(1 + error * error / variance / TailFreedom)) / 2;

    private double OfMean(int point, double mean, double mse, double noise)
    {
        bool knowsOwnNoise = runs.Freedoms[point] >= Replicates.TrustedFreedom && runs.Squares[point] > 0;
        double variance = knowsOwnNoise ? runs.Squares[point] / runs.Freedoms[point] : noise;
        return LogDensity(runs.Means[point] - mean, mse + variance / runs.Counts[point] + Floors[point]);
    }

    /// <summary>With m half its degrees of freedom, ln(s²/V) has the mean ψ(m) − ln m and the variance ψ′(m).</summary>
    private double OfScatter(int point, double noise)
    {
        if (runs.Squares[point] == 0)
            return 0;
        double half = runs.Freedoms[point] / 2, floor = Floors[point] * runs.Counts[point];
        double logRatio = Math.Log((runs.Squares[point] / runs.Freedoms[point] + floor) / (noise + floor));
        double expected = SpecialFunctions.DiGamma(half) - Math.Log(half);
        return LogDensity(logRatio - expected, Special.Trigamma(Math.Min(half, MostFreedom / 2)));
    }
}
