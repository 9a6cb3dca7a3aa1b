namespace SkGpu.Structure;

/// <summary>The parameters that the user fixed, in the data's units. Null stands for one that is estimated.</summary>
internal sealed record GivenParameters(IReadOnlyList<double>? Theta = null, double? Tau2 = null, double? Shape = null,
    IReadOnlyList<double>? Bends = null)
{
    public bool IsWarped => Bends?.Any(bend => bend != 0) == true;

    /// <summary>The covariance's parameters, if all are given.</summary>
    public Hyperparameters? Complete(Covariance covariance)
    {
        if (Theta is null || Tau2 is not { } tau2 || (covariance.HasShape && Shape is null))
            return null;
        return new(covariance, [.. Theta], tau2, Shape, IsWarped ? [.. Bends!] : null);
    }
}

/// <summary>
/// The covariance's parameters in the user's units. With the data and its noise they define a model exactly,
/// so that a fitted model and the same model loaded from its file agree to the last bit.
/// </summary>
/// <param name="Covariance">The family.</param>
/// <param name="Theta">One for each input.</param>
/// <param name="Tau2">τ².</param>
/// <param name="Shape">p or ν, for a family that has one.</param>
/// <param name="Bends">One for each input, where any is warped.</param>
internal sealed record Hyperparameters(Covariance Covariance, double[] Theta, double Tau2, double? Shape, double[]? Bends)
{
    /// <summary>Beyond this, a warp's arithmetic loses its digits.</summary>
    public const double LargestBend = 30;

    /// <summary>Parameters that the user gave come back exactly as given.</summary>
    public static Hyperparameters From(ParameterRow row, Problem problem, GivenParameters given)
    {
        Covariance covariance = problem.Covariance;
        double[] theta = given.Theta?.ToArray()
            ?? [.. problem.Box.Widths.Select((width, input) => covariance.ThetaOf(row.Scale(input) / width))];
        double tau2 = given.Tau2 ?? problem.ToTau2(row.Variance);
        double? shape = covariance.HasShape ? given.Shape ?? row.Shape : null;
        return new(covariance, theta, tau2, shape, problem.IsWarped ? row.Bends : null);
    }

    public ParameterRow ToRow(Problem problem)
    {
        var row = ParameterRow.Create(problem.Inputs);
        row.Variance = problem.ToVariance(Tau2);
        row.Shape = Shape ?? 0;
        for (int input = 0; input < problem.Inputs; input++)
        {
            row.Scale(input) = problem.ToScale(Theta[input], input);
            row.Bend(input) = Bends?[input] ?? 0;
        }
        return row;
    }
}
