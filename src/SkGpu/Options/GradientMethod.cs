namespace SkGpu;

/// <summary>How a model uses the gradient estimates that came with the responses.</summary>
public enum GradientMethod
{
    /// <summary>SKG, unless the correlation, a given step, the solver or the size of a lattice calls for GESK.</summary>
    Auto,

    /// <summary>
    /// As observations of the surface's derivatives. It needs a differentiable correlation and the dense solver.
    /// </summary>
    Skg,

    /// <summary>To extrapolate each response one step along the inputs, as further observations of the surface.</summary>
    Gesk,
}
