using SkGpu.Fitting;

namespace SkGpu;

/// <summary>Fits the metamodel of Ankenman, Nelson and Staum, "Stochastic kriging for simulation metamodeling".</summary>
public static class StochasticKriging
{
    /// <summary>
    /// Fits a model. By default it is an average over correlations, their parameters and links, with the noise that the data
    /// shows.
    /// </summary>
    /// <param name="data">The simulation's results.</param>
    /// <param name="options">What to fix, and what to choose.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="progress">Told of each round of the optimiser.</param>
    /// <param name="cancellationToken">Stops the fit.</param>
    /// <exception cref="BadInputException">
    /// The options do not suit the data, or there is too little or too much of it.
    /// </exception>
    public static KrigingModel Fit(Observations data, FitOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        return new(Fitter.Fit(data, options ?? new(), RunContext.On(device, progress, cancellationToken)));
    }

    /// <summary>
    /// Fits several responses together. Each draws on the others' surfaces, and on the noise that it shares with them in a run,
    /// as far as the data bears that out.
    /// </summary>
    /// <inheritdoc cref="Fit"/>
    public static ModelSet FitJoint(JointObservations data, FitOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        JointSystem system = JointSystem.Fit(data, options ?? new(), RunContext.On(device, progress, cancellationToken));
        return new(system.Models.Select(model => new KrigingModel(model)));
    }
}
