using MathNet.Numerics.LinearAlgebra;
using SkGpu.Structure;

namespace SkGpu.Estimation;

/// <summary>
/// A climb spends most of its steps learning how the objective bends. A sample of the design shows that for a small part of the
/// cost, and with it the climb on all the points takes nearly Newton's steps.
/// </summary>
internal static class CurvatureGuess
{
    // About so many gradients are saved.
    private const int Saved = 8;

    /// <summary>
    /// The covariance of the larger problem's parameters: the inverse of minus its Hessian. Null where the sample would cost more
    /// than it saves, or cannot speak for that problem.
    /// </summary>
    public static Matrix<double>? For(Objective larger, Objective sample, double[] position, RunContext context)
    {
        FreeParameter[] free = larger.Layout.Free;
        double growth = (double)larger.Problem.ObservationCount / sample.Problem.ObservationCount;
        bool isAlike = free.Select(parameter => parameter.Name).SequenceEqual(sample.Layout.Free.Select(own => own.Name))
            && larger.Solver.Kind is SolverKind.Dense or SolverKind.Sparse && !larger.Problem.Pattern.HasGradients;
        if (!isAlike || free.Length == 0 || free.Length + 1 > Saved * Math.Pow(growth, 3))
            return null;
        double[] within = [.. sample.Layout.Free.Zip(position, (parameter, value) => parameter.Clamp(value))];
        Matrix<double> root = Curvature.At([new(sample, within, [.. free.Select(_ => 1.0)])], context)[0].Root;

        // Every point tells of the noise. What is known of the surface grows more slowly, as the detail that the points resolve.
        double Narrowing(int i) => Math.Pow(growth, free[i].Kind == ParameterKind.NoiseScale ? -0.5 : -0.25);
        root = root.MapIndexed((i, _, value) => Narrowing(i) * value);
        return root.TransposeAndMultiply(root);
    }
}
