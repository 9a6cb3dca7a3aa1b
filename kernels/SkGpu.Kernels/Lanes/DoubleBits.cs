namespace SkGpu.Kernels.Lanes;

/// <summary>The fields of an IEEE 754 double.</summary>
internal static class DoubleBits
{
    public const int MantissaBits = 52;
    public const int Bias = 1023;
    public const ulong MantissaMask = (1UL << MantissaBits) - 1;
    public const ulong One = (ulong)Bias << MantissaBits;

    /// <summary>2⁵². Added to a small whole number, it leaves that number in the low bits.</summary>
    public const double Shift = 1L << MantissaBits;

    /// <summary>For kernels. ILGPU's OpenCL can turn a comparison round, and a NaN then passes it.</summary>
    public static bool IsFinite(double x) =>
        (BitConverter.DoubleToInt64Bits(x) & long.MaxValue) < (2L * Bias + 1) << MantissaBits;
}
