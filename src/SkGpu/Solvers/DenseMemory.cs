using SkGpu.Kernels.Host;
using static System.FormattableString;

namespace SkGpu.Solvers;

/// <summary>Whether whole matrices fit in memory.</summary>
internal static class DenseMemory
{
    // A triangle must fit in one array.
    private const int LargestOrder = 65_000;

    /// <summary>
    /// Why they do not, or null. A factor and its inverse are held together; <paramref name="squares"/> counts whole k × k
    /// matrices besides.
    /// </summary>
    public static string? Obstacle(int count, int trendCount, int squares = 0, string what = "design points")
    {
        double bytes = (2.0 + 2 * squares) * PanelMatrix.Bytes(count + trendCount + 1L);
        if (bytes <= 0.8 * Memory.Available && count + trendCount <= LargestOrder / (squares > 0 ? 1.5 : 1))
            return null;
        return Invariant($"{count:N0} {what} need {bytes / 1e9:F1} GB with the dense solver, and this machine has ") +
            Invariant($"{Memory.Available / 1e9:F1} GB. Use fewer design points, by rounding the inputs or taking a sample.");
    }
}
