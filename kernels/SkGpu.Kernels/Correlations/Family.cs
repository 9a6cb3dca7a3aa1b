namespace SkGpu.Kernels.Correlations;

/// <summary>The one list of the families. Each has the name of its member of the library's public enum.</summary>
internal enum Family
{
    [Traits<GaussianTraits>] Gaussian,
    [Traits<ExponentialTraits>] Exponential,
    [Traits<TriangularTraits>] Triangular,
    [Traits<CubicTraits>] Cubic,
    [Traits<PowerExponentialTraits>] PowerExponential,
    [Traits<MaternTraits>] Matern,
    [Traits<Matern32Traits>] Matern32,
    [Traits<Matern52Traits>] Matern52,
}
