using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Exports.Formulas;

/// <summary>
/// A posterior as plain matrices. With r a point's correlations with the observations and f its trend features, the mean is the
/// problem's offset plus <paramref name="Mean"/>, and the MSE is τ² times 1 − |rM|² + Σ shortfall².
/// </summary>
/// <param name="Mean">In the modelled response's units.</param>
/// <param name="Whitening">M, row after row.</param>
/// <param name="Shortfalls">One for each coefficient that was estimated.</param>
internal sealed record DenseAlgebra(Combination Mean, double[] Whitening, Combination[] Shortfalls)
{
    /// <summary>Any exact solver's answers are a dense one's.</summary>
    public static DenseAlgebra Of(Posterior posterior, RunContext context)
    {
        (Problem problem, ParameterRow row) = (posterior.Problem, posterior.Row);
        if (!problem.SuitsKernels)
            return OfProduct(problem, row, context);
        Posterior dense = posterior.SumGivesMse ? posterior : DenseSolver.Instance.Condition(problem, row, context);
        dense.PrepareMse(context);
        Kernels.PredictionModel model = dense.Sum!.Model;
        int count = model.Count;
        double[] whitening = new double[count * count];
        var shortfalls = new List<Combination>();
        for (int at = 0; at < model.Whitening.Order; at++)
        {
            var values = new double[model.Whitening.Order];
            model.Whitening.CopyRow(at, values);
            if (at >= count)
                shortfalls.Add(new(values[..count], values[count..(at + 1)]));
            for (int column = 0; at < count && column <= at; column++)
                whitening[column * count + at] = values[column];
        }
        return new(new(model.Weights[..count], model.Weights[count..]), whitening, [.. shortfalls]);
    }

    private static DenseAlgebra OfProduct(Problem problem, ParameterRow row, RunContext context)
    {
        using var system = new ProductSystem(new(problem, row), context.Threads, pooled: false, context);
        double[] ofTrend = new AxisPosterior(problem, row, system).TrendWeights.ToArray();
        (double[] whitening, double[][] solved) = system.Unscaled(context);
        double[] Unit(int feature) => [.. ofTrend.Select((_, other) => other == feature ? 1.0 : 0)];
        Combination Shortfall(int term) =>
            new(solved[term], [.. Enumerable.Range(0, term + 1).Select(feature => -system.Trend.Whiten(term, Unit(feature)))]);
        var mean = new Combination(Array.ConvertAll(solved[^1], weight => weight * problem.ResponseScale), ofTrend);
        Combination[] shortfalls = [.. Enumerable.Range(0, problem.TrendCount).Select(Shortfall)];
        return new(mean, Vectors.Transpose(whitening, problem.ObservationCount), shortfalls);
    }
}

/// <summary>A weighted sum of a point's correlations and of its first trend features.</summary>
internal sealed record Combination(double[] OfCorrelations, double[] OfFeatures);
