namespace SkGpu.Models;

/// <summary>
/// The covariance's parameters in the user's units. With the data and its noise they define a model exactly,
/// so that a fitted model and the same model loaded from its file agree to the last bit.
/// </summary>
/// <param name="Correlation">Never <see cref="Correlation.Auto"/>.</param>
/// <param name="Theta">One for each input.</param>
/// <param name="Tau2">τ².</param>
/// <param name="Shape">p or ν, for a family that has one.</param>
/// <param name="Bends">One for each input, where any is warped.</param>
internal sealed record Hyperparameters(Correlation Correlation, double[] Theta, double Tau2, double? Shape, double[]? Bends);
