namespace SkGpu.Kernels.Lanes;

/// <summary>The layout of a float.</summary>
internal static class SingleBits
{
    public const int MantissaBits = 23;

    public const uint MantissaMask = (1u << MantissaBits) - 1, One = 127u << MantissaBits;

    /// <summary>Adding <see cref="Shift"/> leaves a small whole number in the mantissa's low bits.</summary>
    public const float Bias = 127, Shift = 1 << MantissaBits;
}
