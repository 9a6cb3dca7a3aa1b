using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels;

/// <summary>Rough counts of floating-point operations, by which jobs are cut into launches and sent to devices.</summary>
internal static class Cost
{
    /// <summary>One correlation.</summary>
    public static double Pair(CorrelationFunction function) =>
        Constants.ExpOperations + function.Inputs * function.Family.Traits().OperationsPerInput(function.ShapeTable);

    /// <summary>One point's prediction.</summary>
    public static double Prediction(PredictionModel model, bool withMse) =>
        model.Count * Pair(model.Function) + (withMse ? Math.Pow(model.Weights.Length, 2) : 0);

    /// <summary>The part of that which floats can do: all for a rounded model, or else the MSE's product.</summary>
    public static double InSingle(PredictionModel model, bool withMse) =>
        Prediction(model, withMse) - (model.Rounded is null ? Prediction(model, withMse: false) : 0);

    /// <summary>The correlations of one symmetric matrix.</summary>
    public static double Triangle(CorrelationFunction function, double count) => count * count / 2 * Pair(function);

    /// <summary>One factorisation, with the projection of its sides.</summary>
    public static double Factorisation(LikelihoodProblem problem) =>
        problem.Count * Math.Pow(problem.Count + 3.0 * (problem.TrendCount + 1), 2) / 3;

    /// <summary>One likelihood, at the first row of parameters.</summary>
    public static double Likelihood(LikelihoodProblem problem, ReadOnlySpan<double> parameters) =>
        Triangle(problem.Function(parameters), problem.Count) + Factorisation(problem);

    /// <summary>The same with its gradient, which also inverts the matrix and goes over the pairs again.</summary>
    public static double Gradient(LikelihoodProblem problem, ReadOnlySpan<double> parameters) =>
        3 * Likelihood(problem, parameters);
}
