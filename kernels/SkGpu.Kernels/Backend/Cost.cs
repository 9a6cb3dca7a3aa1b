using SkGpu.Kernels.Correlations;

namespace SkGpu.Kernels;

/// <summary>Rough counts of floating-point operations, by which jobs are cut into launches and sent to devices.</summary>
internal static class Cost
{
    private const int Exponential = 30;

    /// <summary>One correlation.</summary>
    public static double Pair(CorrelationFunction function) => Exponential + function.Inputs * function.Family switch
    {
        Family.Gaussian or Family.Exponential => 3.0,
        Family.PowerExponential => 3 * Exponential,

        // A node of the mixture has three entries in the table, and takes five operations.
        Family.Matern => MaternMixture.Chains * Exponential + 2 * function.ShapeTable.Length,
        _ => 10,
    };

    /// <summary>One point's prediction.</summary>
    public static double Prediction(PredictionModel model, bool withMse) =>
        model.Count * Pair(model.Function) + (withMse ? Math.Pow(model.Weights.Length, 2) : 0);

    /// <summary>The correlations of one symmetric matrix.</summary>
    public static double Triangle(CorrelationFunction function, double count) => count * count / 2 * Pair(function);

    /// <summary>One factorisation, with the projection of its sides.</summary>
    public static double Factorisation(LikelihoodProblem problem) =>
        problem.Count * Math.Pow(problem.Count + 3.0 * (problem.TrendCount + 1), 2) / 3;
}
