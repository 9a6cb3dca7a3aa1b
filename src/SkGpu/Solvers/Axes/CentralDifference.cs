using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// Two rows of parameters, on either side of a task's, for a derivative by one parameter. Differencing one input's small matrix
/// is cheap beside a solve, and serves every family, warp and kind of observation alike.
/// </summary>
/// <param name="By">The parameter.</param>
/// <param name="Up">The row with it raised.</param>
/// <param name="Down">The row with it lowered.</param>
/// <param name="Width">The distance between them, in the coordinate of <see cref="LikelihoodTask.Gradient"/>.</param>
internal sealed record CentralDifference(Parameter By, ParameterRow Up, ParameterRow Down, double Width)
{
    // Truncation errs by about the square of this, and rounding by 1e-16 over it.
    private const double Step = 2e-4;

    /// <summary>The parameter's place in a row.</summary>
    public int Index => Up.IndexOf(By);

    /// <summary>The parameters on which one input's covariance depends.</summary>
    public static IEnumerable<CentralDifference> Along(LikelihoodTask task, int input)
    {
        ParameterRow row = task.Row;
        yield return OfLogarithm(row, Parameter.Scale(input));
        if (task.Problem.IsWarped)
        {
            double bend = row.Bend(input);
            yield return Of(row, Parameter.Bend(input), bend + Step, bend - Step, 2 * Step);
        }
        if (task.NeedsShape)
        {
            double up = Math.Min(row.Shape * (1 + Step), task.Problem.Covariance.Shapes!.Largest);
            double down = row.Shape * (1 - Step);
            yield return Of(row, Parameter.Shape, up, down, up - down);
        }
    }

    public static CentralDifference OfLogarithm(ParameterRow row, Parameter by) =>
        Of(row, by, row[by] * Math.Exp(Step), row[by] * Math.Exp(-Step), 2 * Step);

    public double Derivative(Func<ParameterRow, double> function) => (function(Up) - function(Down)) / Width;

    /// <summary>Turns the values at <see cref="Up"/> into their derivatives.</summary>
    public void Differentiate(Span<double> up, ReadOnlySpan<double> down)
    {
        for (int i = 0; i < up.Length; i++)
            up[i] = (up[i] - down[i]) / Width;
    }

    private static CentralDifference Of(ParameterRow row, Parameter by, double up, double down, double width) =>
        new(by, row.With(by, up), row.With(by, down), width);
}
