namespace SkGpu.Fitting;

/// <summary>
/// What a warning advises. It is never what the model has already, nor a method that is less accurate than the default.
/// </summary>
internal static class Remedies
{
    /// <summary>
    /// For errors that are larger than they should be: the first option that holds the fit back, or else more runs.
    /// </summary>
    public static string ForErrors(Metamodel model)
    {
        FitOptions options = model.Training.Options;
        if (options.Theta is not null || options.Tau2 is not null || options.Beta is not null || options.Warps is not null)
            return "Let the fit estimate the parameters that were given.";
        if (!options.Averages(model.Data) && model.Data.GradientInputs.Count == 0)
            return "Fit with --estimation average, which allows for the error in the parameters.";
        if (options.Noise is Noise.None or Noise.Constant or Noise.Sample)
            return "Let the fit choose the noise (noise 'auto').";
        return "Add design points and replications where the errors are largest, and fit again.";
    }

    public static string ForRegression(Metamodel model, Trend regression)
    {
        FitOptions options = model.Training.Options;
        bool lacksTerms = options is { Basis: null, Beta: null } && options.Trend != regression
            && options.Trend != Trend.Quadratic;
        return lacksTerms ? $"Give the model those terms, with --trend {Names.Of(regression)}." : ForErrors(model);
    }

    public static string ForReversion(Metamodel model) =>
        model.Training.Options is { Theta: null, Tau2: null } ? "Add design points, or narrow the region." : ForErrors(model);

    public static string ForJitter(Metamodel model) =>
        "To avoid it, merge design points that nearly coincide" + (model.Training.Options.Correlation == Correlation.Gaussian
            ? ", or use a rougher correlation such as matern52."
            : ".");
}
