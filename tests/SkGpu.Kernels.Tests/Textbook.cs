using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels.Correlations;

namespace SkGpu.Kernels.Tests;

/// <summary>The model from its definitions, with MathNet's algebra and none of the kernels' code.</summary>
internal static class Textbook
{
    /// <summary>One input's factor, at a distance in the family's scaled coordinate.</summary>
    public static double Factor(Family family, double shape, double h) => family switch
    {
        Family.Gaussian => Math.Pow(2, -h * h),
        Family.Exponential => Math.Pow(2, -h),
        Family.Triangular => Math.Max(1 - h, 0),
        Family.Cubic => h <= 0.5 ? 1 - 6 * h * h + 6 * h * h * h : 2 * Math.Pow(Math.Max(1 - h, 0), 3),
        Family.PowerExponential => Math.Exp(-Math.Pow(h, shape)),
        Family.Matern32 => (1 + h) * Math.Exp(-h),
        Family.Matern52 => (1 + h + h * h / 3) * Math.Exp(-h),
        Family.Matern => Matern(shape, 2 * Math.Sqrt(shape) * h),

        // With no formula here, a family's scalar form stands in. FamilyContract holds that to the properties of a correlation.
        _ => family.Scalar().Between([h], [0], family.ShapeTable(shape)),
    };

    public static double Correlation(Family family, double shape, double[] a, double[] b) =>
        a.Zip(b, (x, y) => Factor(family, shape, Math.Abs(x - y))).Aggregate(1.0, (product, factor) => product * factor);

    public static double[][] Place(LikelihoodProblem problem, double[] parameters) =>
        [.. problem.Coordinates.Chunk(problem.Inputs).Select(point => point.Select((u, i) =>
        {
            double bend = problem.IsWarped ? parameters[Parameters.Bend(i, problem.Inputs)] : 0;
            return parameters[Parameters.Scale(i)] * (bend == 0 ? u : Math.Log(1 + (Math.Exp(bend) - 1) * u) / bend);
        }).ToArray())];

    public static Matrix<double> Covariance(LikelihoodProblem problem, double[] parameters)
    {
        double[][] z = Place(problem, parameters);
        return Matrix<double>.Build.Dense(problem.Count, problem.Count, (a, b) =>
            parameters[Parameters.Variance] * Correlation(problem.Family, parameters[Parameters.Shape], z[a], z[b]) +
            parameters[Parameters.NoiseScale] * (a == b
                ? problem.Noise[a]
                : problem.NoiseCovariance?[a * problem.Count + b] ?? 0));
    }

    public static double LogLikelihood(LikelihoodProblem problem, double[] parameters)
    {
        var sigma = Covariance(problem, parameters).Cholesky();
        (Matrix<double> trend, Vector<double> residual) = TrendAndResponse(problem);
        double restriction = 0;
        if (trend is not null)
        {
            Matrix<double> information = trend.TransposeThisAndMultiply(sigma.Solve(trend));
            residual -= trend * information.Solve(trend.TransposeThisAndMultiply(sigma.Solve(residual)));
            restriction = problem.IsRestricted
                ? Math.Log(information.Determinant()) - trend.ColumnCount * Math.Log(2 * Math.PI)
                : 0;
        }
        return -0.5 * (problem.Count * Math.Log(2 * Math.PI) + sigma.DeterminantLn +
            residual * sigma.Solve(residual) + restriction);
    }

    /// <summary>Universal kriging at a point, given its trend functions.</summary>
    public static Func<double[], double[], (double Mean, double Mse)> Predictor(LikelihoodProblem problem, double[] parameters)
    {
        double variance = parameters[Parameters.Variance];
        Matrix<double> inverse = Covariance(problem, parameters).Inverse();
        (Matrix<double> trend, Vector<double> y) = TrendAndResponse(problem);
        Matrix<double> betaCovariance = trend?.TransposeThisAndMultiply(inverse * trend).Inverse();
        double[][] design = Place(problem, parameters);
        return (point, functions) =>
        {
            double[] placed = Place(problem with { Coordinates = point }, parameters)[0];
            var c = Vector<double>.Build.Dense(problem.Count,
                i => variance * Correlation(problem.Family, parameters[Parameters.Shape], placed, design[i]));
            Vector<double> weights = inverse * c;
            double mse = variance - c * weights;
            if (trend is not null)
            {
                Vector<double> gap = Vector<double>.Build.Dense(functions) - weights * trend;
                mse += gap * (betaCovariance * gap);
                weights += inverse * (trend * (betaCovariance * gap));
            }
            return (weights * y, mse);
        };
    }

    public static (Matrix<double> Trend, Vector<double> Response) TrendAndResponse(LikelihoodProblem problem)
    {
        double[][] rows = [.. problem.TrendAndResponse.Chunk(problem.Count)];
        return (rows.Length > 1 ? Matrix<double>.Build.DenseOfColumnArrays(rows[..^1]) : null,
            Vector<double>.Build.Dense(rows[^1]));
    }

    private static double Matern(double order, double a) => a == 0 ? 1
        : Math.Exp(order * Math.Log(a) - a - SpecialFunctions.GammaLn(order) -
            (order - 1) * Math.Log(2)) * SpecialFunctions.BesselKScaled(order, a);
}
