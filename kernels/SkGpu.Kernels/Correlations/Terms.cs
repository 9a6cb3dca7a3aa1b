using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>Pieces that several families share.</summary>
internal static class Terms<T>
    where T : struct, ILane<T>
{
    // Beyond this sum, exp(−sum) nears the subnormals and the product may overflow. With up to 1,024 inputs
    // a Matérn correlation is below 1e-30 there.
    public const double LargestSum = 690;

    /// <summary>−1, 0 or 1.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Sign(T h) => T.IfLess(h, T.Of(0), T.Of(-1), T.IfLess(T.Of(0), h, T.Of(1), T.Of(0)));

    /// <summary>product · exp(−sum), for a product no larger than exp(sum).</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Damp(T sum, T product)
    {
        T limit = T.Of(LargestSum), floor = T.Of(Constants.Negligible);
        T value = product * T.Exp2(T.Min(sum, limit) * T.Of(-Constants.Log2E));
        return T.IfLess(sum, limit, T.Max(value, floor), floor);
    }
}
