using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;

namespace SkGpu.Solvers;

/// <summary>
/// Two rows of parameters, on either side of a task's, for a central difference by one parameter. Differencing one input's
/// small matrix is cheap beside a solve, and serves every family, warp and kind of observation alike.
/// </summary>
/// <param name="Index">The parameter's place in a row, and in <see cref="GradientTask.Gradient"/>.</param>
/// <param name="Up">The row with it raised.</param>
/// <param name="Down">The row with it lowered.</param>
/// <param name="Width">The distance between them, in the coordinate by which the gradient is taken.</param>
internal sealed record Nudge(int Index, double[] Up, double[] Down, double Width)
{
    // Truncation errs by about the square of this, and rounding by 1e-16 over it.
    private const double Step = 2e-4;

    /// <summary>The parameters on which one input's covariance depends.</summary>
    public static IEnumerable<Nudge> Along(GradientTask task, int input)
    {
        double[] row = task.Parameters;
        yield return Logarithm(row, Parameters.Scale(input));
        if (task.Problem.IsWarped && Parameters.Bend(input, task.Problem.Inputs) is var bend)
            yield return Of(row, bend, row[bend] + Step, row[bend] - Step, 2 * Step);
        if (task.NeedsShapeSlope)
        {
            double shape = row[Parameters.Shape], down = shape * (1 - Step);
            double up = Math.Min(shape * (1 + Step), task.Problem.Family == Family.PowerExponential ? 2 : double.MaxValue);
            yield return Of(row, Parameters.Shape, up, down, up - down);
        }
    }

    public static Nudge Logarithm(double[] row, int index) =>
        Of(row, index, row[index] * Math.Exp(Step), row[index] * Math.Exp(-Step), 2 * Step);

    /// <summary>Turns the values at <see cref="Up"/> into their derivatives.</summary>
    public void Differentiate(Span<double> up, ReadOnlySpan<double> down)
    {
        for (int i = 0; i < up.Length; i++)
            up[i] = (up[i] - down[i]) / Width;
    }

    private static Nudge Of(double[] row, int index, double up, double down, double width)
    {
        var nudge = new Nudge(index, [.. row], [.. row], width);
        (nudge.Up[index], nudge.Down[index]) = (up, down);
        return nudge;
    }
}
