using SkGpu.Fitting;

namespace SkGpu.Reports.Pictures;

/// <summary>Log-likelihoods at some settings of positive parameters.</summary>
/// <param name="Names">Of the parameters.</param>
/// <param name="Columns">For each parameter, its value in each row.</param>
/// <param name="Values">For each row; −∞ where the matrix could not be factored.</param>
internal sealed record LikelihoodTable(string[] Names, double[][] Columns, double[] Values)
{
    public string Note { get; init; } = "";

    /// <summary>Its name, where a sweep has several.</summary>
    public string? Response { get; init; }

    /// <summary>A grid around a model's own θ for one or two inputs, with all else as fitted.</summary>
    public static LikelihoodTable Around(Viewpoint view)
    {
        const double Decades = 1.5;
        (KrigingModel model, int[] axes) = (view.Model, view.Axes(2));
        Require.NoObstacle(Compatibility.Obstacle((model.Metamodel.Features & Feature.Fidelity) | Feature.Sweep));

        // Each row may cost a factorisation.
        int half = axes.Length == 1 ? 40 : 20;
        while (half > 4 && Math.Pow(2 * half + 1, axes.Length) * Math.Pow(model.Data.Count, 3) > 1e12)
            half--;
        int side = 2 * half + 1, rows = axes.Length == 1 ? side : side * side;
        double[][] columns = [.. axes.Select((input, axis) => Enumerable.Range(0, rows).Select(row =>
            model.Theta[input] * Math.Pow(10, Decades * ((axis == 0 ? row % side : row / side) - half) / half)).ToArray())];
        double Theta(int row, int input) =>
            Array.IndexOf(axes, input) is >= 0 and int axis ? columns[axis][row] : model.Theta[input];
        double[] thetas =
        [
            .. from row in Enumerable.Range(0, rows)
               from input in Enumerable.Range(0, model.Theta.Count)
               select Theta(row, input),
        ];
        double[] values = model.Metamodel.LogLikelihoods(thetas, view.Context.Phase(0, 1, "Sweeping"));
        return new([.. axes.Select(input => $"θ of {view.Name(input)}")], columns, values)
        {
            Note = (model.Regimes.Count > 0 ? "For the unpartitioned fit. " : "") +
                (model.Metamodel.Members.Count > 1 ? "For the leading member of the average. " : "") +
                "All other parameters are as fitted.",
        };
    }
}
